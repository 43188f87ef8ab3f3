// Σ w P / Σ w over a fit's tuples, where w is the product of a tuple's distances to the power -mu.
// The engine made the fit; `terms` is its `BlendTerms`. Weights are handled as logarithms.
const NEGLIGIBLE = 25 // a tuple is left out where its share is below e to minus this
const AT_A_NODE = 1e-300 // in place of a squared distance of zero

export class Evaluator {
  constructor(terms, nodes, mu) {
    Object.assign(this, terms, {mu})
    ;[this.count, this.size] = terms.tuples.shape
    this.unit = nodes.map((at, k) => (at - terms.origin[k % 2]) / terms.scale)
    this.degree = Math.max(...terms.powers)
    const floats = (length) => new Float64Array(length)
    ;[this.near, this.far] = [floats(nodes.length / 2), floats(nodes.length / 2)]
    ;[this.logs, this.growth] = [floats(this.count), floats(this.count)]
    ;[this.xs, this.ys] = [floats(this.degree + 1).fill(1), floats(this.degree + 1).fill(1)]
    // Each polynomial's size within its own radius, against the range of the values.
    const constants = floats(this.count).map((_, j) => terms.coefficients[j * this.width])
    const span = Math.max(...constants) - Math.min(...constants) || 1
    this.heights = constants.map((_, j) => {
      const rest = terms.coefficients.subarray(j * this.width + 1, (j + 1) * this.width)
      return Math.log(1 + rest.reduce((sum, each) => sum + Math.abs(each), 0) / span)
    })
  }

  get width() {
    return this.powers.shape[0]
  }

  // Later calls are for points in this box. It keeps the tuples that may count there, and `also`.
  restrictTo({left, right, bottom, top}, also = -1) {
    const {unit, near, far, tuples, size, count, centres, logs, growth, scale, origin} = this
    const [x, y] = [
      ((left + right) / 2 - origin[0]) / scale,
      ((bottom + top) / 2 - origin[1]) / scale,
    ]
    const reach = Math.hypot(right - left, top - bottom) / 2 / scale
    for (let i = 0; i < near.length; i++) {
      const distance = Math.sqrt((unit[2 * i] - x) ** 2 + (unit[2 * i + 1] - y) ** 2)
      near[i] = Math.log(Math.max(distance - reach, AT_A_NODE))
      far[i] = Math.log(Math.max(distance + reach, AT_A_NODE))
    }
    let surest = -Infinity
    for (let j = 0; j < count; j++) {
      let nearest = 0
      let farthest = 0
      for (let k = j * size; k < (j + 1) * size; k++) {
        nearest += near[tuples[k]]
        farthest += far[tuples[k]]
      }
      const away = Math.sqrt((centres[2 * j] - x) ** 2 + (centres[2 * j + 1] - y) ** 2) + reach
      growth[j] = this.heights[j] + this.degree * Math.log(Math.max(1, away / this.radii[j]))
      logs[j] = growth[j] - this.mu * nearest
      surest = Math.max(surest, -this.mu * farthest)
    }
    const [kept, used] = [[], new Uint8Array(near.length)]
    for (let j = 0; j < count; j++) {
      if (logs[j] < surest - NEGLIGIBLE && j !== also) continue
      kept.push(j)
      for (let k = j * size; k < (j + 1) * size; k++) used[tuples[k]] = 1
    }
    this.kept = kept
    this.used = []
    for (let i = 0; i < used.length; i++) if (used[i]) this.used.push(i)
  }

  // Leaves the kept tuples' logarithmic weights in `logs`, and returns the largest.
  weigh(x, y) {
    const {unit, near, tuples, size, logs, kept, used} = this
    const u = (x - this.origin[0]) / this.scale
    const v = (y - this.origin[1]) / this.scale
    for (let n = 0; n < used.length; n++) {
      const i = used[n]
      const [dx, dy] = [unit[2 * i] - u, unit[2 * i + 1] - v]
      near[i] = Math.log(Math.max(dx * dx + dy * dy, AT_A_NODE))
    }
    let largest = -Infinity
    for (let n = 0; n < kept.length; n++) {
      const j = kept[n]
      let sum = 0
      for (let k = j * size; k < (j + 1) * size; k++) sum += near[tuples[k]]
      logs[j] = (-this.mu / 2) * sum
      if (logs[j] > largest) largest = logs[j]
    }
    return largest
  }

  local(j, x, y) {
    const {xs, ys, powers, coefficients} = this
    if (this.degree === 0) return coefficients[j]
    const u = ((x - this.origin[0]) / this.scale - this.centres[2 * j]) / this.radii[j]
    const v = ((y - this.origin[1]) / this.scale - this.centres[2 * j + 1]) / this.radii[j]
    for (let k = 1; k < xs.length; k++) {
      xs[k] = xs[k - 1] * u
      ys[k] = ys[k - 1] * v
    }
    const width = powers.length / 2
    let sum = 0
    for (let k = 0; k < width; k++) {
      sum += coefficients[j * width + k] * xs[powers[2 * k]] * ys[powers[2 * k + 1]]
    }
    return sum
  }

  inOwnUnit(value) {
    return this.log_shift === null ? value : Math.max(Math.exp(value) - this.log_shift, 0)
  }

  value(x, y) {
    const {logs, growth, kept} = this
    const largest = this.weigh(x, y)
    let [sum, total] = [0, 0]
    for (let n = 0; n < kept.length; n++) {
      const j = kept[n]
      if (logs[j] + growth[j] < largest - NEGLIGIBLE) continue
      const weight = Math.exp(logs[j] - largest)
      sum += weight * this.local(j, x, y)
      total += weight
    }
    return this.inOwnUnit(sum / total)
  }

  weight(piece, x, y) {
    const {logs, kept} = this
    const largest = this.weigh(x, y)
    let total = 0
    for (let n = 0; n < kept.length; n++) {
      if (logs[kept[n]] > largest - NEGLIGIBLE) total += Math.exp(logs[kept[n]] - largest)
    }
    return Math.exp(logs[piece] - largest) / total
  }

  // The tuples that make up the value at one point, the heaviest first.
  probe(x, y) {
    this.restrictTo({left: x, right: x, bottom: y, top: y})
    const largest = this.weigh(x, y)
    const weights = this.kept.map((j) => Math.exp(this.logs[j] - largest))
    const total = weights.reduce((sum, each) => sum + each)
    return this.kept
      .map((piece, n) => ({piece, weight: weights[n] / total, local: this.local(piece, x, y)}))
      .sort((one, other) => other.weight - one.weight)
  }
}
