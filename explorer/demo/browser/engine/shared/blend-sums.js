// Adds up Σ w P and Σ w over chosen tuples, on a small grid. blend-raster.js chooses the tuples.
import {GridSums} from "./far-field.js"

// This stands in for the logarithm of an infinite factor, so that differences stay finite.
const LOG_AT_A_NODE = 1e6
// A product of factors is safe from underflow while its logarithm stays above this.
const LEAST_SAFE_LOG = -650
// A tuple's weight is as good as zero if its logarithm is this far below the greatest.
const VANISHING_LOG = -80

export class TupleAdder {
  constructor({nodes, groups, mu}, polynomials) {
    this.nodes = nodes
    this.polynomials = polynomials
    this.halfMu = mu / 2
    this.size = groups[0].length
    this.members = new Int32Array(groups.length * this.size)
    for (let piece = 0; piece < groups.length; piece++) {
      this.members.set(groups[piece], piece * this.size)
    }
    // These arrays are used again for every tile, as making new ones would be slow.
    this.isUsed = new Uint8Array(nodes.count)
    this.perNode = new Float64Array(nodes.count)
    this.perPiece = new Float64Array(groups.length)
    this.rowOfNode = new Int32Array(nodes.count)
    this.factors = new Float64Array(0)
    this.inU = new Float64Array(polynomials[0].degree + 3)
  }

  // Return the nodes that are in any of these tuples.
  nodesOf(pieces) {
    const {members, size, isUsed} = this
    const used = []
    for (const piece of pieces) {
      for (let k = piece * size; k < (piece + 1) * size; k++) {
        if (!isUsed[members[k]]) used.push(members[k])
        isUsed[members[k]] = 1
      }
    }
    for (const node of used) isUsed[node] = 0
    return used
  }

  // Return the logarithm of a node's factor in a weight, given the squared distance to that node.
  logFactor(square) {
    return square > 0 ? -this.halfMu * Math.log(square) : LOG_AT_A_NODE
  }

  leastLogFactor(tile, node) {
    return this.logFactor(tile.farthestSquare(this.nodes.x[node], this.nodes.y[node]))
  }

  // Add up `perNode` over each tuple's nodes into `perPiece`, and return the greatest sum's tuple.
  addUpLogs(pieces) {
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

  // Fill a tile with the blend of these tuples and of the far field, which may be null.
  paint(tile, pieces, far, logUnit) {
    const used = this.nodesOf(pieces)
    const near = new GridSums(tile.xs, tile.ys, logUnit)
    const distant = new GridSums(tile.xs, tile.ys, logUnit)
    if (far) distant.addInterpolated(far)
    const isAdded = this.addByProducts(near, pieces, used)
    tile.fill((x, y, column, row) => {
      const k = row * tile.xs.length + column
      const sum = near.sums[k] + distant.sums[k]
      const total = near.totals[k] + distant.totals[k]
      // The products overflow at a node, and also close to a node if mu is high.
      if (isAdded && Number.isFinite(sum + total)) return sum / total
      const farHere = {sum: distant.sums[k], total: distant.totals[k], logUnit}
      return this.byLogarithms(pieces, used, x, y, farHere)
    })
  }

  // Return the blend at one point. This is slow, but no weight can overflow.
  byLogarithms(pieces, used, x, y, far) {
    const {nodes, polynomials, perNode, perPiece} = this
    for (const node of used) perNode[node] = this.logFactor(nodes.squaredDistance(node, x, y))
    const greatest = Math.max(perPiece[this.addUpLogs(pieces)] ?? -Infinity, far.logUnit)
    let sum = far.sum * Math.exp(far.logUnit - greatest)
    let total = far.total * Math.exp(far.logUnit - greatest)
    for (const piece of pieces) {
      if (perPiece[piece] - greatest < VANISHING_LOG) continue
      const weight = Math.exp(perPiece[piece] - greatest)
      sum += weight * polynomials[piece].at(x, y)
      total += weight
    }
    return sum / total
  }

  // Add the tuples to a GridSums by plain products, or return false if those might underflow.
  addByProducts(grid, pieces, used) {
    if (!this.tabulateFactors(grid, used)) return false
    const count = grid.sums.length
    for (const piece of pieces) {
      const start = this.size === 1 ? this.rowOfNode[this.members[piece]] : this.weigh(piece, count)
      this.addPolynomial(grid, this.polynomials[piece], start)
    }
    return true
  }

  // Fill `factors` with one row per node, which holds that node's factor at each point of the grid.
  // Before them come a row for a tuple's weights and a row of ones.
  tabulateFactors({xs, ys, logUnit}, used) {
    const {nodes, halfMu, size, rowOfNode} = this
    const count = xs.length * ys.length
    const needed = (used.length + 2) * count
    if (this.factors.length < needed) this.factors = new Float64Array(2 * needed)
    const factors = this.factors.fill(1, count, 2 * count)
    // A tuple whose nodes all have this squared distance gets the weight 1.
    const unitSquare = Math.exp(-logUnit / (halfMu * size))
    let at = 2 * count
    let farthest = 0
    for (const node of used) {
      rowOfNode[node] = at
      const x = nodes.x[node]
      const y = nodes.y[node]
      for (let row = 0; row < ys.length; row++) {
        const dy = ys[row] - y
        for (let column = 0; column < xs.length; column++) {
          const dx = xs[column] - x
          const square = dx * dx + dy * dy
          if (square > farthest) farthest = square
          factors[at++] = quickPower(unitSquare / square, halfMu)
        }
      }
    }
    return halfMu * size * Math.log(unitSquare / farthest) > LEAST_SAFE_LOG
  }

  // Multiply a tuple's rows of factors into the first row, and return where that row starts.
  // Taking three nodes in each pass saves most of the reading and writing.
  weigh(piece, count) {
    const {members, size, rowOfNode, factors} = this
    const ones = count
    const end = (piece + 1) * size
    let soFar = ones
    for (let next = piece * size; next < end; next += 3) {
      const a = rowOfNode[members[next]]
      const b = next + 1 < end ? rowOfNode[members[next + 1]] : ones
      const c = next + 2 < end ? rowOfNode[members[next + 2]] : ones
      for (let k = 0; k < count; k++) {
        factors[k] = factors[soFar + k] * factors[a + k] * (factors[b + k] * factors[c + k])
      }
      soFar = 0
    }
    return 0
  }

  // Along one row of the grid, a polynomial depends on u alone, and so it has only a few terms.
  addPolynomial({xs, ys, sums, totals}, polynomial, start) {
    const {factors, inU} = this
    const {degree, centreX, shrink} = polynomial
    for (let row = 0, k = 0; row < ys.length; row++) {
      polynomial.alongRow(ys[row], inU)
      const constant = inU[0]
      const linear = inU[1]
      const square = inU[2]
      for (let column = 0; column < xs.length; column++, k++) {
        const u = (xs[column] - centreX) * shrink
        let higher = 0
        for (let power = degree; power > 2; power--) higher = (higher + inU[power]) * u
        const weight = factors[start + k]
        sums[k] += weight * (constant + (linear + (square + higher) * u) * u)
        totals[k] += weight
      }
    }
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
