// The slider counts frames, and is labelled with their parameter's values.
export default (tick, labels) => labels[Math.round(tick)]
