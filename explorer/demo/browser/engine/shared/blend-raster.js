// A quicker way to the values of blend.js on a grid of pixels. The method needs nothing from here.
//
// The grid is cut into ever smaller tiles. Each tile drops the tuples that cannot matter in it,
// hands the distant tuples to far-field.js, and passes only the rest on to its parts.
import {TupleAdder} from "./blend-sums.js"
import {FAR_POINTS_PER_SIDE, GridSums} from "./far-field.js"
import {indicesBelow, leastOf, sumOf} from "./lists.js"
import {Polynomial} from "./polynomials.js"

// A tuple is dropped where it cannot move the value by this share of the data's range.
const NEGLIGIBLE_LOG_SHARE = Math.log(1e-8)
// The bound on the error of interpolating a tuple is loose, so it is allowed a greater share.
const INTERPOLATED_LOG_SHARE = Math.log(1e-5)
const MOST_PIXELS_IN_A_LAST_TILE = 100
// Small sets do without the far field, so that a reproduced polynomial shows only round-off error.
const MOST_NODES_WITHOUT_A_FAR_FIELD = 300

export class BlendPainter {
  constructor(blend, polynomials, middle, span) {
    this.nodes = blend.nodes
    this.groups = blend.groups
    this.adder = new TupleAdder(blend, polynomials)
    this.polynomials = polynomials
    // With all its coefficients made positive, a polynomial bounds the size of the original.
    this.bounds = polynomials.map(({degree, coefficients, shrink}) => {
      const sizes = coefficients.map((each, k) => Math.abs(k === 0 ? each - middle : each) / span)
      return new Polynomial(degree, sizes, 0, 0, 1 / shrink)
    })
    this.tupleOfNode = tightestTuples(blend)
    this.inverseDistances = new Float64Array(this.nodes.count)
  }

  paint(grid) {
    this.paintTile(this.cutUp(grid), indicesBelow(this.groups.length), null)
  }

  // Return the tile with its parts. `floor` is the logarithm of a weight that is reached at every
  // pixel, and `size` bounds the polynomials that reach it.
  cutUp(tile) {
    const {nodes, adder} = this
    if (tile.xs.length * tile.ys.length > MOST_PIXELS_IN_A_LAST_TILE) {
      const side = Math.ceil(Math.max(tile.xs.length, tile.ys.length) / 2)
      const parts = tile.tiles(side).map((part) => this.cutUp(part))
      const floor = leastOf(parts.map((part) => part.floor))
      return {tile, parts, floor, size: Math.max(...parts.map((part) => part.size))}
    }
    const piece = this.tupleOfNode[nodes.tree.nearest(tile.centreX, tile.centreY, 1).nodes[0]]
    const floor = sumOf(this.groups[piece].map((node) => adder.leastLogFactor(tile, node)))
    return {tile, parts: null, floor, size: this.boundIn(tile, piece)}
  }

  // `far` holds the sums over the tuples that larger tiles have dealt with, or is null.
  paintTile({tile, parts, floor, size}, candidates, far) {
    const {adder} = this
    if (parts === null) {
      const {pieces, logUnit} = this.piecesThatMatter(tile, candidates, floor)
      adder.paint(tile, pieces, far, logUnit)
      return
    }
    const {near, distant} = this.sortOut(tile, candidates, floor, size)
    const more = GridSums.onChebyshevPoints(tile, floor)
    if (distant.length > 0 && adder.addByProducts(more, distant, adder.nodesOf(distant))) {
      if (far) more.addInterpolated(far)
      for (const part of parts) this.paintTile(part, near, more)
    } else {
      for (const part of parts) this.paintTile(part, near.concat(distant), far)
    }
  }

