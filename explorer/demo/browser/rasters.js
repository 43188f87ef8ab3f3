// Rasters of a function, a block at a time so that the page stays responsive; and their colours.
import {clamp, heightOf, widthOf} from "./geometry.js"

const BLOCK = 8

// Yields between blocks. `prepare` is told of each block before `valueAt` is asked about its cells.
export function* rasterOf(box, rows, columns, prepare, valueAt) {
  const values = Object.assign(new Float64Array(rows * columns), {shape: [rows, columns]})
  const x = (column) => box.left + ((column + 0.5) / columns) * widthOf(box)
  const y = (row) => box.bottom + ((row + 0.5) / rows) * heightOf(box)
  for (let first = 0; first < rows; first += BLOCK) {
    const last = Math.min(first + BLOCK, rows) - 1
    for (let start = 0; start < columns; start += BLOCK) {
      const end = Math.min(start + BLOCK, columns) - 1
      prepare({left: x(start), right: x(end), bottom: y(first), top: y(last)})
      for (let row = first; row <= last; row++) {
        for (let column = start; column <= end; column++) {
          values[row * columns + column] = valueAt(x(column), y(row))
        }
      }
      yield
    }
  }
  return values
}

export function cellAt(values, box, x, y) {
  const [rows, columns] = values.shape
  const row = Math.floor(((y - box.bottom) / heightOf(box)) * rows)
  const column = Math.floor(((x - box.left) / widthOf(box)) * columns)
  const inside = row >= 0 && row < rows && column >= 0 && column < columns
  return inside ? values[row * columns + column] : Number.NaN
}

export function percentile(values, share) {
  const sorted = Float64Array.from(values).filter(Number.isFinite).sort()
  return sorted.length ? sorted[Math.round(share * (sorted.length - 1))] : 0
}

export const colourIndex = (value, {low, high}) =>
  clamp(Math.floor(((value - low) / (high - low)) * 256), 0, 255)

// Rows run from the bottom up, as the rasters' do.
export function canvasOf(pixels, [height, width]) {
  const canvas = Object.assign(document.createElement("canvas"), {width, height})
  const bytes = new Uint8ClampedArray(pixels.buffer)
  canvas.getContext("2d").putImageData(new ImageData(bytes, width, height), 0, 0)
  return canvas
}

// With `spacing`, a light line runs wherever the values pass a multiple of it.
export function coloured(values, scale, palette, spacing) {
  const colours = Uint32Array.from(palette, (hex) => {
    const [red, green, blue] = [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16))
    return 0xff000000 | (blue << 16) | (green << 8) | red
  })
  const [pixels, columns] = [new Uint32Array(values.length), values.shape[1]]
  const lastBand = Math.round((scale.high - scale.low) / spacing) - 1
  const band = (k) => clamp(Math.floor((values[k] - scale.low) / spacing), 0, lastBand)
  for (let k = 0; k < values.length; k++) {
    if (Number.isNaN(values[k])) continue
    pixels[k] = colours[colourIndex(values[k], scale)]
    if (!spacing || k < columns || k % columns === 0) continue
    if (Math.abs(band(k) - band(k - 1)) + Math.abs(band(k) - band(k - columns)) > 0) {
      pixels[k] += (~pixels[k] >>> 2) & 0x003f3f3f // a quarter of the way to white
    }
  }
  return canvasOf(pixels, values.shape)
}
