// A k-d tree, which finds the nodes nearest to a point without measuring the distance to them all.
//
// On a lattice many nodes are equally far away, and the order of the search decides which of them
// count as the nearest. This tree splits and searches in the same order as SciPy's cKDTree, which
// the Python engine uses, so that both engines choose the same neighbours.
import {Heap} from "./heap.js"
import {greatestOf, leastOf} from "./lists.js"

const LEAF_SIZE = 16

// Return the smallest box that holds these nodes. Its corners are [x, y].
export function boxAround(x, y, members) {
  const xs = members.map((node) => x[node])
  const ys = members.map((node) => y[node])
  return {lower: [leastOf(xs), leastOf(ys)], upper: [greatestOf(xs), greatestOf(ys)]}
}

export class KdTree {
  constructor(x, y, members) {
    this.x = x
    this.y = y
    this.box = boxAround(x, y, members)
    this.root = this.branch([...members])
  }

  // Halve the nodes' box across its longer side, until few enough nodes are left for a leaf.
  branch(members) {
    const leaf = {members, axis: 0, middle: 0, below: null, above: null}
    if (members.length <= LEAF_SIZE) return leaf
    const {lower, upper} = boxAround(this.x, this.y, members)
    const axis = upper[1] - lower[1] > upper[0] - lower[0] ? 1 : 0
    const along = axis === 0 ? this.x : this.y
    const middle = (lower[axis] + upper[axis]) / 2
    let front = 0
    let back = members.length - 1
    while (front <= back) {
      if (along[members[front]] < middle) front++
      else if (along[members[back]] >= middle) back--
      else [members[front], members[back]] = [members[back], members[front]]
    }
    // Nodes that differ only in their last digit have no middle between them.
    if (front === 0) return leaf
    const below = this.branch(members.slice(0, front))
    const above = this.branch(members.slice(front))
    return {members: null, axis, middle, below, above}
  }

  // Return the `count` nodes nearest to (x, y) and their distances, the nearest first.
  // With `maxNorm`, a distance is the greater of |dx| and |dy|, so the search spreads in squares.
  nearest(x, y, count, maxNorm = false) {
    // Squared distances rank the nodes just as distances do, and need no square root.
    const sizeOf = (offset) => (maxNorm ? Math.abs(offset) : offset * offset)
    const combined = (one, other) => (maxNorm ? Math.max(one, other) : one + other)
    const found = new Heap() // Its keys are negated, so that the farthest node leaves first.
    const waiting = new Heap()
    let limit = Infinity

    const {lower, upper} = this.box
    const outside = [x, y].map((at, axis) =>
      sizeOf(Math.max(0, lower[axis] - at, at - upper[axis])),
    )
    waiting.push(combined(outside[0], outside[1]), {branch: this.root, gaps: outside})
    while (waiting.size > 0 && waiting.leastKey <= limit) {
      const away = waiting.leastKey
      let {branch, gaps} = waiting.pop()
      // Go down on the point's own side of each split, and keep the other side for later.
      while (branch.members === null) {
        const offset = (branch.axis === 0 ? x : y) - branch.middle
        const gap = sizeOf(offset)
        const farAway = maxNorm ? Math.max(away, gap) : away + (gap - gaps[branch.axis])
        if (farAway <= limit) {
          const farGaps = branch.axis === 0 ? [gap, gaps[1]] : [gaps[0], gap]
          waiting.push(farAway, {branch: offset < 0 ? branch.above : branch.below, gaps: farGaps})
        }
        branch = offset < 0 ? branch.below : branch.above
      }
      for (const node of branch.members) {
        const size = combined(sizeOf(this.x[node] - x), sizeOf(this.y[node] - y))
        if (size >= limit) continue
        if (found.size === count) found.pop()
        found.push(-size, node)
        if (found.size === count) limit = -found.leastKey
      }
    }

    const nodes = []
    const distances = []
    while (found.size > 0) {
      distances.push(maxNorm ? -found.leastKey : Math.sqrt(-found.leastKey))
      nodes.push(found.pop())
    }
    return {nodes: nodes.reverse(), distances: distances.reverse()}
  }
}
