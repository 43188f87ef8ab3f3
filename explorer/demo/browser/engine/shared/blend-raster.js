// A quicker way to the values of blend.js on a grid of pixels. The method needs nothing from here.
//
// The grid is cut into ever smaller tiles, and each tile drops the tuples that cannot matter in it.
import {indicesBelow} from "./lists.js"
import {Polynomial} from "./polynomials.js"

// A tuple is dropped where it cannot move the value by this share of the data's range.
const NEGLIGIBLE_LOG_SHARE = Math.log(1e-8)
const SMALLEST_TILE_SIDE = 8
// While mu times the tuple's size is at most this, a plain product of powers seldom underflows.
const MOST_GENTLE_STEEPNESS = 24
const LEAST_SAFE_TOTAL = 1e-250
// This stands in for the logarithm of zero, so that differences of logarithms stay finite.
const LOG_AT_A_NODE = -1e6

export class BlendPainter {
  constructor({nodes, groups, mu}, polynomials, middle, span) {
    this.nodes = nodes
    this.size = groups[0].length
    this.members = new Int32Array(groups.length * this.size)
    for (let piece = 0; piece < groups.length; piece++) {
      this.members.set(groups[piece], piece * this.size)
    }
    this.halfMu = mu / 2
    this.isGentle = mu * this.size <= MOST_GENTLE_STEEPNESS
    this.polynomials = polynomials
    // With all its coefficients made positive, a polynomial bounds the size of the original.
    this.bounds = polynomials.map(({degree, coefficients, shrink}) => {
      const sizes = coefficients.map((each, k) => Math.abs(k === 0 ? each - middle : each) / span)
      return new Polynomial(degree, sizes, 0, 0, 1 / shrink)
    })
    this.perNode = new Float64Array(nodes.count)
    this.perPiece = new Float64Array(groups.length)
    this.logSizes = new Float64Array(groups.length)
  }

  paint(tile, candidates = indicesBelow(this.polynomials.length)) {
    const pieces = this.piecesThatMatter(tile, candidates)
    const side = Math.max(tile.xs.length, tile.ys.length)
    // Smaller tiles are worth their cost only while they may still drop something.
    const dropsNothing = pieces.length === this.polynomials.length && side <= 4 * SMALLEST_TILE_SIDE
    if (side > SMALLEST_TILE_SIDE && !(dropsNothing && this.isGentle)) {
      for (const part of tile.tiles(Math.ceil(side / 2))) this.paint(part, pieces)
      return
    }
    const used = this.nodesOf(pieces)
    if (this.isGentle) tile.fill((x, y) => this.byProducts(pieces, used, x, y))
    else tile.fill((x, y) => this.byLogarithms(pieces, used, x, y))
  }

  nodesOf(pieces) {
    const {members, size} = this
    const isUsed = new Uint8Array(this.nodes.count)
    const used = []
    for (const piece of pieces) {
      for (let k = piece * size; k < (piece + 1) * size; k++) {
        if (!isUsed[members[k]]) used.push(members[k])
        isUsed[members[k]] = 1
      }
    }
    return used
  }

  logOfWeightFactor(square) {
    return square > 0 ? -this.halfMu * Math.log(square) : -LOG_AT_A_NODE
  }

  // Add up `perNode` over each tuple's nodes into `perPiece`, and return the greatest sum's tuple.
  addUp(pieces) {
    const {members, size, perNode, perPiece} = this
    let heaviest = pieces[0]
    for (let n = 0; n < pieces.length; n++) {
      const piece = pieces[n]
      let sum = 0
      for (let k = piece * size; k < (piece + 1) * size; k++) sum += perNode[members[k]]
      perPiece[piece] = sum
      if (sum > perPiece[heaviest]) heaviest = piece
    }
    return heaviest
  }

  // Compare the most that each tuple can weigh in the tile with the least that a heavy tuple does.
  piecesThatMatter(tile, pieces) {
    const {nodes, members, size, perNode, perPiece, logSizes} = this
    const used = this.nodesOf(pieces)
    const least = (node) =>
      this.logOfWeightFactor(tile.farthestSquare(nodes.x[node], nodes.y[node]))
    const most = (node) => this.logOfWeightFactor(tile.nearestSquare(nodes.x[node], nodes.y[node]))
    for (const node of used) perNode[node] = least(node)
    const heavy = this.addUp(pieces)
    // A node of the heavy tuple keeps its least factor: where both tuples hold it, it cancels out.
    const shared = members.subarray(heavy * size, (heavy + 1) * size)
    for (const node of used) perNode[node] = most(node)
    for (const node of shared) perNode[node] = least(node)
    this.addUp(pieces)
    // Dropping a tuple moves the value by its share times its polynomial's distance from the blend.
    const sizeOfHeavy = this.boundIn(tile, heavy)
    return pieces.filter((piece) => {
      logSizes[piece] = Math.log(1 + sizeOfHeavy + this.boundIn(tile, piece))
      return perPiece[piece] + logSizes[piece] > perPiece[heavy] + NEGLIGIBLE_LOG_SHARE
    })
  }

  boundIn(tile, piece) {
    const {centreX, centreY} = this.polynomials[piece]
    const reachX = Math.abs(centreX - tile.centreX) + tile.halfWidth
    const reachY = Math.abs(centreY - tile.centreY) + tile.halfHeight
    return this.bounds[piece].at(reachX, reachY)
  }

  byLogarithms(pieces, used, x, y) {
    const {nodes, polynomials, perNode, perPiece, logSizes} = this
    for (let n = 0; n < used.length; n++) {
      perNode[used[n]] = this.logOfWeightFactor(nodes.squaredDistance(used[n], x, y))
    }
    const greatest = perPiece[this.addUp(pieces)]
    let sum = 0
    let total = 0
    for (let n = 0; n < pieces.length; n++) {
      const piece = pieces[n]
      const log = perPiece[piece] - greatest
      if (log + logSizes[piece] < NEGLIGIBLE_LOG_SHARE) continue
      const weight = Math.exp(log)
      sum += weight * polynomials[piece].at(x, y)
      total += weight
    }
    return sum / total
  }

  // This takes one power per node, where `byLogarithms` also takes an exponential per tuple.
  byProducts(pieces, used, x, y) {
    const {nodes, polynomials, members, size, perNode, halfMu} = this
    for (let n = 0; n < used.length; n++) {
      perNode[used[n]] = quickPower(1 / nodes.squaredDistance(used[n], x, y), halfMu)
    }
    let sum = 0
    let total = 0
    for (let n = 0; n < pieces.length; n++) {
      const piece = pieces[n]
      let weight = 1
      for (let k = piece * size; k < (piece + 1) * size; k++) weight *= perNode[members[k]]
      sum += weight * polynomials[piece].at(x, y)
      total += weight
    }
    const isSafe = total > LEAST_SAFE_TOTAL && Number.isFinite(total) && Number.isFinite(sum)
    return isSafe ? sum / total : this.byLogarithms(pieces, used, x, y)
  }
}

// Return base ** exponent. The usual exponents are many times quicker without a general power.
export function quickPower(base, exponent) {
  if (exponent === 1) return base
  if (exponent === 2) return base * base
  if (exponent === 0.5) return Math.sqrt(base)
  if (exponent === 1.5) return base * Math.sqrt(base)
  return Math.exp(exponent * Math.log(base))
}
