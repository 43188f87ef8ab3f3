// The keys that work on a picture. page.html describes them to the reader.
import {paddedRange} from "../ranges.js"
import {roundedTo} from "./actions.js"

const ARROW_KEYS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1]}
const PIXELS_PER_PRESS = 8

export function listenToKeys(actions) {
  const {page, view} = actions

  function pressArrow(arrow, withShift) {
    const {visit} = page
    const stepped = (place) =>
      place.map((at, axis) => at + arrow[axis] * PIXELS_PER_PRESS * view.pixel[axis])
    if (visit.selectedIndex < 0 || !actions.holdsNodes) {
      page.hoverAt(null)
      actions.moveProbe(stepped(actions.probePlace))
      return
    }
    const [number, row] = [visit.selected, visit.rowOf(visit.selected)]
    if (withShift && arrow[1]) {
      const [low, high] = paddedRange(visit.base.values, 0)
      const step = roundedTo((high - low) / 20, (high - low) / 20)
      row.push(Number((row.pop() + arrow[1] * step).toPrecision(12)))
      visit.setRow(number, row, `keys on ${number}`)
      return
    }
    // The coordinate along the other axis stays exactly as it is.
    const moved = actions.allowed(stepped(row.slice(0, 2)))
    const place = moved.map((at, axis) => (arrow[axis] ? at : row[axis]))
    if (visit.isLine) visit.setRow(number, place, `keys on ${number}`)
    else visit.move(number, place, `keys on ${number}`)
  }

  view.canvas.onkeydown = (event) => {
    if (!actions.isLive || event.ctrlKey || event.metaKey || event.altKey) return
    const {visit} = page
    const remove = () => visit.selectedIndex >= 0 && visit.remove(visit.selected)
    const commands = {
      "+": () => actions.zoom(0.5),
      "=": () => actions.zoom(0.5),
      "-": () => actions.zoom(2),
      n: () => actions.selectAnother(event.shiftKey ? -1 : 1),
      a: () => page.stage.editing?.addNodeAtTheProbe(),
      escape: () => visit.select(null),
      delete: remove,
      backspace: remove,
    }
    const [arrow, command] = [ARROW_KEYS[event.key], commands[event.key.toLowerCase()]]
    if (!arrow && !command) return
    event.preventDefault()
    if (arrow) pressArrow(arrow, event.shiftKey)
    else command()
  }
}
