// Patches: overlapping boxes of a few nodes each, with weights that fall smoothly to zero.

export const MOST_NODES_IN_A_CELL = 48
const PATCH_SIZE = 64
// A cell is widened at both ends of each axis by this share of its side.
const PATCH_OVERLAP = 0.25
// No correlation can tell nodes apart that are closer than this.
const LEAST_CELL_SIDE = 1e-13

// Halve the nodes' box until each widened cell holds few enough nodes, and return the patches.
export function cutIntoPatches(nodes, arranged) {
  const patches = []
  const halve = (cell, candidates, earlier) => {
    const widened = widenedCell(cell)
    const isWithin = (at, axis) => widened.lower[axis] <= at && at <= widened.upper[axis]
    const inside = candidates.filter(
      (node) => isWithin(nodes.x[node], 0) && isWithin(nodes.y[node], 1),
    )
    const halvings = [...earlier, {cell, widened, inside}]
    const sides = cell.upper.map((at, axis) => (at - cell.lower[axis]) * arranged.factors[axis])
    const axis = sides[1] > sides[0] * (1 + 1e-9) ? 1 : 0
    if (inside.length <= MOST_NODES_IN_A_CELL || sides[axis] <= LEAST_CELL_SIDE) {
      patches.push(new Patch(nodes, arranged, halvings))
      return
    }
    const middle = (cell.lower[axis] + cell.upper[axis]) / 2
    const cut = (corner) => corner.map((at, k) => (k === axis ? middle : at))
    halve({lower: cell.lower, upper: cut(cell.upper)}, inside, halvings)
    halve({lower: cut(cell.lower), upper: cell.upper}, inside, halvings)
  }
  halve({lower: nodes.lower, upper: nodes.upper}, nodes.all, [])
  return patches
}

function widenedCell({lower, upper}) {
  const margin = (axis) => PATCH_OVERLAP * (upper[axis] - lower[axis])
  return {
    lower: lower.map((at, axis) => at - margin(axis)),
    upper: upper.map((at, axis) => at + margin(axis)),
  }
}

class Patch {
  // `halvings` lists the cells from the nodes' whole box down to the patch's own cell.
  constructor(nodes, arranged, halvings) {
    this.halvings = halvings
    const {cell, widened, inside} = halvings.at(-1)
    // The nodes nearest the centre top the patch up, so that it sees a little beyond its edge.
    const [x, y] = cell.lower.map((at, axis) => (at + cell.upper[axis]) / 2)
    const nearest = arranged.nearest(x, y, PATCH_SIZE)
    this.members = [...new Set([...inside, ...nearest])].slice(0, PATCH_SIZE)
    // At the edge of the nodes' box the weight never falls, so the blend is defined everywhere.
    this.starts = widened.lower.map((at, k) => (cell.lower[k] > nodes.lower[k] ? at : -Infinity))
    this.ends = widened.upper.map((at, k) => (cell.upper[k] < nodes.upper[k] ? at : Infinity))
    this.ramps = cell.upper.map((at, k) => 2 * PATCH_OVERLAP * (at - cell.lower[k]))
  }

  weightAt(x, y) {
    return this.weightAlong(0, x) * this.weightAlong(1, y)
  }

  // The weight is 6t⁵ - 15t⁴ + 10t³, where t rises from 0 at the widened edge to 1 within the cell.
  weightAlong(axis, at) {
    const depth = Math.min(at - this.starts[axis], this.ends[axis] - at)
    if (depth <= 0) return 0
    const t = Math.min(depth / this.ramps[axis], 1)
    return t * t * t * (10 + t * (6 * t - 15))
  }

  reaches({xs, ys}) {
    const {starts, ends} = this
    return starts[0] < xs.at(-1) && xs[0] < ends[0] && starts[1] < ys.at(-1) && ys[0] < ends[1]
  }
}
