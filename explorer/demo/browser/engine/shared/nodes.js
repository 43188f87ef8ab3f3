// The nodes with their values, checked and scaled to the "unit frame" in which every method works.
//
// In the unit frame the nodes span about 1, so no result depends on the unit of length. The scale
// is a power of two, and the origin moves only where that subtraction is exact. So no digit is
// lost, and equal distances stay equal. Points on a line are points of the plane with y = 0.
import {greatestOf, indicesBelow, leastOf} from "./lists.js"
import {Refusal} from "./refusal.js"
import {boxAround, KdTree} from "./tree.js"

export class NodeSet {
  constructor({points, values, gradients = null}) {
    checkSamples(points, values, gradients)
    this.count = points.length
    this.dimensions = points[0].length
    this.all = indicesBelow(this.count)

    const x = Float64Array.from(points, (point) => point[0])
    const y = Float64Array.from(points, (point) => point[1] ?? 0)
    const {lower, upper} = boxAround(x, y, this.all)
    const sides = [upper[0] - lower[0], upper[1] - lower[1]]
    this.origin = sides.map((side, axis) => {
      const nearestZero = Math.min(Math.max(0, lower[axis]), upper[axis])
      return side <= Math.abs(nearestZero) ? nearestZero : 0
    })
    this.scale = 2 ** Math.round(Math.log2(greatestOf(sides) || 1))
    this.x = x.map((at) => (at - this.origin[0]) / this.scale)
    this.y = y.map((at) => (at - this.origin[1]) / this.scale)
    this.lower = this.toUnit(lower)
    this.upper = this.toUnit(upper)
    this.tree = new KdTree(this.x, this.y, this.all)

    // This is the round-off error of a coordinate, which grows with the distance from zero.
    const largest = greatestOf([...lower, ...upper].map(Math.abs))
    this.rounding = (Number.EPSILON * 2 ** Math.floor(Math.log2(largest))) / this.scale

    this.values = Float64Array.from(values)
    this.middle = leastOf(values) / 2 + greatestOf(values) / 2
    this.span = greatestOf(values) - leastOf(values) || 1
    this.gradients = gradients?.map((slopes) => slopes.map((slope) => slope * this.scale)) ?? null
  }

  toUnit([x, y = 0]) {
    return [(x - this.origin[0]) / this.scale, (y - this.origin[1]) / this.scale]
  }

  fromUnit(point) {
    return point.slice(0, this.dimensions).map((at, axis) => at * this.scale + this.origin[axis])
  }

  squaredDistance(node, x, y) {
    const dx = this.x[node] - x
    const dy = this.y[node] - y
    return dx * dx + dy * dy
  }

  // Return the `count` nodes nearest to a node, and their distances. That node itself comes first.
  around(node, count, maxNorm = false) {
    return this.tree.nearest(this.x[node], this.y[node], count, maxNorm)
  }
}

function checkSamples(points, values, gradients) {
  if (points.length === 0) throw new Refusal("There are no nodes. Add at least one.")
  const dimensions = points[0].length
  if (dimensions !== 1 && dimensions !== 2) {
    throw new Refusal("This page fits only points on a line or in a plane.")
  }
  if (values.length !== points.length) throw new Refusal("Every node needs exactly one value.")
  const isComplete = (numbers) => numbers?.length === dimensions && numbers.every(Number.isFinite)
  const nodeAtPlace = new Map()
  points.forEach((point, node) => {
    if (!isComplete(point) || !Number.isFinite(values[node])) {
      throw new Refusal(`Node ${node} has a coordinate or a value that is not a number.`)
    }
    if (gradients && !isComplete(gradients[node])) {
      throw new Refusal(`The gradient at node ${node} is not a number.`)
    }
    const place = point.join()
    if (nodeAtPlace.has(place)) {
      throw new Refusal(
        `Nodes ${nodeAtPlace.get(place)} and ${node} are at the same place. ` +
          "Move or remove one of them.",
      )
    }
    nodeAtPlace.set(place, node)
  })
}
