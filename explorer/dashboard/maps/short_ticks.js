// Short labels, so that the colour bar keeps within its margin and the maps stay equal in size.
import {tickLabel} from "../../web/numbers.js"

export default (tick, allTicks, mapper) => {
  const [kind, low, high, least, most] = mapper.tags
  // A tick beyond the scale marks an end that the values pass, and says how far they go.
  const slack = (high - low) / 1000
  if (tick < low - slack) return least
  if (tick > high + slack) return most
  if (kind === "log") return tickLabel(10 ** tick, tick !== 0)
  const ticks = allTicks.filter((each) => !(each < low - slack || each > high + slack))
  const step = ticks.length > 1 ? Math.abs(ticks[1] - ticks[0]) : Math.abs(tick)
  if (Math.abs(tick) <= step * 1e-6) return "0"
  const largest = Math.max(...ticks.map(Math.abs))
  return tickLabel(tick, largest < 1e-3 || largest >= 1e5)
}
