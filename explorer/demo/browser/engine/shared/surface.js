// What every fitted surface offers. A surface is a sum of numbered pieces, and each piece is a
// weight times a local function.
//
// The methods of this class take points in the data's own coordinates. Each hands its work to a
// counterpart in the unit frame, which a subclass writes: `valueAt`, `weightAt`, `localAt`,
// `probeAt` and `selectAt`. A subclass also writes `pieceNodes`, and may write a faster `fill`.
import {indicesBelow, sumOf} from "./lists.js"

export class Surface {
  piecesAreLocal = true
  notes = []

  constructor(nodes, pieceName, pieceCount) {
    this.nodes = nodes
    this.pieceName = pieceName
    this.pieceCount = pieceCount
  }

  value(point) {
    return this.valueAt(...this.nodes.toUnit(point))
  }

  // Return a piece's share of the total weight. A level has one weight per node: `node` picks it.
  weight(piece, point, node = 0) {
    return this.weightAt(piece, ...this.nodes.toUnit(point), node)
  }

  local(piece, point) {
    return this.localAt(piece, ...this.nodes.toUnit(point))
  }

  // Return {pieces, weights, localValues}: the terms whose products add up to the value.
  probe(point) {
    return this.probeAt(...this.nodes.toUnit(point))
  }

  // Return the piece that a click at this point selects.
  pieceAt(point) {
    return this.selectAt(...this.nodes.toUnit(point))
  }

  nodeAt(point) {
    return this.nodes.tree.nearest(...this.nodes.toUnit(point), 1).nodes[0]
  }

  // Return the values on a grid, row by row, to within a millionth of the range of the data.
  raster(xs, ys = [0]) {
    return rasterOf(this.nodes, xs, ys, (grid) => this.fill(grid))
  }

  // Return `weight` on a grid, row by row.
  weightRaster(piece, xs, ys = [0], node = 0) {
    return rasterOf(this.nodes, xs, ys, (grid) => this.fillWeight(grid, piece, node))
  }

  fill(grid) {
    grid.fill((x, y) => this.valueAt(x, y))
  }

  fillWeight(grid, piece, node) {
    grid.fill((x, y) => this.weightAt(piece, x, y, node))
  }

  // Build a probe from weights of any scale. It lists the heaviest piece first.
  rankedProbe(pieces, weights, x, y) {
    const total = sumOf(weights)
    const order = indicesBelow(pieces.length).sort((one, other) => weights[other] - weights[one])
    return {
      pieces: order.map((k) => pieces[k]),
      weights: order.map((k) => weights[k] / total),
      localValues: order.map((k) => this.localAt(pieces[k], x, y)),
    }
  }
}

// A rectangle of pixels in the unit frame, with rising coordinates. The pixel in a given row and
// column is stored at values[rowStarts[row] + columns[column]], so tiles can share one array.
class PixelGrid {
  constructor(xs, ys, columns, rowStarts, values) {
    this.xs = xs
    this.ys = ys
    this.columns = columns
    this.rowStarts = rowStarts
    this.values = values
    this.halfWidth = (xs.at(-1) - xs[0]) / 2
    this.halfHeight = (ys.at(-1) - ys[0]) / 2
    this.centreX = xs[0] + this.halfWidth
    this.centreY = ys[0] + this.halfHeight
  }

  // Store valueAt(x, y, column, row) in every pixel.
  fill(valueAt) {
    const {xs, ys, columns, rowStarts, values} = this
    for (let row = 0; row < ys.length; row++) {
      for (let column = 0; column < xs.length; column++) {
        values[rowStarts[row] + columns[column]] = valueAt(xs[column], ys[row], column, row)
      }
    }
  }

  // Add numbers, which are listed row by row, to the pixels.
  add(numbers) {
    let next = 0
    for (const rowStart of this.rowStarts) {
      for (const column of this.columns) this.values[rowStart + column] += numbers[next++]
    }
  }

  // Cut the grid into tiles of at most `side` by `side` pixels.
  tiles(side) {
    const tiles = []
    for (let row = 0; row < this.ys.length; row += side) {
      const ys = this.ys.slice(row, row + side)
      const rowStarts = this.rowStarts.slice(row, row + side)
      for (let column = 0; column < this.xs.length; column += side) {
        const xs = this.xs.slice(column, column + side)
        const columns = this.columns.slice(column, column + side)
        tiles.push(new PixelGrid(xs, ys, columns, rowStarts, this.values))
      }
    }
    return tiles
  }

  // Return the squared distance from (x, y) to the nearest point of the rectangle.
  nearestSquare(x, y) {
    const dx = Math.max(Math.abs(x - this.centreX) - this.halfWidth, 0)
    const dy = Math.max(Math.abs(y - this.centreY) - this.halfHeight, 0)
    return dx * dx + dy * dy
  }

  // Return the squared distance from (x, y) to the farthest corner of the rectangle.
  farthestSquare(x, y) {
    const dx = Math.abs(x - this.centreX) + this.halfWidth
    const dy = Math.abs(y - this.centreY) + this.halfHeight
    return dx * dx + dy * dy
  }
}

function rasterOf(nodes, xs, ys, fill) {
  const values = new Float64Array(xs.length * ys.length)
  if (values.length === 0) return values
  // A canvas counts its rows downwards, so the coordinates may come in any order.
  const columns = indicesBelow(xs.length).sort((one, other) => xs[one] - xs[other])
  const rows = indicesBelow(ys.length).sort((one, other) => ys[one] - ys[other])
  const unitXs = Float64Array.from(columns, (column) => nodes.toUnit([xs[column], 0])[0])
  const unitYs = Float64Array.from(rows, (row) => nodes.toUnit([0, ys[row]])[1])
  const rowStarts = rows.map((row) => row * xs.length)
  fill(new PixelGrid(unitXs, unitYs, columns, rowStarts, values))
  return values
}
