// Numbers and places as the dashboard writes them.
import {tabulated, widthOf} from "./geometry.js"

const trueMinus = (text) => text.replace(/-/g, "−")

export function number(value, digits = 3) {
  const size = Math.abs(value)
  if (!Number.isFinite(value)) return "–"
  if (size >= 10 ** digits - 0.5 && size < 1e7)
    return trueMinus(Math.round(value).toLocaleString("en"))
  if (size === 0 || (size >= 1e-3 && size < 1e7)) return trueMinus(`${+value.toPrecision(digits)}`)
  return trueMinus(value.toExponential(Math.min(digits, 3) - 1).replace("e+", "e"))
}

export function toStep(value, step) {
  if (value !== 0 && step < 1e-3 && Math.abs(value) < 1e-2) {
    return trueMinus((+(Math.round(value / step) * step).toPrecision(6)).toExponential())
  }
  return trueMinus(`${+value.toFixed(Math.min(15, Math.max(0, -Math.floor(Math.log10(step)))))}`)
}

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
