// Keeps linked maps on one view, with equal units on both axes whatever their size.
// Bokeh's own `match_aspect` gives way once a map is zoomed and then resized.
export default ({plot, request, report}, trigger) => {
  // `known` holds each map's ranges as last set or seen, which tells a gesture from our own work.
  report._viewport ??= {known: new Map(), view: request.data.view[0]}
  const shared = report._viewport
  const rangesOf = ({x_range: x, y_range: y}) => [x.start, x.end, y.start, y.end]
  const isShown = (each) => each.visible && each.inner_width > 20 && each.inner_height > 20
  const shown = () => [...shared.known.keys()].filter(isShown)

  function fit(except) {
    const [home] = request.data.home
    const [left, right, bottom, top] = shared.view ?? home
    const extent = Math.max(home[1] - home[0], home[3] - home[2])
    const [x, y] = [(left + right) / 2, (bottom + top) / 2]
    for (const each of shown().filter((other) => other !== except)) {
      const [width, height] = [each.inner_width, each.inner_height]
      const pixel = Math.max((right - left) / width, (top - bottom) / height)
      for (const [range, middle, pixels] of [
        [each.x_range, x, width],
        [each.y_range, y, height],
      ]) {
        const [start, end] = [middle - (pixel * pixels) / 2, middle + (pixel * pixels) / 2]
        range.setv({
          start,
          end,
          min_interval: extent * 1e-12 * pixels,
          max_interval: extent * pixels,
        })
      }
      shared.known.set(each, rangesOf(each))
    }
  }

  // One gesture changes many ranges; the server hears of it at most every 60 ms.
  function tell(moved) {
    shared.moved ||= moved
    shared.timer ??= setTimeout(() => {
      const largest = (side) => Math.max(0, ...shown().map((each) => each[side]))
      const screen = [largest("inner_width"), largest("inner_height"), window.devicePixelRatio]
      report.data = {screen: [screen], view: [shared.moved ? shared.view : null]}
      shared.timer = shared.moved = null
    }, 60)
  }

  if (trigger === request) {
    shared.view = request.data.view[0]
    shared.moved = false
    fit()
  } else if (trigger === plot) {
    if (!shared.known.has(plot)) shared.known.set(plot, rangesOf(plot))
    fit()
    tell(false)
  } else if (shared.known.has(plot) && `${shared.known.get(plot)}` !== `${rangesOf(plot)}`) {
    shared.view = rangesOf(plot)
    shared.known.set(plot, shared.view)
    fit(plot)
    tell(true)
  }
}
