// Wider searches, for nodes whose nearest neighbours all lie on one survey line.
//
// A thinned set keeps at most one node in each cell of a mesh. That removes nodes from crowded
// lines and keeps isolated nodes, so the same number of neighbours reaches across to other lines.
import {quantileOf} from "./lists.js"
import {KdTree} from "./tree.js"

const COARSENING = 1.3
// Cells are listed in the order of this scrambled number. Any order would do, but the order decides
// which node of a cell is kept, so it has to be the order of the Python engine.
const CELL_SCRAMBLER = 6364136223846793005n

// Return ever smaller sets of more than `fewest` nodes. Each set is a function (seed, count), which
// returns the seed and then its `count` nearest other nodes in the set.
export function thinnedSets(nodes, fewest) {
  const stride = Math.floor(nodes.count / 200) + 1
  const sample = nodes.all.filter((node) => node % stride === 0)
  const gaps = sample.map((node) => nodes.around(node, 2).distances[1])
  let cell = Math.max(quantileOf(gaps, 0.25), 1e-15)
  let kept = nodes.all
  let lastSize = nodes.count
  const sets = []
  while (kept.length > fewest) {
    cell *= COARSENING
    kept = onePerCell(nodes, kept, cell)
    if (kept.length > fewest && kept.length < 0.85 * lastSize) {
      lastSize = kept.length
      sets.push(searchAmong(nodes, kept))
    }
  }
  return sets
}

function onePerCell(nodes, members, cell) {
  const firstInCell = new Map()
  for (const node of members) {
    const column = BigInt(Math.floor((nodes.x[node] - nodes.lower[0]) / cell))
    const row = BigInt(Math.floor((nodes.y[node] - nodes.lower[1]) / cell))
    const key = nodes.dimensions === 1 ? column : BigInt.asIntN(64, column * CELL_SCRAMBLER + row)
    if (!firstInCell.has(key)) firstInCell.set(key, node)
  }
  return Array.from(BigInt64Array.from(firstInCell.keys()).sort(), (key) => firstInCell.get(key))
}

function searchAmong(nodes, members) {
  const tree = new KdTree(nodes.x, nodes.y, members)
  return (seed, count) => {
    const found = tree.nearest(nodes.x[seed], nodes.y[seed], count + 1).nodes
    return found[0] === seed ? found : [seed, ...found.slice(0, -1)]
  }
}
