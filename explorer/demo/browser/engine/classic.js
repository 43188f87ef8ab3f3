// Shepard's original method, also called inverse distance weighting (IDW):
//
//   S(x) = Σ w_i f_i / Σ w_i,   w_i = |x - x_i|^(-mu).
//
// It is the blend in which each tuple is a single node, and each polynomial is that node's value.
import {Blend} from "./shared/blend.js"
import {quickPower} from "./shared/blend-sums.js"
import {Polynomial} from "./shared/polynomials.js"

export function fitClassic(nodes, {mu = 2, neighbors = null}) {
  const singles = nodes.all.map((node) => [node])
  const constants = nodes.all.map((node) => new Polynomial(0, [nodes.values[node]], 0, 0))
  if (neighbors === null || neighbors >= nodes.count) {
    return new Blend(nodes, "node", singles, constants, mu)
  }
  return new NearestBlend(nodes, singles, constants, mu, neighbors)
}

// Only the nearest nodes count, as in GIS tools. The surface jumps where those nodes change.
class NearestBlend extends Blend {
  constructor(nodes, singles, constants, mu, neighbors) {
    super(nodes, "node", singles, constants, mu)
    this.neighbors = neighbors
  }

  relativeWeights(x, y) {
    const {nodes: nearest, distances} = this.nodes.tree.nearest(x, y, this.neighbors)
    const weights = new Float64Array(this.nodes.count)
    nearest.forEach((node, rank) => {
      weights[node] = rank === 0 ? 1 : (distances[0] / distances[rank]) ** this.mu
    })
    return weights
  }

  // Return the nodes that count at a node's own place, and the distance to the farthest of them.
  neighbourhood(node) {
    const {nodes: neighbours, distances} = this.nodes.around(node, this.neighbors)
    return {neighbours, radius: distances.at(-1) * this.nodes.scale}
  }

  // The rest of this class only makes pictures quicker.
  fill(grid) {
    this.fillWithMeans(grid, this.nodes.values)
  }

  fillWeight(grid, piece) {
    const indicator = this.nodes.values.map((_, node) => (node === piece ? 1 : 0))
    this.fillWithMeans(grid, indicator)
  }

  fillWithMeans(grid, values) {
    const {nodes, neighbors, mu} = this
    for (const tile of grid.tiles(12)) {
      // No node beyond this reach can be among the nearest nodes of any pixel in the tile.
      const {centreX, centreY, halfWidth, halfHeight} = tile
      const farthest = nodes.tree.nearest(centreX, centreY, neighbors).distances.at(-1)
      const reach = (farthest + 2 * Math.hypot(halfWidth, halfHeight)) * (1 + 1e-9)
      const near = nodes.all.filter((k) => nodes.squaredDistance(k, centreX, centreY) <= reach ** 2)
      const squares = new Float64Array(near.length)
      tile.fill((x, y) => {
        sortByDistance(nodes, near, squares, x, y)
        // The tree decides between nodes that tie for the last place, as it does for `value`.
        const isTied = near.length > neighbors && squares[neighbors] === squares[neighbors - 1]
        const nearest = isTied ? nodes.tree.nearest(x, y, neighbors).nodes : near
        let sum = values[nearest[0]]
        let total = 1
        for (let rank = 1; rank < neighbors; rank++) {
          const weight = quickPower(squares[0] / squares[rank], mu / 2)
          sum += weight * values[nearest[rank]]
          total += weight
        }
        return sum / total
      })
    }
  }
}

// Insertion sort is quick here, because the order hardly changes from one pixel to the next.
function sortByDistance(nodes, near, squares, x, y) {
  for (let next = 0; next < near.length; next++) {
    const node = near[next]
    const square = nodes.squaredDistance(node, x, y)
    let place = next
    for (; place > 0 && squares[place - 1] > square; place--) {
      near[place] = near[place - 1]
      squares[place] = squares[place - 1]
    }
    near[place] = node
    squares[place] = square
  }
}
