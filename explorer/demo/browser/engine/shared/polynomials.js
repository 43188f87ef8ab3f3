// Polynomials in the variables u = (x - centre x) / radius and v = (y - centre y) / radius.
// Near the centre u and v are of moderate size, so high powers cause little round-off error.
//
// The terms are ordered by degree, and within a degree by the power of u: 1, v, u, v², uv, u², ...
// On a line they are 1, u, u², ...

// Return the number of terms, which is also the number of nodes that determine the polynomial.
export function termCount(degree, dimensions) {
  return dimensions === 1 ? degree + 1 : ((degree + 1) * (degree + 2)) / 2
}

// Return each term's [power of u, power of v].
export function termPowers(degree, dimensions) {
  const powers = []
  for (let total = 0; total <= degree; total++) {
    const first = dimensions === 1 ? total : 0
    for (let ofU = first; ofU <= total; ofU++) powers.push([ofU, total - ofU])
  }
  return powers
}

export class Polynomial {
  constructor(degree, coefficients, centreX, centreY, radius = 1) {
    this.degree = degree
    this.coefficients = Array.from(coefficients)
    this.centreX = centreX
    this.centreY = centreY
    this.shrink = 1 / radius
  }

  at(x, y) {
    const {degree, coefficients: c} = this
    if (degree === 0) return c[0]
    const u = (x - this.centreX) * this.shrink
    const v = (y - this.centreY) * this.shrink
    const isOnALine = c.length === degree + 1
    // Planes and quadratics are by far the most common, so they are written out for speed.
    if (!isOnALine && degree === 1) return c[0] + c[1] * v + c[2] * u
    if (!isOnALine && degree === 2) {
      return c[0] + (c[1] + c[3] * v) * v + (c[2] + c[4] * v + c[5] * u) * u
    }
    // This is Horner's rule in u. In the plane, each factor is itself a polynomial in v.
    let sum = 0
    for (let ofU = degree; ofU >= 0; ofU--) {
      sum = sum * u + (isOnALine ? c[ofU] : this.factorOf(ofU, v))
    }
    return sum
  }

  // Write the coefficients of 1, u, u², ... that the polynomial has along the row at this y.
  alongRow(y, inU) {
    const {degree, coefficients} = this
    const v = (y - this.centreY) * this.shrink
    const isOnALine = coefficients.length === degree + 1
    for (let ofU = 0; ofU <= degree; ofU++) {
      inU[ofU] = isOnALine ? coefficients[ofU] : this.factorOf(ofU, v)
    }
  }

  factorOf(ofU, v) {
    const {degree, coefficients} = this
    let term = ((degree * (degree + 1)) >> 1) + ofU
    let factor = 0
    for (let total = degree; total >= ofU; total--) {
      factor = factor * v + coefficients[term]
      term -= total
    }
    return factor
  }
}
