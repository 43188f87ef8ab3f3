// The Nelder-Mead search for a minimum, which needs no derivatives. It keeps a simplex of n + 1
// trial points in n unknowns, and again and again moves the worst one through the others' centre.
import {sumOf} from "./lists.js"

const SIMPLEX_SIZE_TOLERANCE = 0.1
const TRIALS_PER_UNKNOWN = 60

// Each unknown is {start, step, low, high}. Return the numbers at which `lossOf` is least.
export function nelderMead(lossOf, unknowns, lossTolerance) {
  let trials = 0
  const clamped = (numbers) =>
    numbers.map((at, k) => Math.min(Math.max(at, unknowns[k].low), unknowns[k].high))
  const trialAt = (numbers) => {
    trials++
    const at = clamped(numbers)
    return {at, loss: lossOf(at)}
  }
  const first = clamped(unknowns.map(({start}) => start))
  let simplex = [trialAt(first)]
  unknowns.forEach(({step, high}, moved) => {
    const inwards = first[moved] + step > high ? -step : step
    simplex.push(trialAt(first.map((at, k) => (k === moved ? at + inwards : at))))
  })

  for (;;) {
    simplex.sort((one, other) => one.loss - other.loss)
    const best = simplex[0]
    const isNearBest = ({at, loss}) =>
      loss - best.loss <= lossTolerance &&
      at.every((each, k) => Math.abs(each - best.at[k]) <= SIMPLEX_SIZE_TOLERANCE)
    if (simplex.every(isNearBest) || trials >= TRIALS_PER_UNKNOWN * unknowns.length) return best.at

    const worst = simplex.pop()
    const centre = first.map((_, k) => sumOf(simplex.map(({at}) => at[k])) / simplex.length)
    const beyondCentre = (far) => trialAt(centre.map((at, k) => (1 + far) * at - far * worst.at[k]))
    const reflected = beyondCentre(1)
    if (reflected.loss < best.loss) {
      const expanded = beyondCentre(2)
      simplex.push(expanded.loss < reflected.loss ? expanded : reflected)
    } else if (reflected.loss < simplex.at(-1).loss) {
      simplex.push(reflected)
    } else {
      const isOutside = reflected.loss < worst.loss
      const contracted = beyondCentre(isOutside ? 0.5 : -0.5)
      if (isOutside ? contracted.loss <= reflected.loss : contracted.loss < worst.loss) {
        simplex.push(contracted)
      } else {
        // Nothing along that line helps, so the whole simplex shrinks towards its best point.
        const halfway = ({at}) => trialAt(at.map((each, k) => best.at[k] + (each - best.at[k]) / 2))
        simplex = [best, ...[...simplex.slice(1), worst].map(halfway)]
      }
    }
  }
}
