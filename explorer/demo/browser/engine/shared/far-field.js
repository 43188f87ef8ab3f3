// The sums Σ w P and Σ w over the tuples that lie far from a tile of pixels.
//
// Those sums vary smoothly across the tile. So they are computed only on a small grid of Chebyshev
// points, and a polynomial through that grid gives them at every pixel.
import {indicesBelow} from "./lists.js"

export const FAR_POINTS_PER_SIDE = 8
const CHEBYSHEV_POINTS = indicesBelow(FAR_POINTS_PER_SIDE).map((k) =>
  Math.cos((Math.PI * (k + 0.5)) / FAR_POINTS_PER_SIDE),
)

// The two sums on a grid, row by row. The true sums are these numbers times exp(logUnit).
export class GridSums {
  constructor(xs, ys, logUnit) {
    this.xs = xs
    this.ys = ys
    this.logUnit = logUnit
    this.sums = new Float64Array(xs.length * ys.length)
    this.totals = new Float64Array(xs.length * ys.length)
  }

  static onChebyshevPoints({centreX, centreY, halfWidth, halfHeight}, logUnit) {
    // A tile on a line has no height, so one row of points is enough.
    const along = (centre, half) =>
      half < 1e-12
        ? Float64Array.of(centre)
        : Float64Array.from(CHEBYSHEV_POINTS, (t) => centre + half * t)
    return new GridSums(along(centreX, halfWidth), along(centreY, halfHeight), logUnit)
  }

  // Add the sums that were computed on the Chebyshev points of a larger tile.
  addInterpolated(far) {
    const across = lagrangeBasis(far.xs, this.xs)
    const up = lagrangeBasis(far.ys, this.ys)
    const factor = Math.exp(far.logUnit - this.logUnit)
    const width = far.xs.length
    const rowOfSums = new Float64Array(width)
    const rowOfTotals = new Float64Array(width)
    for (let row = 0, at = 0; row < this.ys.length; row++) {
      rowOfSums.fill(0)
      rowOfTotals.fill(0)
      for (let j = 0; j < far.ys.length; j++) {
        const share = factor * up[row * far.ys.length + j]
        for (let i = 0; i < width; i++) {
          rowOfSums[i] += share * far.sums[j * width + i]
          rowOfTotals[i] += share * far.totals[j * width + i]
        }
      }
      for (let column = 0; column < this.xs.length; column++, at++) {
        for (let i = 0; i < width; i++) {
          this.sums[at] += across[column * width + i] * rowOfSums[i]
          this.totals[at] += across[column * width + i] * rowOfTotals[i]
        }
      }
    }
  }
}

// For each target, list the values of the polynomials that are 1 at one knot and 0 at the others.
function lagrangeBasis(knots, targets) {
  const basis = new Float64Array(targets.length * knots.length)
  for (let own = 0; own < knots.length; own++) {
    const productAt = (at) => {
      let product = 1
      for (let other = 0; other < knots.length; other++) {
        if (other !== own) product *= at - knots[other]
      }
      return product
    }
    const atOwnKnot = productAt(knots[own])
    for (let k = 0; k < targets.length; k++) {
      basis[k * knots.length + own] = productAt(targets[k]) / atOwnKnot
    }
  }
  return basis
}
