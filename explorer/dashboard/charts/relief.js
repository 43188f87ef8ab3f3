// The 3-D view. Plotly is large, so it is fetched from the server when this is first shown.
export function render({model, el}) {
  const place = document.createElement("div")
  place.style = "position: absolute; inset: 0"
  place.setAttribute("role", "img")
  place.setAttribute("aria-label", "The surface in three dimensions. Arrow keys turn it.")
  place.tabIndex = 0
  el.append(place)
  // Plotly's own `uirevision` loses the camera when the page lays itself out again.
  const [east, north, up] = model.eye
  let camera = {eye: {x: east, y: north, z: up}, center: {x: 0, y: 0, z: -0.16}}
  let drawing = Promise.resolve()

  function report() {
    model.eye = [camera.eye.x, camera.eye.y, camera.eye.z]
  }

  async function draw() {
    if (!window.Plotly || !model.figure || !place.clientWidth) return
    const {data, layout} = JSON.parse(model.figure)
    const first = !place.layout
    layout.scene.camera = camera
    report()
    Object.assign(layout, {width: place.clientWidth, height: place.clientHeight})
    await Plotly.react(place, data, layout, {displayModeBar: false})
    if (first) {
      const remember = (change) => {
        camera = change["scene.camera"] ?? camera
      }
      place.on("plotly_relayout", remember)
      place.on("plotly_relayout", report)
      place.on("plotly_relayouting", remember)
    }
  }
  const redraw = () => {
    drawing = drawing.then(draw, draw)
  }

  place.addEventListener("keydown", (event) => {
    const turn = {ArrowLeft: 0.15, ArrowRight: -0.15}[event.key] ?? 0
    const lift = {ArrowUp: 0.15, ArrowDown: -0.15}[event.key] ?? 0
    if (!turn && !lift) return
    event.preventDefault()
    const {x, y, z} = camera.eye
    const [cos, sin] = [Math.cos(turn), Math.sin(turn)]
    camera = {...camera, eye: {x: x * cos - y * sin, y: x * sin + y * cos, z: z + lift}}
    redraw()
  })
  model.on("msg:custom", ({library}) => {
    new Function(library).call(window)
    redraw()
  })
  model.on("figure", redraw)
  new ResizeObserver(redraw).observe(place)
  if (!window.Plotly) model.send_msg("library")
}