  // Compare the most that each tuple can weigh in a tile with the tile's floor.
  sortOut(tile, pieces, floor, size) {
    const {nodes, adder, inverseDistances} = this
    for (const node of adder.nodesOf(pieces)) {
      const square = tile.nearestSquare(nodes.x[node], nodes.y[node])
      adder.perNode[node] = adder.logFactor(square)
      inverseDistances[node] = 1 / Math.sqrt(square)
    }
    adder.addUpLogs(pieces)
    const mayInterpolate = nodes.count > MOST_NODES_WITHOUT_A_FAR_FIELD
    const near = []
    const distant = []
    for (const piece of pieces) {
      // A tuple moves the value by its share times its polynomial's distance from the blend.
      const effect = adder.perPiece[piece] - floor + Math.log(1 + size + this.boundIn(tile, piece))
      if (effect < NEGLIGIBLE_LOG_SHARE) continue
      const error = mayInterpolate ? effect + Math.log(this.farFieldError(tile, piece)) : Infinity
      if (error < INTERPOLATED_LOG_SHARE) distant.push(piece)
      else near.push(piece)
    }
    return {near, distant}
  }

  // In a last tile it pays to find the heaviest tuple, and to compare each tuple with that one.
  piecesThatMatter(tile, candidates, floor) {
    if (candidates.length === 0) return {pieces: [], logUnit: floor}
    const {nodes, adder} = this
    const {perNode, perPiece} = adder
    const used = adder.nodesOf(candidates)
    for (const node of used) perNode[node] = adder.leastLogFactor(tile, node)
    const heavy = adder.addUpLogs(candidates)
    for (const node of used) {
      perNode[node] = adder.logFactor(tile.nearestSquare(nodes.x[node], nodes.y[node]))
    }
    // A node of the heavy tuple keeps its least factor: where both tuples hold it, it cancels out.
    for (const node of this.groups[heavy]) perNode[node] = adder.leastLogFactor(tile, node)
    adder.addUpLogs(candidates)
    const size = this.boundIn(tile, heavy)
    const pieces = candidates.filter((piece) => {
      const effect = perPiece[piece] + Math.log(1 + size + this.boundIn(tile, piece))
      return effect - perPiece[heavy] > NEGLIGIBLE_LOG_SHARE
    })
    return {pieces, logUnit: Math.max(floor, perPiece[heavy])}
  }

  boundIn(tile, piece) {
    const {centreX, centreY} = this.polynomials[piece]
    const reachX = Math.abs(centreX - tile.centreX) + tile.halfWidth
    const reachY = Math.abs(centreY - tile.centreY) + tile.halfHeight
    return this.bounds[piece].at(reachX, reachY)
  }

  // Interpolation on p Chebyshev points within ±h errs by about (h/2)^p / p! times the p-th
  // derivative. Return that error for a tuple's term w P, as a share of the term itself.
  farFieldError(tile, piece) {
    let sum = 0
    let greatest = 0
    for (const node of this.groups[piece]) {
      sum += this.inverseDistances[node]
      greatest = Math.max(greatest, this.inverseDistances[node])
    }
    const slope = 2 * this.adder.halfMu * sum + this.polynomials[piece].degree * greatest
    const half = Math.max(tile.halfWidth, tile.halfHeight)
    let error = 1
    for (let k = 0; k < FAR_POINTS_PER_SIDE; k++)
      error *= (half * (slope + k * greatest)) / (2 * k + 2)
    return error
  }
}

// For each node, return the tuple that holds it and lies most tightly around it.
function tightestTuples({nodes, groups}) {
  const tightest = new Int32Array(nodes.count)
  const leastSpread = new Float64Array(nodes.count).fill(Infinity)
  groups.forEach((group, piece) => {
    const x = sumOf(group.map((node) => nodes.x[node])) / group.length
    const y = sumOf(group.map((node) => nodes.y[node])) / group.length
    const squares = group.map((node) => nodes.squaredDistance(node, x, y))
    const meanSquare = sumOf(squares) / group.length
    group.forEach((node, k) => {
      // This is the mean squared distance from the node to the tuple's nodes.
      const spread = meanSquare + squares[k]
      if (spread >= leastSpread[node]) return
      leastSpread[node] = spread
      tightest[node] = piece
    })
  })
  return tightest
}
