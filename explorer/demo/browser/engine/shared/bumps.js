// The bumps of the iterative method, and a quick way to add many of them up on a grid of pixels.

// φ(t) = 5 (1 - |t|)⁴ - 4 (1 - |t|)⁵ for |t| < 1, and 0 elsewhere. A bump is φ(dx/τ) φ(dy/τ).
export function bumpProfile(t) {
  const signed = 1 - Math.abs(t)
  // This is max(signed, 0), without a test that the processor would often guess wrongly.
  const rest = (signed + Math.abs(signed)) * 0.5
  const square = rest * rest
  return square * square * (5 - 4 * rest)
}

// The method needs nothing from the rest of this file, which only makes pictures quicker.
//
// A wide bump covers most pixels, so adding it pixel by pixel is slow. But between its edges and
// its centre lines a bump is a polynomial, and a sum of polynomials is again a polynomial. So each
// bump only notes how the coefficients change at those few lines. Running sums of these changes
// then give every pixel the polynomial of all bumps together.
const SMALL_TILE_SIDE = 64
const LARGE_TILE_SIDE = 256
// A large tile takes long to set up, which pays only if there are at least this many bumps.
const FEWEST_BUMPS_FOR_LARGE_TILES = 20_000
const PROFILE_TERMS = 6
const BUMP_TERMS = PROFILE_TERMS * PROFILE_TERMS

// Fill a grid with `offset` plus the levels. Each level is {tau, heights}, with a height per node.
// A bump costs the same in every tile that it reaches, so the widest bumps go into large tiles.
export function paintLevels(grid, nodes, levels, offset) {
  grid.fill(() => offset)
  const isWorthIt = nodes.count * levels.length >= FEWEST_BUMPS_FOR_LARGE_TILES
  for (const large of grid.tiles(LARGE_TILE_SIDE)) {
    const wide = isWorthIt ? levels.filter(({tau}) => isWideIn(large, tau)) : []
    addLevels(large, nodes, wide)
    const rest = levels.slice(wide.length)
    for (const small of large.tiles(SMALL_TILE_SIDE)) addLevels(small, nodes, rest)
  }
}

// The coefficients of a bump much narrower than the tile are huge, and would lose digits.
function isWideIn(tile, tau) {
  return tau > Math.max(tile.halfWidth, tile.halfHeight) / 3
}

function addLevels(tile, nodes, levels) {
  if (levels.length === 0) return
  const sums = new BumpSums(tile)
  let near = nodes.all
  for (const {tau, heights} of levels) {
    near = near.filter(
      (node) =>
        Math.abs(nodes.x[node] - tile.centreX) < tile.halfWidth + tau &&
        Math.abs(nodes.y[node] - tile.centreY) < tile.halfHeight + tau,
    )
    const isWide = isWideIn(tile, tau)
    for (const node of near) {
      if (isWide) sums.addWide(nodes.x[node], nodes.y[node], tau, heights[node])
      else sums.addNarrow(nodes.x[node], nodes.y[node], tau, heights[node])
    }
  }
  sums.finish()
  tile.add(sums.values)
}

class BumpSums {
  constructor({xs, ys, centreX, centreY}) {
    this.across = new ProfileAlong(xs, centreX)
    this.up = new ProfileAlong(ys, centreY)
    this.width = xs.length
    this.values = new Float64Array(xs.length * ys.length)
    this.changes = new Float64Array(this.values.length * BUMP_TERMS)
  }

  addNarrow(x, y, tau, height) {
    const {across, up, values, width} = this
    across.sample(x, tau)
    up.sample(y, tau)
    for (let row = up.first; row < up.end; row++) {
      const factor = height * up.samples[row]
      for (let column = across.first; column < across.end; column++) {
        values[row * width + column] += factor * across.samples[column]
      }
    }
  }

  addWide(x, y, tau, height) {
    const {across, up, changes, width} = this
    across.findChanges(x, tau)
    up.findChanges(y, tau)
    for (let j = 0; j < up.count; j++) {
      for (let i = 0; i < across.count; i++) {
        const inX = across.changes[i]
        let at = (up.places[j] * width + across.places[i]) * BUMP_TERMS
        for (let ofY = 0; ofY < PROFILE_TERMS; ofY++) {
          const factor = height * up.changes[j][ofY]
          for (let ofX = 0; ofX < PROFILE_TERMS; ofX++) changes[at++] += factor * inX[ofX]
        }
      }
    }
  }

