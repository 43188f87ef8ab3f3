// Reports gestures that need no tool: dragging or double-clicking a node, and pointing at a line.
// A press on a node is taken before Bokeh sees it, so that the map does not pan as well.
const MOUSE_PIXELS = 8
const FINGER_PIXELS = 18
const DOUBLE_CLICK_MILLISECONDS = 450
// The probe's reports are rarer, to leave the server time for the probe's table between them.
const PAUSE_MILLISECONDS = {drag: 35, point: 90}

export default ({plot, report}, _trigger, _data, {index}) => {
  const view = index.find_one(plot)
  if (!view || view._hasGestures) return
  view._hasGestures = true
  const {el} = view
  const isAllowed = (gesture) => report.tags.includes(`${gesture} ${plot.name}`)
  let [held, lastClick, waiting, timer] = [null, null, null, null]

  // Every message describes its whole gesture, so the server can do without the ones before it.
  function send(kind, place = [0, 0], node = place) {
    waiting = {kind: [kind], place: [place], node: [node], id: [held?.id ?? Math.random()]}
    if (timer && kind in PAUSE_MILLISECONDS) return
    const flush = () => {
      clearTimeout(timer)
      timer = null
      if (!waiting) return
      report.data = waiting
      timer = setTimeout(flush, PAUSE_MILLISECONDS[waiting.kind[0]] ?? 0)
      waiting = null
    }
    flush()
  }

  function onScreen({clientX, clientY}) {
    const {left, top} = el.getBoundingClientRect()
    return [clientX - left, clientY - top]
  }

  const inData = ([sx, sy]) => [view.frame.x_scale.invert(sx), view.frame.y_scale.invert(sy)]

  function nodeUnder(event) {
    if (!isAllowed("drag")) return null
    const [sx, sy] = onScreen(event)
    const source = plot.renderers.find((each) => each.data_source.name === `${plot.name}-nodes`)
    const {x = [], y = [], size = []} = source?.data_source.data ?? {}
    const reach = event.pointerType === "touch" ? FINGER_PIXELS : MOUSE_PIXELS
    let [nearest, least] = [
      null,
      Math.max(reach, (size[0] ?? source?.glyph.size.value) / 2 + 7 || 0),
    ]
    for (let k = 0; k < x.length; k++) {
      const distance = Math.hypot(
        view.frame.x_scale.compute(x[k]) - sx,
        view.frame.y_scale.compute(y[k]) - sy,
      )
      if (distance < least) [nearest, least] = [[x[k], y[k]], distance]
    }
    return view.frame.bbox.contains(sx, sy) ? nearest : null
  }

  function press(event) {
    const node = event.button === 0 && nodeUnder(event)
    if (!node) return
    event.stopPropagation()
    el.setPointerCapture(event.pointerId)
    held = {id: Math.random(), node, from: onScreen(event), hasMoved: false}
  }

  function move(event) {
    const [sx, sy] = onScreen(event)
    if (held) {
      event.stopPropagation()
      held.hasMoved ||= Math.hypot(sx - held.from[0], sy - held.from[1]) > 3
      if (held.hasMoved) send("drag", inData([sx, sy]), held.node)
      return
    }
    const cursor = !event.buttons && nodeUnder(event) ? "grab" : ""
    el.style.cursor = view.canvas_view.events_el.style.cursor = cursor
    if (isAllowed("point") && !event.buttons && view.frame.bbox.contains(sx, sy)) {
      send("point", inData([sx, sy]))
    }
  }

  function release(event) {
    if (!held) return
    event.stopPropagation()
    const isDouble =
      event.timeStamp - lastClick?.time < DOUBLE_CLICK_MILLISECONDS &&
      `${lastClick.node}` === `${held.node}`
    if (held.hasMoved) send("drop", inData(onScreen(event)), held.node)
    else send(isDouble ? "remove" : "click", held.node)
    lastClick = held.hasMoved || isDouble ? null : {time: event.timeStamp, node: held.node}
    held = null
  }

  el.addEventListener("pointerdown", press, true)
  // The browser would start a text selection, and later drag that selection instead of the node.
  el.addEventListener("mousedown", (event) => held && event.preventDefault(), true)
  // It would also take a finger's quick drag for a fling, and ignore the next tap anywhere.
  el.addEventListener("touchmove", (event) => held && event.preventDefault(), {passive: false})
  el.addEventListener("pointermove", move, true)
  el.addEventListener("pointerup", release, true)
  el.addEventListener("pointercancel", () => {
    held = null
  })
  el.addEventListener("pointerleave", () => isAllowed("point") && !held && send("leave"))
}
