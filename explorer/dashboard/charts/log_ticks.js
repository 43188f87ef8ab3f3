// Plain labels for a logarithmic axis or colour bar, which may span less than a decade.
export default (tick) => {
  const value = Number(tick.toPrecision(6))
  const text = value < 1e-3 || value >= 1e6 ? value.toExponential() : value.toString()
  return text.replace("e+", "e").replace("-", "−")
}