  // Add the wide bumps to `values`. A pixel's polynomial is the sum of all changes before it.
  finish() {
    const {across, up, changes, values, width} = this
    const inColumn = new Float64Array(width * BUMP_TERMS)
    const inX = new Float64Array(PROFILE_TERMS)
    for (let row = 0; row < up.offsets.length; row++) {
      const y = up.offsets[row]
      for (let k = 0; k < inColumn.length; k++) inColumn[k] += changes[row * inColumn.length + k]
      inX.fill(0)
      for (let column = 0; column < width; column++) {
        let value = 0
        for (let ofX = PROFILE_TERMS - 1; ofX >= 0; ofX--) {
          let factor = 0
          for (let ofY = PROFILE_TERMS - 1; ofY >= 0; ofY--) {
            factor = factor * y + inColumn[column * BUMP_TERMS + ofY * PROFILE_TERMS + ofX]
          }
          inX[ofX] += factor
          value = value * across.offsets[column] + inX[ofX]
        }
        values[row * width + column] += value
      }
    }
  }
}

// The profile of one bump at a time, along one side of a tile.
class ProfileAlong {
  constructor(coordinates, centre) {
    this.centre = centre
    this.offsets = coordinates.map((at) => at - centre)
    this.samples = new Float64Array(coordinates.length)
    this.first = 0
    this.end = 0
    this.changes = [0, 1, 2].map(() => new Float64Array(PROFILE_TERMS))
    this.places = new Int32Array(3)
    this.count = 0
  }

  // Return the first pixel at or beyond an offset from the centre, by bisection.
  pixelFrom(offset) {
    const {offsets} = this
    let low = 0
    let high = offsets.length
    if (offset <= offsets[0]) return 0
    if (offset > offsets[high - 1]) return high
    while (low < high) {
      const middle = (low + high) >> 1
      if (offsets[middle] < offset) low = middle + 1
      else high = middle
    }
    return low
  }

  sample(at, tau) {
    const peak = at - this.centre
    this.first = this.pixelFrom(peak - tau)
    this.end = this.pixelFrom(peak + tau)
    for (let pixel = this.first; pixel < this.end; pixel++) {
      this.samples[pixel] = bumpProfile((this.offsets[pixel] - peak) / tau)
    }
  }

  // List the pixels at which the profile's polynomial changes, and the changes of its coefficients.
  findChanges(at, tau) {
    const peak = at - this.centre
    const start = this.pixelFrom(peak - tau)
    const top = this.pixelFrom(peak)
    const end = this.pixelFrom(peak + tau)
    this.count = 0
    // The rising half is 5 r⁴ - 4 r⁵ with r = 1 + (x - peak) / τ. In the falling half, r falls.
    if (start < top) this.addHalf(start, top, 1 - peak / tau, 1 / tau)
    if (top < end) this.addHalf(top, end, 1 + peak / tau, -1 / tau)
  }

  addHalf(start, end, a, b) {
    this.addChange(start, 1, a, b)
    if (end < this.offsets.length) this.addChange(end, -1, a, b)
  }

  // Add or subtract 5 r⁴ - 4 r⁵ with r = a + b x, multiplied out in powers of x.
  addChange(pixel, sign, a, b) {
    if (this.count === 0 || this.places[this.count - 1] !== pixel) {
      for (let power = 0; power < PROFILE_TERMS; power++) this.changes[this.count][power] = 0
      this.places[this.count++] = pixel
    }
    const change = this.changes[this.count - 1]
    const aa = a * a
    const bb = b * b
    change[0] += sign * aa * aa * (5 - 4 * a)
    change[1] += sign * b * aa * a * (20 - 20 * a)
    change[2] += sign * bb * aa * (30 - 40 * a)
    change[3] += sign * bb * b * a * (20 - 40 * a)
    change[4] += sign * bb * bb * (5 - 20 * a)
    change[5] += sign * bb * bb * b * -4
  }
}
