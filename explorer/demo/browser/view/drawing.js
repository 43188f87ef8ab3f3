// Draws each kind of layer on a canvas. All styles come with the layers.
import {clamp} from "../geometry.js"

export const CANVAS_FONT = "Roboto, Helvetica, Arial, sans-serif"

// The palette has 256 colours, and after them those of the values below and above the bar.
function colourIndex(value, {low, high, least, most}) {
  if (value < low && Number.isFinite(least)) return 256
  if (value > high && Number.isFinite(most)) return 257
  return clamp(Math.floor(((value - low) / (high - low)) * 256), 0, 255)
}

// `toScreen(x, y)` gives a place's pixel. `palette` lists the colours of the picture's scale.
export function drawLayers(pen, {layers, scale}, palette, toScreen) {
  const image = ({box, shape: [height, width]}, pixels) => {
    const source = Object.assign(document.createElement("canvas"), {width, height})
    const bytes = new Uint8ClampedArray(pixels.buffer)
    source.getContext("2d").putImageData(new ImageData(bytes, width, height), 0, 0)
    const [[left, bottom], [right, top]] = [
      toScreen(box.left, box.bottom),
      toScreen(box.right, box.top),
    ]
    pen.transform(1, 0, 0, -1, left, bottom) // Rows run from the bottom up.
    pen.drawImage(source, 0, 0, right - left, bottom - top)
  }
  const trace = (places) => {
    pen.beginPath()
    for (let k = 0, isFirst = true; k < places.length; k += 2) {
      const isGap = Number.isNaN(places[k] + places[k + 1])
      if (!isGap) pen[isFirst ? "moveTo" : "lineTo"](...toScreen(places[k], places[k + 1]))
      isFirst = isGap
    }
  }
  const eachPlace = (places, draw) => {
    for (let k = 0; k < places.length / 2; k++) draw(toScreen(places[2 * k], places[2 * k + 1]), k)
  }
  const draw = {
    Raster: (layer) => image(layer, colouredCells(layer.values, scale, palette)),
    ColourRaster: (layer) => image(layer, layer.colours),
    Paths({places, style: {colour, width, alpha, dashed}}) {
      trace(places)
      pen.setLineDash(dashed ? [2 * width, 1.5 * width] : [])
      Object.assign(pen, {strokeStyle: colour, lineWidth: width, globalAlpha: alpha})
      Object.assign(pen, {lineJoin: "round"}).stroke()
    },
    Polygon({places, style}) {
      trace(places)
      Object.assign(pen, {fillStyle: style.colour, globalAlpha: style.alpha}).fill()
    },
    Markers({places, style, values}) {
      const colourOf = (k) => values && palette[colourIndex(values[k], scale)]
      eachPlace(places, (pixel, k) => drawMarker(pen, pixel, style, k, colourOf(k)))
    },
    Labels({places, style, texts}) {
      Object.assign(pen, {font: `bold ${style.size}px ${CANVAS_FONT}`, fillStyle: style.colour})
      Object.assign(pen, {textAlign: "center", textBaseline: "middle"})
      eachPlace(places, ([x, y], k) => pen.fillText(texts[k], x, y + 0.5))
    },
  }
  for (const layer of layers) {
    pen.save()
    draw[layer.kind](layer)
    pen.restore()
  }
}

// Draw marker `k`. Each part of its style is either its own, in a list, or shared by all markers.
function drawMarker(pen, [x, y], style, k, colour) {
  const own = (name) => (typeof style[name] === "object" ? style[name][k] : style[name])
  const size = own("size")
  pen.beginPath()
  if (style.shape === "plus") {
    pen.rect(x - size / 2, y - size / 6, size, size / 3)
    pen.rect(x - size / 6, y - size / 2, size / 3, size)
  } else if (style.shape === "square") pen.rect(x - size / 2, y - size / 2, size, size)
  else pen.arc(x, y, size / 2, 0, 2 * Math.PI)
  if (own("edge_alpha") > 0) {
    // The fill covers the inner half of the edge, unless the marker is a hollow ring.
    pen.lineWidth = (own("alpha") ? 2 : 1) * style.edge_width
    Object.assign(pen, {strokeStyle: style.edge, globalAlpha: own("edge_alpha")}).stroke()
  }
  Object.assign(pen, {fillStyle: colour ?? own("colour"), globalAlpha: own("alpha")}).fill()
}

function colouredCells(values, scale, palette) {
  const colours = Uint32Array.from(palette, (hex) => {
    const [red, green, blue] = [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16))
    return 0xff000000 | (blue << 16) | (green << 8) | red
  })
  const pixels = new Uint32Array(values.length)
  for (let k = 0; k < values.length; k++) {
    if (!Number.isNaN(values[k])) pixels[k] = colours[colourIndex(values[k], scale)]
  }
  return pixels
}
