// A number for the tooltip: five digits, or all that stand before the point.
export default (value) => String(Math.abs(value) < 1e4 ? +value.toPrecision(5) : Math.round(value))
