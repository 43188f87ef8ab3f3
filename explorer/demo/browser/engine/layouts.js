// Layouts of nodes in the unit interval or the unit square, and noise for their values.
//
// The lattice equals the Python engine's, and so do Halton and the hole for seed 0. The others are
// of the same kind as there, but they are drawn with other random numbers.
import {indicesBelow} from "./shared/lists.js"

const CLUSTER_COUNT = 6
const HOLE_RADIUS = 0.25

// A generator of random numbers that gives the same numbers for the same seed and stream.
class SeededRandom {
  constructor(seed, stream = 0) {
    this.state = scrambledBits(scrambledBits(seed) + stream)
  }

  // Return 32 random bits, by scrambling a counter that advances in large, odd steps.
  bits() {
    this.state = (this.state + 0x9e3779b9) >>> 0
    return scrambledBits(this.state)
  }

  uniform(low = 0, high = 1) {
    return low + ((high - low) * (this.bits() + 0.5)) / 2 ** 32
  }

  // The Box-Muller transform turns two uniform numbers into one Gaussian number.
  gaussian() {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform())
  }
}

// This is the last step of the MurmurHash3 hash. Every bit of the input affects the whole output.
function scrambledBits(bits) {
  const once = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b)
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35)
  return (twice ^ (twice >>> 16)) >>> 0
}

// Mirror the digits of an index about the point: in base 2, 6 = 110 becomes 0.011 = 3/8.
function mirroredDigits(index, base) {
  let sum = 0
  let unit = 1 / base
  for (let rest = index; rest > 0; rest = Math.floor(rest / base)) {
    sum += (rest % base) * unit
    unit /= base
  }
  return sum
}

// Seed 0 gives the sequence that papers use. Any other seed shifts it, wrapping round at the edges.
function haltonLayout(count, dimensions, seed) {
  const random = new SeededRandom(seed)
  const shifts = indicesBelow(dimensions).map(() => (seed === 0 ? 0 : random.uniform()))
  return indicesBelow(count).map((index) =>
    shifts.map((shift, axis) => (mirroredDigits(index + 1, axis === 0 ? 2 : 3) + shift) % 1),
  )
}

// Each set bit of the index flips a fixed pattern of the coordinate's bits. Along x the pattern is
// a single bit, and along y it is a row of Pascal's triangle modulo 2. The seed sets the start.
function sobolLayout(count, dimensions, seed) {
  const random = new SeededRandom(seed)
  const starts = indicesBelow(dimensions).map(() => random.bits())
  return indicesBelow(count).map((index) =>
    starts.map((start, axis) => {
      let bits = start
      let pattern = 1 << 31
      for (let rest = index; rest > 0; rest >>= 1) {
        if (rest & 1) bits ^= pattern
        pattern = axis === 0 ? pattern >>> 1 : pattern ^ (pattern >>> 1)
      }
      return (bits >>> 0) / 2 ** 32
    }),
  )
}

function uniformLayout(count, dimensions, seed) {
  const random = new SeededRandom(seed)
  return indicesBelow(count).map(() => indicesBelow(dimensions).map(() => random.uniform()))
}

// Return the whole-numbered corners of about `count` cells, and the number of cells along a side.
function latticeCells(count, dimensions) {
  const side = Math.max(2, Math.round(count ** (1 / dimensions)))
  const cornerOf = (index) =>
    dimensions === 1 ? [index] : [Math.floor(index / side), index % side]
  return {corners: indicesBelow(side ** dimensions).map(cornerOf), side}
}

function latticeLayout(count, dimensions) {
  const {corners, side} = latticeCells(count, dimensions)
  return corners.map((corner) => corner.map((at) => at / (side - 1)))
}

function jitteredLayout(count, dimensions, seed) {
  const random = new SeededRandom(seed)
  const {corners, side} = latticeCells(count, dimensions)
  return corners.map((corner) => corner.map((at) => (at + random.uniform(0.15, 0.85)) / side))
}

// Put nine nodes in ten into a few tight clusters, and spread the rest uniformly.
function clustersLayout(count, dimensions, seed) {
  const random = new SeededRandom(seed)
  const centres = haltonLayout(CLUSTER_COUNT, dimensions, seed + 1)
  const reflectedInside = (at) => 1 - Math.abs(1 - Math.abs(at))
  return indicesBelow(count).map((index) =>
    centres[index % CLUSTER_COUNT].map((centre) => {
      if (index % 10 === 0) return random.uniform()
      return reflectedInside(0.12 + 0.76 * centre + 0.035 * random.gaussian())
    }),
  )
}

// Put nodes on wavy tracks along x, about twelve times closer together than the tracks are.
function linesLayout(count, dimensions, seed) {
  if (dimensions === 1) return jitteredLayout(count, dimensions, seed) // A line is a single track.
  const random = new SeededRandom(seed)
  const trackCount = Math.max(2, Math.round(Math.sqrt(count / 12)))
  const tracks = indicesBelow(trackCount).map(() => ({
    start: random.uniform(),
    phase: random.uniform(0, 2 * Math.PI),
  }))
  return indicesBelow(count).map((index) => {
    const track = index % trackCount
    const {start, phase} = tracks[track]
    const x = (Math.floor(index / trackCount) + start) / Math.ceil(count / trackCount)
    return [x, (track + 0.5 + 0.1 * Math.sin(9 * x + phase)) / trackCount]
  })
}

function holeLayout(count, dimensions, seed) {
  // The hole takes half of a line and a fifth of a square, so three times the count is plenty.
  const points = haltonLayout(3 * count + 20, dimensions, seed)
  const isOutside = (point) => Math.hypot(...point.map((at) => at - 0.5)) > HOLE_RADIUS
  return points.filter(isOutside).slice(0, count)
}

const NODE_LAYOUTS = {
  halton: haltonLayout,
  sobol: sobolLayout,
  uniform: uniformLayout,
  lattice: latticeLayout,
  jittered: jitteredLayout,
  clusters: clustersLayout,
  lines: linesLayout,
  hole: holeLayout,
}

// Return the points of a layout. In the plane, the two lattices round the count to a square.
export function layoutPoints(key, count, dimensions = 2, seed = 0) {
  if (!Object.hasOwn(NODE_LAYOUTS, key)) throw new Error(`There is no layout ${key}.`)
  return NODE_LAYOUTS[key](count, dimensions, seed)
}

// Return Gaussian numbers of standard deviation 1, which are independent of the same seed's layout.
export function gaussianNoise(count, seed = 0) {
  const random = new SeededRandom(seed, 1)
  return indicesBelow(count).map(() => random.gaussian())
}
