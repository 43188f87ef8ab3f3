// The nodes as the kernel method sees them when it decides which nodes are neighbours. They are
// sorted by position, so that nothing depends on the order in which they were given, and each axis
// is multiplied by a power of two.
import {indexOfGreatest, indicesBelow} from "./lists.js"
import {boxAround, KdTree} from "./tree.js"

const ONE_GROUP_UP_TO = 160
const GROUP_SIZE = 64
const MOST_GROUPS = 24

export class Arrangement {
  constructor(nodes, scales = [1, 1], members = nodes.all) {
    this.nodes = nodes
    this.factors = scales.map((scale) => 2 ** Math.round(Math.log2(scale)))
    this.x = nodes.x.map((at) => at * this.factors[0])
    this.y = nodes.y.map((at) => at * this.factors[1])
    this.order = [...members].sort((a, b) => nodes.x[a] - nodes.x[b] || nodes.y[a] - nodes.y[b])
    this.tree = new KdTree(this.x, this.y, this.order)
  }

  // Return the arrangement of `count` of the nodes. The golden ratio spreads them evenly.
  thinned(count) {
    const shares = indicesBelow(count).map((k) => (k * ((Math.sqrt(5) - 1) / 2)) % 1)
    const kept = shares.map((share) => this.order[Math.floor(share * this.order.length)])
    return new Arrangement(this.nodes, this.factors, new Set(kept))
  }

  // Return the nodes that are nearest to a point of the unit frame.
  nearest(x, y, count) {
    return this.tree.nearest(x * this.factors[0], y * this.factors[1], count).nodes
  }

  around(node, count) {
    return this.nearest(this.nodes.x[node], this.nodes.y[node], count)
  }

  // Return the width and the height of the box around these nodes.
  sidesAround(members) {
    const {lower, upper} = boxAround(this.x, this.y, members)
    return [upper[0] - lower[0], upper[1] - lower[1]]
  }

  // Return groups of neighbouring nodes from all over. A small set is one group.
  groups(most = MOST_GROUPS) {
    if (this.order.length <= ONE_GROUP_UP_TO) return [this.order]
    const count = Math.min(most, Math.ceil((2 * this.order.length) / GROUP_SIZE))
    return this.spreadSeeds(this.order, count).map((seed) => this.around(seed, GROUP_SIZE))
  }

  // Cut the members into `count` compact parts of equal size, and return a node of each.
  spreadSeeds(members, count) {
    const {x, y} = this
    if (count === 1) {
      const {lower, upper} = boxAround(x, y, members)
      const [middleX, middleY] = lower.map((at, axis) => (at + upper[axis]) / 2)
      const closeness = members.map(
        (node) => -((x[node] - middleX) ** 2 + (y[node] - middleY) ** 2),
      )
      return [members[indexOfGreatest(closeness)]]
    }
    const along = [x, y][indexOfGreatest(this.sidesAround(members))]
    const sorted = [...members].sort((one, other) => along[one] - along[other])
    const half = Math.floor(count / 2)
    const cut = Math.floor((sorted.length * half) / count)
    return [
      ...this.spreadSeeds(sorted.slice(0, cut), half),
      ...this.spreadSeeds(sorted.slice(cut), count - half),
    ]
  }
}
