// Discrete Leja points: Gaussian elimination picks, from some candidates, the nodes on which a
// polynomial is best determined.
//
// The Vandermonde matrix has one row per candidate and one column per term. Each column's pivot is
// the candidate at which the nodes picked so far predict that term worst. The values ride along as
// a last column, so the same elimination also gives the polynomial through the picked nodes.
import {backSubstitute, zeroMatrix} from "./algebra.js"
import {greatestOf, sumOf} from "./lists.js"
import {Polynomial, termPowers} from "./polynomials.js"

// Numbers this close count as equal, so that round-off error does not decide a lattice's ties.
const LEJA_TIE = 1e-9

export class LejaPicker {
  constructor(nodes, degree) {
    this.nodes = nodes
    this.degree = degree
    this.powers = termPowers(degree, nodes.dimensions)
    this.degrees = this.powers.map(([ofU, ofV]) => ofU + ofV)
    this.matrix = [] // It is used again for every tuple, as making a new one would be slow.
  }

  // Pick a tuple from a group that starts with its seed node. The seed is always picked first.
  pick(group) {
    const {nodes, degree} = this
    const candidates = sortedFromSeed(nodes, group)
    const frame = frameAround(nodes, candidates)
    const rows = this.vandermonde(candidates, frame)
    const unpicked = [...candidates]
    const tuple = []
    const upper = []
    for (let column = 0; column < this.powers.length; column++) {
      const place = pivotPlace(rows, column)
      tuple.push(unpicked.splice(place, 1)[0])
      upper.push(rows.splice(place, 1)[0])
      eliminate(rows, upper[column], column)
    }
    const coefficients = backSubstitute(upper)
    coefficients[0] += nodes.middle
    const polynomial = new Polynomial(degree, coefficients, frame.x, frame.y, frame.radius)
    const pivots = upper.map((row, column) => Math.abs(row[column]))
    return {tuple, candidates, polynomial, pivots, score: this.score(pivots, upper)}
  }

  vandermonde(candidates, frame) {
    const {nodes, degree, powers} = this
    if (this.matrix.length < candidates.length) {
      this.matrix = zeroMatrix(candidates.length, powers.length + 1)
    }
    const ofU = new Float64Array(degree + 1).fill(1)
    const ofV = new Float64Array(degree + 1).fill(1)
    return candidates.map((node, place) => {
      for (let power = 1; power <= degree; power++) {
        ofU[power] = ofU[power - 1] * ((nodes.x[node] - frame.x) / frame.radius)
        ofV[power] = ofV[power - 1] * ((nodes.y[node] - frame.y) / frame.radius)
      }
      const row = this.matrix[place]
      for (let term = 0; term < powers.length; term++) {
        row[term] = ofU[powers[term][0]] * ofV[powers[term][1]]
      }
      row[powers.length] = nodes.values[node] - nodes.middle
      return row
    })
  }

  // The score is near 1/2 for a well-spread tuple, and near 0 if the nodes lie close to a curve.
  // The least pivot alone would miss a tilted line, whose flatness is split between two pivots.
  score(pivots, upper) {
    let score = largestCoefficient(upper) ** (-1 / this.degree)
    for (let term = 1; term < pivots.length; term++) {
      score = Math.min(score, pivots[term] ** (1 / this.degrees[term]))
    }
    return score
  }
}

// Sort a group by distance from its seed. Of equally distant nodes, the lower number comes first.
function sortedFromSeed(nodes, group) {
  const sorted = [...group]
  const squares = group.map((node) =>
    nodes.squaredDistance(node, nodes.x[group[0]], nodes.y[group[0]]),
  )
  for (let next = 2; next < group.length; next++) {
    const node = sorted[next]
    const square = squares[next]
    let place = next
    for (; place > 1; place--) {
      const isNearer = squares[place - 1] > square * (1 + LEJA_TIE)
      const winsTie = squares[place - 1] >= square * (1 - LEJA_TIE) && sorted[place - 1] > node
      if (!isNearer && !winsTie) break
      sorted[place] = sorted[place - 1]
      squares[place] = squares[place - 1]
    }
    sorted[place] = node
    squares[place] = square
  }
  return sorted
}

// Return the centre and the radius that scale the candidates into the square from -1 to 1.
function frameAround(nodes, candidates) {
  const meanOf = (along) => {
    const start = along[candidates[0]]
    return start + sumOf(candidates.map((node) => along[node] - start)) / candidates.length
  }
  const x = meanOf(nodes.x)
  const y = meanOf(nodes.y)
  const reachOf = (node) => Math.max(Math.abs(nodes.x[node] - x), Math.abs(nodes.y[node] - y))
  return {x, y, radius: greatestOf(candidates.map(reachOf))}
}

// Return the row with the largest entry in a column. A tie goes to the row nearest the seed.
function pivotPlace(rows, column) {
  let largest = 0
  for (const row of rows) largest = Math.max(largest, Math.abs(row[column]))
  let place = 0
  while (Math.abs(rows[place][column]) < largest * (1 - LEJA_TIE)) place++
  return place
}

function eliminate(rows, pivotRow, column) {
  if (pivotRow[column] === 0) return
  const width = pivotRow.length
  for (const row of rows) {
    const multiple = row[column] / pivotRow[column]
    for (let later = column + 1; later < width; later++) row[later] -= multiple * pivotRow[later]
  }
}

// Estimate how large a coefficient can get for values of ±1, by solving with the worst signs.
function largestCoefficient(upper) {
  const solution = new Float64Array(upper.length)
  let largest = 0
  for (let row = upper.length - 1; row >= 0; row--) {
    const entries = upper[row]
    if (entries[row] === 0) return Infinity
    let rest = 0
    for (let column = row + 1; column < upper.length; column++) {
      rest -= entries[column] * solution[column]
    }
    // On a lattice the rest is often zero, and then round-off error must not choose the sign.
    // It does in the Python engine, so a widened search on a lattice may end differently there.
    solution[row] = (rest + (rest < -LEJA_TIE ? -1 : 1)) / entries[row]
    largest = Math.max(largest, Math.abs(solution[row]))
  }
  return largest
}
