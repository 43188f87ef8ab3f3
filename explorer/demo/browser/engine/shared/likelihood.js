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
export const FEWEST_NODES_TO_ESTIMATE = 10
// On fewer nodes, an estimated direction would only fit the noise.
const FEWEST_NODES_FOR_A_DIRECTION = 150
const GAIN_FOR_A_DIRECTION = 4
export const NEGLIGIBLE_LOSS = 0.05
export const SMOOTHNESSES = [0.5, 1.5, 2.5]
export const NUGGET_SEARCH = {step: 2, low: -22, high: 3}

// Return the model {smoothness, length, nugget, strain, scales}, in which each null of `given` is
// replaced by an estimate. `isAssumed` says that the data allowed none, so defaults were taken.
export function estimateModel(nodes, groups, given) {
  const likelihood = new Likelihood(nodes, groups, given)
  const guess = {
    smoothness: given.smoothness ?? 0.5,
    length: given.length ?? likelihood.groupWidth,
    nugget: given.nugget ?? 0,
    strain: given.strain ?? [0, 0],
    scales: given.scales,
  }
  const mayStretch =
    given.strain === null && nodes.dimensions === 2 && nodes.count >= FEWEST_NODES_FOR_A_DIRECTION
  const isOpen = [given.smoothness, given.length, given.nugget].includes(null) || mayStretch
  if (!isOpen || !likelihood.isInformative) return {...guess, isAssumed: isOpen}

  const smoothnesses = given.smoothness === null ? SMOOTHNESSES : [given.smoothness]
  let best = likeliest(smoothnesses.map((smoothness) => likelihood.search({...guess, smoothness})))
  if (mayStretch) {
    const stretched = likelihood.refine(best, true)
    if (best.loss - stretched.loss > GAIN_FOR_A_DIRECTION * likelihood.repeats) best = stretched
  }
  if (given.nugget === null) {
    const exact = likelihood.scored({...best, nugget: 0})
    if (exact.loss < best.loss + NEGLIGIBLE_LOSS) best = exact
  }
  return {...best, isAssumed: false}
}

export function likeliest(models) {
  return models.reduce((best, model) => (model.loss < best.loss ? model : best))
}

export class Likelihood {
  constructor(nodes, groups, given = {scales: [1, 1]}) {
    this.nodes = nodes
    this.given = given
    this.groups = groups
    // The groups overlap, so the sum counts the evidence of a node this many times.
    this.repeats = groups.flat().length / new Set(groups.flat()).size
    this.matrix = zeroMatrix(this.groups[0].length, this.groups[0].length)
    const diagonals = this.groups.map((group) => {
      const {lower, upper} = boxAround(nodes.x, nodes.y, group)
      return Math.hypot(...given.scales.map((scale, axis) => scale * (upper[axis] - lower[axis])))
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
      unknowns.push({...NUGGET_SEARCH, start: Math.log(model.nugget)})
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
        scales: model.scales,
      })
    return modelAt(nelderMead((numbers) => modelAt(numbers).loss, unknowns, NEGLIGIBLE_LOSS))
  }
}
