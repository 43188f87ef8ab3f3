// A scale for each axis, for data that are far wider than deep, such as a section of the ocean.
//
// Layers change much faster downwards than sideways. A long, narrow valley is just as thin but has
// no such layers, so the likelihood decides whether the axes are scaled.
import {Arrangement} from "./arrangement.js"
import {
  FEWEST_NODES_TO_ESTIMATE,
  Likelihood,
  likeliest,
  NEGLIGIBLE_LOSS,
  NUGGET_SEARCH,
  SMOOTHNESSES,
} from "./likelihood.js"
import {greatestOf, indexOfGreatest, leastOf} from "./lists.js"
import {nelderMead} from "./simplex.js"

// The data are thin if one axis is more than this many times as wide as the other.
const THIN_RATIO = 4
const FLAT_EXTENT = 1e-12
const GROUPS_OF_A_KIND = 8
const SPARSE_NODES = 256
const GAIN_FOR_A_SCALE = 4
// Milder differences between the axes are left to the search for a direction.
const LEAST_CONTRAST = 2
// Nodes that span this many times more downwards than sideways lie in one borehole.
const BOREHOLE_STEEPNESS = 4

// Return each axis's scale, which is 1 for the wider axis, and 1 for both if they need no scales.
export function estimateScales(nodes) {
  const extents = extentsIfThin(nodes)
  const likelihood = extents && new Likelihood(nodes, nearAndFarGroups(nodes, extents))
  if (!likelihood?.isInformative) return [1, 1]
  const thinnest = leastOf(extents)
  const bestFrom = (shapes) =>
    likeliest(SMOOTHNESSES.map((each) => likeliestLengths(likelihood, extents, each, shapes)))
  const alike = bestFrom([[thinnest], [greatestOf(extents)]])
  const {loss, scales} = bestFrom([extents, [thinnest, thinnest]])
  const hasGain = alike.loss - loss > GAIN_FOR_A_SCALE * likelihood.repeats
  return hasGain && greatestOf(scales) > LEAST_CONTRAST * leastOf(scales) ? scales : [1, 1]
}

// Return the scaled arrangement, with a thin axis drawn out until neighbours lie sideways too.
// Otherwise a patch may see one densely sampled borehole only, and meet the next one in a seam.
export function arrangedAcrossBoreholes(nodes, scales) {
  let arranged = new Arrangement(nodes, scales)
  const extents = extentsIfThin(nodes)
  if (!extents) return arranged
  const sideways = indexOfGreatest(extents)
  const probed = arranged.order.filter((_, k) => k % (Math.floor(nodes.count / 200) + 1) === 0)
  const isInOneHole = (node) => {
    const sides = arranged.sidesAround(arranged.around(node, 5))
    const down = sides[1 - sideways]
    return BOREHOLE_STEEPNESS * sides[sideways] < down && down < extents[sideways]
  }
  while (probed.filter(isInOneHole).length > probed.length / 2) {
    const factors = arranged.factors.map((each, axis) => (axis === sideways ? each : 2 * each))
    arranged = new Arrangement(nodes, factors)
  }
  return arranged
}

function extentsIfThin({lower, upper, count}) {
  const extents = upper.map((at, axis) => at - lower[axis])
  const isThin =
    leastOf(extents) > FLAT_EXTENT && greatestOf(extents) > THIN_RATIO * leastOf(extents)
  return isThin && count >= FEWEST_NODES_TO_ESTIMATE ? extents : null
}

// A dense borehole holds whole groups of neighbours, so sparse groups are added.
function nearAndFarGroups(nodes, extents) {
  const toSquare = extents.map((extent) => greatestOf(extents) / extent)
  const square = new Arrangement(nodes, toSquare)
  if (nodes.count < 2 * SPARSE_NODES) return square.groups()
  return [square, square.thinned(SPARSE_NODES)].flatMap((each) => each.groups(GROUPS_OF_A_KIND))
}

// Search over the logarithms of the nugget and the lengths. Each of the `shapes` gives the
// proportions of a start: one length for both axes, or a length for each.
function likeliestLengths(likelihood, extents, smoothness, shapes) {
  const modelAt = (numbers) => {
    const lengths = [numbers[1], numbers.at(-1)].map(Math.exp)
    const length = lengths[indexOfGreatest(extents)]
    const scales = lengths.map((each) => length / each)
    const nugget = Math.exp(numbers[0])
    return likelihood.scored({smoothness, length, nugget, strain: [0, 0], scales, numbers})
  }
  const starts = shapes.flatMap((shape) =>
    [0.05, 0.3].flatMap((share) =>
      [-7, -2].map((nugget) => modelAt([nugget, ...shape.map((each) => Math.log(share * each))])),
    ),
  )
  const [low, high] = [1e-3 * leastOf(extents), 30 * greatestOf(extents)].map(Math.log)
  const unknowns = likeliest(starts).numbers.map((start, k) =>
    k === 0 ? {...NUGGET_SEARCH, start} : {start, step: 1, low, high},
  )
  return modelAt(nelderMead((numbers) => modelAt(numbers).loss, unknowns, NEGLIGIBLE_LOSS))
}
