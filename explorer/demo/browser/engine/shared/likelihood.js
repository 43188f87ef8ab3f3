// The estimate of one correlation for all patches, by restricted maximum likelihood. It minimises
//
//   Σ [(m - 1)/2 · ln q + ½ ln det C + ½ ln aᵀa]   over some groups of m nodes (see kriging.js).
//
// Each group has its own mean and variance, so that rough areas do not dominate the sum.
import {zeroMatrix} from "./algebra.js"
import {Kriging, Matern} from "./kriging.js"
import {quantileOf, sumOf} from "./lists.js"
import {nelderMead} from "./simplex.js"
import {boxAround} from "./tree.js"

// On fewer nodes, the likelihood often takes the whole field for noise.
const FEWEST_NODES_TO_ESTIMATE = 10
// On fewer nodes, an estimated direction would only fit the noise.
const FEWEST_NODES_FOR_A_DIRECTION = 150
const GAIN_FOR_A_DIRECTION = 4
const NEGLIGIBLE_LOSS = 0.05
const ONE_GROUP_UP_TO = 160
const GROUP_SIZE = 64
// These are the first 32-bit numbers of NumPy's default_rng(0). With them the groups are drawn
// around the same nodes as in the Python engine, so both engines reach the same estimate.
const GROUP_DRAWS = [
  3653403231, 2735729615, 2195314465, 1158725112, 1322117304, 175979945, 323153949, 70985654,
  752767291, 3492969080, 2789219406, 3920255353, 2163061375, 2605480817, 4169308741, 3133163871,
  2715582399, 2334851559, 2404827117, 4016105479, 1191196492, 3504064333, 2881392816, 11761768,
]

// Return the model {smoothness, length, nugget, strain}, in which each null of `given` is replaced
// by an estimate. `isAssumed` says that the data allowed no estimate, so defaults were taken.
export function estimateModel(nodes, given) {
  const likelihood = new Likelihood(nodes, given)
  const guess = {
    smoothness: given.smoothness ?? 0.5,
    length: given.length ?? likelihood.groupWidth,
    nugget: given.nugget ?? 0,
    strain: given.strain ?? [0, 0],
  }
  const mayStretch =
    given.strain === null && nodes.dimensions === 2 && nodes.count >= FEWEST_NODES_FOR_A_DIRECTION
  const isOpen = [given.smoothness, given.length, given.nugget].includes(null) || mayStretch
  if (!isOpen || !likelihood.isInformative) return {...guess, isAssumed: isOpen}

  const smoothnesses = given.smoothness === null ? [0.5, 1.5, 2.5] : [given.smoothness]
  let best = likeliest(smoothnesses.map((smoothness) => likelihood.search({...guess, smoothness})))
  if (mayStretch) {
    const stretched = likelihood.refine(best, true)
    // The groups overlap, so the sum counts the evidence of a node more than once.
    const members = likelihood.groups.flat()
    const repeats = members.length / new Set(members).size
    if (best.loss - stretched.loss > GAIN_FOR_A_DIRECTION * repeats) best = stretched
  }
  if (given.nugget === null) {
    const exact = likelihood.scored({...best, nugget: 0})
    if (exact.loss < best.loss + NEGLIGIBLE_LOSS) best = exact
  }
  return {...best, isAssumed: false}
}

function likeliest(models) {
  return models.reduce((best, model) => (model.loss < best.loss ? model : best))
}

class Likelihood {
  constructor(nodes, given) {
    this.nodes = nodes
    this.given = given
    this.groups = likelihoodGroups(nodes)
    this.matrix = zeroMatrix(this.groups[0].length, this.groups[0].length)
    const diagonals = this.groups.map((group) => {
      const {lower, upper} = boxAround(nodes.x, nodes.y, group)
      return Math.hypot(upper[0] - lower[0], upper[1] - lower[1])
    })
    this.groupWidth = quantileOf(diagonals, 0.5) || 1
    const varies = (group) => group.some((node) => nodes.values[node] !== nodes.values[group[0]])
    this.isInformative = nodes.count >= FEWEST_NODES_TO_ESTIMATE && this.groups.some(varies)
  }

  // Return the model together with its loss, which is minus the logarithm of its likelihood.
  scored(model) {
    const matern = new Matern(model)
    const fits = this.groups.map((group) => {
      const {misfit, penalty} = new Kriging(this.nodes, group, matern, this.matrix)
      return {misfit, penalty}
    })
    // A little of the mean q is added to each q, so that a flat lake cannot decide everything.
    const floor = (0.01 * sumOf(fits.map(({misfit}) => misfit))) / fits.length
    const freedom = this.groups[0].length - 1
    const losses = fits.map(
      ({misfit, penalty}) => (freedom / 2) * Math.log(misfit + floor) + penalty,
    )
    return {...model, loss: sumOf(losses)}
  }

  // Try a coarse grid of lengths and nuggets, and refine the best of them.
  search(guess) {
    const {given, groupWidth} = this
    const lengths =
      given.length === null ? [0.1, 0.5, 3].map((k) => k * groupWidth) : [given.length]
    const nuggets = given.nugget === null ? [-14, -7, -3, 0].map(Math.exp) : [given.nugget]
    const starts = lengths.flatMap((length) =>
      nuggets.map((nugget) => this.scored({...guess, length, nugget})),
    )
    return this.refine(likeliest(starts), false)
  }

  // Length and nugget range over many powers of ten, so the search is over their logarithms.
  refine(model, withStrain) {
    const {given, groupWidth} = this
    const unknowns = []
    if (given.length === null) {
      const start = Math.log(model.length / groupWidth)
      unknowns.push({start, step: 0.7, low: Math.log(1 / 50), high: Math.log(10)})
    }
    if (given.nugget === null) {
      unknowns.push({start: Math.log(model.nugget), step: 2, low: -22, high: 3})
    }
    if (withStrain) {
      for (const start of model.strain) unknowns.push({start, step: 0.3, low: -1.2, high: 1.2})
    }
    if (unknowns.length === 0) return model
    const modelAt = ([...numbers]) =>
      this.scored({
        smoothness: model.smoothness,
        length: given.length ?? groupWidth * Math.exp(numbers.shift()),
        nugget: given.nugget ?? Math.exp(numbers.shift()),
        strain: withStrain ? numbers : model.strain,
      })
    return modelAt(nelderMead((numbers) => modelAt(numbers).loss, unknowns, NEGLIGIBLE_LOSS))
  }
}

// A small set is one group. In a large set, the groups are the nodes around some random seeds.
function likelihoodGroups(nodes) {
  if (nodes.count <= ONE_GROUP_UP_TO) return [nodes.all]
  const count = Math.min(GROUP_DRAWS.length, Math.ceil((2 * nodes.count) / GROUP_SIZE))
  // This is Floyd's way to draw distinct numbers: a repeat gives way to the highest allowed so far.
  const seeds = new Set()
  for (let k = 0; k < count; k++) {
    const highest = nodes.count - count + k
    const drawn = Math.floor((GROUP_DRAWS[k] / 2 ** 32) * (highest + 1))
    seeds.add(seeds.has(drawn) ? highest : drawn)
  }
  return [...seeds].map((seed) => nodes.around(seed, GROUP_SIZE).nodes)
}
