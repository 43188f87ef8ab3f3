// Short labels, so that the colour bar keeps within its margin and the maps stay equal in size.
export default (tick, ticks) => {
  const step = ticks.length > 1 ? Math.abs(ticks[1] - ticks[0]) : Math.abs(tick)
  if (Math.abs(tick) <= step * 1e-6) return "0"
  const largest = Math.max(...ticks.map(Math.abs))
  const value = Number(tick.toPrecision(12))
  const text = largest < 2e-3 || largest >= 1e6 ? value.toExponential() : value.toString()
  return text.replace("e+", "e").replace(/-/g, "−")
}
