// A canvas that draws a picture's layers with axes and a colour bar, and reports gestures on it.
import {number, toStep} from "../../web/numbers.js"
import {clamp, fitted, heightOf, holds, widthOf} from "./geometry.js"
import {canvasOf, cellAt, coloured, colourIndex} from "./rasters.js"
import {roundTicks} from "./wording.js"

const BORDER = {left: 36, right: 72, top: 22, bottom: 34}
const FONT = "Roboto, Helvetica, Arial, sans-serif"
const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1]}

export class MapCanvas {
  // `on` has tap(x, y), nudge(dx, dy), zoom(factor, x, y) and pan(dx, dy), in the data's units.
  constructor(name, palettes, on) {
    Object.assign(this, {name, palettes, on})
    this.element = Object.assign(document.createElement("div"), {className: "map"})
    this.canvas = Object.assign(document.createElement("canvas"), {id: name, tabIndex: 0})
    this.canvas.setAttribute("role", "application")
    this.tip = Object.assign(document.createElement("div"), {className: "tip", hidden: true})
    this.element.append(this.canvas, this.tip)
    this.listen()
  }

  // Sets the frame, with this width over height, and the window of the data that it shows.
  lookAt(box, aspect, coordinates, labels) {
    const {clientWidth, clientHeight} = this.element
    const room = Math.max(40, clientWidth - BORDER.left - BORDER.right)
    const width = Math.min(room, Math.max(40, clientHeight - BORDER.top - BORDER.bottom) * aspect)
    const left = BORDER.left + (room - width) / 2
    this.frame = {left, top: BORDER.top, width, height: width / aspect}
    this.window = fitted(box, width, width / aspect)
    this.pixel = widthOf(this.window) / width
    Object.assign(this, {coordinates, labels})
  }

  toScreen(x, y) {
    const {frame, window, pixel} = this
    return [frame.left + (x - window.left) / pixel, frame.top + (window.top - y) / pixel]
  }

  toData({offsetX, offsetY}) {
    const {frame, window, pixel} = this
    return [
      window.left + (offsetX - frame.left) * pixel,
      window.top - (offsetY - frame.top) * pixel,
    ]
  }

  draw(picture) {
    const {canvas, frame} = this
    this.picture = picture
    canvas.width = canvas.clientWidth * devicePixelRatio
    canvas.height = canvas.clientHeight * devicePixelRatio
    canvas.ariaLabel = `${picture.title}. Arrow keys move the probe, and + and − zoom.`
    this.pen = canvas.getContext("2d")
    this.pen.scale(devicePixelRatio, devicePixelRatio)
    this.ink = getComputedStyle(canvas).color
    this.pen.save()
    this.pen.beginPath()
    this.pen.rect(frame.left, frame.top, frame.width, frame.height)
    this.pen.clip()
    this.drawLayers(picture)
    this.pen.restore()
    this.drawAxes(picture)
    if (picture.scale) this.drawBar(picture.scale)
  }

  drawLayers({layers = [], scale, spacing}) {
    const palette = this.palettes[scale?.palette]
    const eachPlace = (places, draw) => {
      for (let k = 0; k < places.length / 2; k++) draw(places[2 * k], places[2 * k + 1], k)
    }
    const draw = {
      Raster: ({box, values}) => this.image(box, coloured(values, scale, palette, spacing)),
      ColourRaster: ({box, colours}) => this.image(box, canvasOf(colours, colours.shape)),
      Paths: ({places, style: {colour, width, alpha}}) => {
        this.trace(places)
        Object.assign(this.pen, {
          strokeStyle: colour,
          lineWidth: width,
          globalAlpha: alpha,
        }).stroke()
      },
      Polygon: ({places, style}) => {
        this.trace(places)
        Object.assign(this.pen, {fillStyle: style.colour, globalAlpha: style.alpha}).fill()
      },
      Markers: ({places, style, values}) =>
        eachPlace(places, (x, y, k) => {
          const colour = values ? palette[colourIndex(values[k], scale)] : style.colour
          this.mark(x, y, {...style, colour}, k)
        }),
      Labels: ({places, style, texts}) =>
        eachPlace(places, (x, y, k) => {
          const font = `bold ${style.size}px`
          this.write(texts[k], ...this.toScreen(x, y), {font, colour: style.colour})
        }),
    }
    for (const layer of layers) draw[layer.kind](layer)
  }

  image(box, source) {
    const [x, y] = this.toScreen(box.left, box.bottom)
    this.pen.save()
    this.pen.transform(1, 0, 0, -1, x, y)
    this.pen.drawImage(source, 0, 0, widthOf(box) / this.pixel, heightOf(box) / this.pixel)
    this.pen.restore()
  }

  trace(path) {
    this.pen.beginPath()
    for (let k = 0; k < path.length; k += 2) {
      const isFirst = k === 0 || Number.isNaN(path[k - 2])
      this.pen[isFirst ? "moveTo" : "lineTo"](...this.toScreen(path[k], path[k + 1])) // skips NaN
    }
  }

