// Ordinary kriging on one group of m nodes. With C the nodes' correlations plus the nugget,
// C = L Lᵀ, a = L⁻¹ 1, b = L⁻¹ f, and k(x) the correlations between x and the nodes:
//
//   mean = aᵀb / aᵀa     q = |b - mean a|²     c = L⁻ᵀ (b - mean a)     s(x) = mean + k(x)ᵀc
import {cholesky, dotProduct, solveLower, solveTransposed, zeroMatrix} from "./algebra.js"

// This is added to every nugget, so that C stays positive definite in spite of round-off error.
const KRIGING_JITTER = 1e-11
// Correlations are as good as zero beyond this t, and numbers nearer to zero are slow to work with.
const FARTHEST_T = 100

// The Matérn correlation is e⁻ᵗ for smoothness 1/2, (1 + t) e⁻ᵗ for 3/2 and (1 + t + t²/3) e⁻ᵗ for
// 5/2, where t = √(2 smoothness) |A (x - x')| / length. The matrix A = exp [[a, b], [b, -a]], made
// of the `strain` [a, b], stretches one direction and squeezes the other. Before that, each axis is
// multiplied by its entry in `scales`.
export class Matern {
  constructor({smoothness, length, nugget, strain, scales}) {
    this.nugget = nugget
    this.linear = smoothness > 1 ? 1 : 0
    this.square = smoothness > 2 ? 1 / 3 : 0
    const [a, b] = strain
    const rate = Math.hypot(a, b)
    const shear = rate > 0 ? Math.sinh(rate) / rate : 0
    const factor = Math.sqrt(2 * smoothness) / length
    this.xx = factor * (Math.cosh(rate) + shear * a) * scales[0]
    this.xy = factor * shear * b * scales[1]
    this.yx = factor * shear * b * scales[0]
    this.yy = factor * (Math.cosh(rate) - shear * a) * scales[1]
  }

  at(dx, dy) {
    const u = this.xx * dx + this.xy * dy
    const v = this.yx * dx + this.yy * dy
    const t = Math.min(Math.sqrt(u * u + v * v), FARTHEST_T)
    return (1 + (this.linear + this.square * t) * t) * Math.exp(-t)
  }
}

// Values are taken as shares of their range, so that their squares cannot overflow.
export class Kriging {
  constructor(nodes, members, matern, lower = zeroMatrix(members.length, members.length)) {
    this.nodes = nodes
    this.matern = matern
    this.lower = lower
    const size = members.length
    const [x, y, b] = [0, 1, 2].map(() => new Float64Array(size))
    for (let row = 0; row < size; row++) {
      x[row] = nodes.x[members[row]]
      y[row] = nodes.y[members[row]]
      b[row] = (nodes.values[members[row]] - nodes.values[members[0]]) / nodes.span
      for (let column = 0; column < row; column++) {
        lower[row][column] = matern.at(x[row] - x[column], y[row] - y[column])
      }
      lower[row][row] = 1 + matern.nugget + KRIGING_JITTER
    }
    this.x = x
    this.y = y
    cholesky(lower, KRIGING_JITTER)

    this.a = solveLower(lower, new Float64Array(size).fill(1))
    solveLower(lower, b)
    this.precision = dotProduct(this.a, this.a)
    const mean = dotProduct(this.a, b) / this.precision
    for (let row = 0; row < size; row++) b[row] -= mean * this.a[row]
    this.misfit = dotProduct(b, b)
    this.coefficients = solveTransposed(lower, b)
    this.mean = nodes.values[members[0]] + mean * nodes.span
  }

  // This is ½ ln det C + ½ ln aᵀa, the part of the likelihood that does not depend on the values.
  get penalty() {
    let sum = Math.log(this.precision) / 2
    for (let row = 0; row < this.lower.length; row++) sum += Math.log(this.lower[row][row])
    return sum
  }

  get fieldVariance() {
    return this.misfit / (this.x.length - 1)
  }

  at(x, y) {
    const {matern, coefficients} = this
    let sum = 0
    for (let k = 0; k < coefficients.length; k++) {
      sum += coefficients[k] * matern.at(x - this.x[k], y - this.y[k])
    }
    return this.mean + sum * this.nodes.span
  }

  // A new measurement has the variance q / (m - 1) · (1 + nugget - zᵀz + (1 - zᵀa)² / aᵀa),
  // where z = L⁻¹ k(x). The last term is there because the mean is itself an estimate.
  varianceAt(x, y) {
    const {matern, a} = this
    this.z ??= new Float64Array(a.length)
    for (let k = 0; k < a.length; k++) this.z[k] = matern.at(x - this.x[k], y - this.y[k])
    const z = solveLower(this.lower, this.z)
    const share =
      1 + matern.nugget - dotProduct(z, z) + (1 - dotProduct(z, a)) ** 2 / this.precision
    return Math.max(share, 0) * this.fieldVariance
  }
}
