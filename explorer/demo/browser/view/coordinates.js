// Ticks and places in the data's own coordinates. A map of degrees is drawn in kilometres, and its
// `degrees` holds tables from which longitude and latitude are interpolated.
import {toStep} from "../../../web/numbers.js"
import {edgesOf, tabulated, widthOf} from "../geometry.js"
import {roundTicks} from "../ranges.js"

const KILOMETRES_PER_DEGREE = 111

const degreesAlong = ({tables, box}, axis) => tabulated(tables[axis], box)

function degreeText(value, axis, step) {
  const angle = axis ? value : ((value + 540) % 360) - 180
  return `${toStep(Math.abs(angle), step)}°${["EW", "NS"][axis][Number(angle < 0)]}`
}

// Write a point to a thousandth of the width of the box in which it is seen.
export function placeText(point, box, degrees) {
  const step = widthOf(box) / 990
  if (!degrees) {
    const text = point.map((at) => toStep(at, step)).join(", ")
    return point.length > 1 ? `(${text})` : text
  }
  const textOf = (axis) =>
    degreeText(degreesAlong(degrees, axis)(...point), axis, step / KILOMETRES_PER_DEGREE)
  return [0, 1].map(textOf).join(", ")
}

// Return [position, text] for the round values on the bottom edge (axis 0) or the left edge.
export function ticksAlong(box, axis, wanted, degrees) {
  const [start, end] = edgesOf(box).slice(2 * axis)
  if (!degrees) {
    const {ticks, step} = roundTicks(start, end, wanted)
    return ticks.map((tick) => [tick, toStep(tick, step)])
  }
  const table = degreesAlong(degrees, axis)
  const own = (at) => (axis ? table(box.left, at) : table(at, box.bottom))
  const {ticks, step} = roundTicks(own(start), own(end), wanted)
  return ticks.map((value) => {
    let [low, high] = [start, end]
    for (let halving = 0; halving < 16; halving++) {
      if (own((low + high) / 2) < value) low = (low + high) / 2
      else high = (low + high) / 2
    }
    return [low, degreeText(value, axis, step)]
  })
}
