// Short labels, so that the colour bar keeps within its margin and the maps stay equal in size.
export default (tick, ticks, mapper) => {
  if (mapper.tags[0] === "log") return tick === 0 ? "1" : `1e${tick}`.replace("-", "−")
  const step = ticks.length > 1 ? Math.abs(ticks[1] - ticks[0]) : Math.abs(tick)
  if (Math.abs(tick) <= step * 1e-6) return "0"
  const largest = Math.max(...ticks.map(Math.abs))
  const value = Number(tick.toPrecision(12))
  const text = largest < 2e-2 || largest >= 1e5 ? value.toExponential() : value.toString()
  return text.replace("e+", "e").replace(/-/g, "−")
}
