// Ranges of values for axes and colour bars. They follow the rules of the dashboard's pictures.
import {greatestOf, leastOf, quantileOf} from "./engine/shared/lists.js"

export function finiteOnly(values) {
  const finite = new Float64Array(values.length)
  let count = 0
  for (let k = 0; k < values.length; k++)
    if (Number.isFinite(values[k])) finite[count++] = values[k]
  return finite.subarray(0, count)
}

export function rangeOf(values) {
  const finite = finiteOnly(values)
  return finite.length ? [leastOf(finite), greatestOf(finite)] : [0, 0]
}

// Return the range widened at each end by this fraction of it. A constant gets room on both sides.
export function paddedRange(values, margin = 0.08) {
  const [low, high] = rangeOf(values)
  const isConstant = high - low <= 1e-9 * Math.max(Math.abs(low), Math.abs(high))
  const room = isConstant ? Math.abs(low) / 2 || 1 : margin * (high - low)
  return [low - room, high + room]
}

// Return the range, but cut back an end that lies far beyond the bulk of the values.
export function rangeWithoutSpikes(values, tailShare = 0.02) {
  const sorted = thinnedOut(finiteOnly(values)).sort()
  const [low, high] = rangeOf(values)
  const tail = Math.max(1, Math.floor(tailShare * sorted.length))
  const [bulkLow, bulkHigh] = [sorted[tail], sorted.at(-1 - tail)]
  const width = bulkHigh - bulkLow
  if (sorted.length < 8 || width === 0) return [low, high]
  return [bulkLow - low <= width ? low : bulkLow, high - bulkHigh <= width ? high : bulkHigh]
}

// Start from the data's range, which holds still, and widen it in round steps if need be.
export function rangeOfAllButSpikes(values, shown) {
  const [[low, high], [lowest, highest]] = [rangeWithoutSpikes(values), rangeOf(values)]
  const span = highest - lowest
  if (!(span > 0 && shown.some(Number.isFinite))) return [low, high]
  const [from, to] = rangeWithoutSpikes(shown, 0.01)
  // A surface that runs far away from its data would leave no colours for the data.
  const [least, most] = [from > lowest - span ? from : low, to < highest + span ? to : high]
  const width = Math.max(high, most) - Math.min(low, least)
  const step = 10 ** Math.floor(Math.log10(width / 3)) / 2
  return [
    least < low - width / 256 ? Math.floor(least / step) * step : low,
    most > high + width / 256 ? Math.ceil(most / step) * step : high,
  ]
}

// Return the size that this share of the values do not exceed. It is never zero.
export function usualSize(values, share) {
  const sizes = finiteOnly(values).map(Math.abs)
  if (sizes.length === 0) return 1
  return (share < 1 && quantileOf(thinnedOut(sizes), share)) || greatestOf(sizes) || 1
}

// Sorting a whole raster would be slow. An odd stride avoids taking the same columns in each row.
export function thinnedOut(values) {
  const stride = Math.floor(values.length / 8000) | 1
  return new Float64Array(Math.ceil(values.length / stride)).map((_, k) => values[k * stride])
}

export function roundTicks(low, high, wanted) {
  const rough = (high - low) / wanted
  const step = [1, 2, 5, 10]
    .map((k) => k * 10 ** Math.floor(Math.log10(rough)))
    .find((k) => k >= rough)
  const first = Math.ceil(low / step - 1e-9)
  const count = step > 0 ? Math.floor(high / step + 1e-9) - first + 1 : 0
  return {step, ticks: Array.from({length: Math.min(count, 100)}, (_, k) => (first + k) * step)}
}
