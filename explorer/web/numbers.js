// Numbers as every page writes them. `number` agrees with its namesake in pictures/wording.py.
export const withMinus = (text) => text.replace(/-/g, "−").replace("e+", "e")

export function number(value, digits = 3) {
  if (!Number.isFinite(value)) return "–"
  const size = Math.abs(value)
  let text = size.toExponential(Math.min(digits, 3) - 1)
  if (size >= 10 ** digits - 0.5 && size < 1e7) text = Math.round(size).toLocaleString("en")
  else if (size === 0 || (size >= 1e-3 && size < 1e7)) text = `${Number(size.toPrecision(digits))}`
  return withMinus(value < 0 ? `-${text}` : text)
}

// Writes a tick's round value with no more digits than it has.
export function tickLabel(value, useExponent) {
  const round = Number(value.toPrecision(12))
  return withMinus(useExponent ? round.toExponential() : `${round}`)
}

// Writes a coordinate with just the decimals that tell it from its neighbours, `step` away.
export function toStep(value, step) {
  if (value !== 0 && step < 1e-3 && Math.abs(value) < 1e-2) {
    return tickLabel(Math.round(value / step) * step, true)
  }
  return tickLabel(Number(value.toFixed(decimalsOf(step))), false)
}

export const decimalsOf = (step) => Math.min(15, Math.max(0, -Math.floor(Math.log10(step))))
