// Round ticks, and places in the data's own coordinates.
import {toStep} from "../../web/numbers.js"
import {tabulated, widthOf} from "./geometry.js"

export function roundTicks(low, high, wanted) {
  const rough = (high - low) / wanted
  const step = [1, 2, 5, 10]
    .map((k) => k * 10 ** Math.floor(Math.log10(rough)))
    .find((k) => k >= rough)
  const first = Math.ceil(low / step - 1e-9)
  const length = step > 0 ? Math.max(0, Math.floor(high / step + 1e-9) - first + 1) : 0
  return {step, ticks: Array.from({length}, (_, k) => (first + k) * step)}
}

// The source's own coordinates, such as degrees, of positions on the maps.
export function coordinatesOf(study) {
  const along = study.coordinates.map((table) => tabulated(table, study.limits))
  const text = (value, axis, step) => {
    if (!study.inDegrees) return toStep(value, step)
    const angle = axis ? value : ((value + 540) % 360) - 180
    return `${toStep(Math.abs(angle), step)}°${["EW", "NS"][axis][+(angle < 0)]}`
  }
  const place = (x, y, window) => {
    const near = widthOf(window) / 1000
    const step = (axis) => Math.abs(along[axis](x + near, y + near) - along[axis](x, y)) || near
    return [0, 1].map((axis) => text(along[axis](x, y), axis, step(axis))).join(", ")
  }
  // Where round values cross the bottom edge (axis 0) or the left one.
  const ticks = (window, axis, wanted) => {
    const [start, end] = axis ? [window.bottom, window.top] : [window.left, window.right]
    const own = (at) => (axis ? along[1](window.left, at) : along[0](at, window.bottom))
    const round = roundTicks(own(start), own(end), wanted)
    return round.ticks.map((value) => {
      let [low, high] = [start, end]
      for (let halving = 0; halving < 16; halving++) {
        if (own((low + high) / 2) < value) low = (low + high) / 2
        else high = (low + high) / 2
      }
      return [low, text(value, axis, round.step)]
    })
  }
  return {place, ticks}
}