  // Draws marker `k`. Its size and opacities are either its own, in an array, or shared by all.
  mark(across, up, style, k) {
    if (!holds(this.window, across, up)) return
    const own = (name) => style[name][k] ?? style[name]
    const [{pen}, [x, y], size] = [this, this.toScreen(across, up), own("size")]
    pen.beginPath()
    if (style.shape === "plus") {
      pen.rect(x - size / 2, y - size / 6, size, size / 3)
      pen.rect(x - size / 6, y - size / 2, size / 3, size)
    } else if (style.shape === "square") pen.rect(x - size / 2, y - size / 2, size, size)
    else pen.arc(x, y, size / 2, 0, 2 * Math.PI)
    const lineWidth = 1.5 * style.edge_width
    Object.assign(pen, {
      strokeStyle: style.edge,
      lineWidth,
      globalAlpha: own("edge_alpha"),
    }).stroke()
    Object.assign(pen, {fillStyle: style.colour, globalAlpha: own("alpha")}).fill()
  }

  write(text, x, y, {font = "12px", colour = this.ink, align = "center", upright = false} = {}) {
    const {pen} = this
    pen.save()
    pen.translate(x, y)
    if (upright) pen.rotate(-Math.PI / 2)
    Object.assign(pen, {font: `${font} ${FONT}`, fillStyle: colour, globalAlpha: 1})
    Object.assign(pen, {textAlign: align, textBaseline: "middle"})
    pen.fillText(text, 0, 0, upright ? this.frame.height : this.frame.width + BORDER.right)
    pen.restore()
  }

  drawAxes({title, notice}) {
    const [{left, top, width, height}, {window, coordinates, labels}] = [this.frame, this]
    Object.assign(this.pen, {strokeStyle: "#8a8f9880"}).strokeRect(left, top, width, height)
    this.write(title, left, top - 10, {font: "14px", align: "left"})
    if (notice) this.write(notice, left + 10, top + height - 14, {align: "left"})
    for (const [at, text] of coordinates.ticks(window, 0, Math.max(2, width / 62))) {
      this.write(text, this.toScreen(at, 0)[0], top + height + 10)
    }
    for (const [at, text] of coordinates.ticks(window, 1, Math.max(2, height / 62))) {
      this.write(text, left - 9, this.toScreen(0, at)[1], {upright: true})
    }
    this.write(labels[0], left + width / 2, top + height + 25)
    this.write(labels[1], left - 25, top + height / 2, {upright: true})
  }

  drawBar({palette, low, high, label, log}) {
    const {top, height} = this.frame
    const left = this.frame.left + this.frame.width + 17
    this.palettes[palette].forEach((colour, k) => {
      this.pen.fillStyle = colour
      this.pen.fillRect(left, top + (height * (255 - k)) / 256, 8, height / 256 + 0.6)
    })
    this.write(label, left - 8, top + height, {font: "11px", align: "left", upright: true})
    const {step, ticks} = roundTicks(low, high, log ? high - low : 6)
    for (const tick of ticks) {
      const text = log && tick ? `1e${toStep(tick, 1)}` : toStep(log ? 1 : tick, step)
      const y = top + (height * (high - tick)) / (high - low)
      this.write(text, left + 11, y, {font: "11px", align: "left"})
    }
  }

  showTip(event) {
    const [{tip, picture, element}, [x, y]] = [this, this.toData(event)]
    tip.hidden = event.pointerType !== "mouse" || !holds(this.window, x, y)
    const {scale} = picture
    const raster = picture.layers?.find(({kind}) => kind === "Raster")
    const value = raster ? cellAt(raster.values, raster.box, x, y) : Number.NaN
    const unit = raster?.values.unit // a stored raster is rounded to it
    const text = scale?.log ? number(10 ** value, 2) : unit ? toStep(value, unit) : number(value, 4)
    const reading = Number.isFinite(value) ? `\n${scale.label}: ${text}` : ""
    tip.textContent = this.coordinates.place(x, y, this.window) + reading
    tip.style.left = `${clamp(event.offsetX + 14, 0, element.clientWidth - tip.offsetWidth)}px`
    tip.style.top = `${Math.max(0, event.offsetY - 46)}px`
  }

  listen() {
    const {canvas, on} = this
    const isInside = (event) => holds(this.window, ...this.toData(event))
    let [last, travelled] = [null, 0]
    canvas.onpointerdown = (event) => {
      ;[last, travelled] = [isInside(event) ? event : null, 0]
      canvas.setPointerCapture(event.pointerId)
    }
    canvas.onpointermove = (event) => {
      this.showTip(event)
      if (!last) return
      const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY]
      ;[last, travelled] = [event, travelled + Math.hypot(dx, dy)]
      if (travelled > 5) on.pan(-dx * this.pixel, dy * this.pixel)
    }
    canvas.onpointerup = (event) => {
      if (last && travelled <= 5) on.tap(...this.toData(event))
      last = null
    }
    canvas.onpointercancel = canvas.onpointerleave = () => {
      ;[last, this.tip.hidden] = [null, true]
    }
    const wheel = (event) => {
      // In somebody's page the wheel scrolls that page, until a map has been clicked.
      if (!isInside(event) || (self !== top && document.activeElement !== canvas)) return
      event.preventDefault()
      on.zoom(
        1.25 ** clamp(event.deltaY / (event.deltaMode ? 3 : 100), -2, 2),
        ...this.toData(event),
      )
    }
    canvas.addEventListener("wheel", wheel, {passive: false})
    canvas.onkeydown = (event) => {
      const [arrow, factor] = [ARROWS[event.key], {"+": 0.5, "=": 0.5, "-": 2}[event.key]]
      if (event.ctrlKey || event.metaKey || event.altKey || !(arrow || factor)) return
      event.preventDefault()
      if (arrow) on.nudge(...arrow.map((sign) => 8 * sign * this.pixel))
      else on.zoom(factor)
    }
  }
}
