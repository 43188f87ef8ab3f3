// What is derived from a raster of heights: contour lines, steepness and hill shading.
import {usualSize} from "../ranges.js"
import {Layer, PATH_GAP} from "./layers.js"

const TYPICAL_SLOPE = 0.8 // Nine cells in ten are shaded as less steep than this.

// Trace the contours by marching squares: each cell that a level crosses gets a short segment.
export function contourPlaces({xs, ys}, values, levels) {
  const [places, columns] = [[], xs.length]
  const stride = Math.ceil(Math.sqrt(values.length) / 240)
  for (let row = 0; row + stride < ys.length; row += stride) {
    for (let column = 0; column + stride < columns; column += stride) {
      const [at, above] = [row * columns + column, (row + stride) * columns + column]
      const corners = [values[at], values[at + stride], values[above + stride], values[above]]
      const [low, high] = [Math.min(...corners), Math.max(...corners)]
      for (const level of levels) {
        if (!(low < level && level <= high)) continue
        const across = [xs[column], xs[column + stride], xs[column + stride], xs[column]]
        const up = [ys[row], ys[row], ys[row + stride], ys[row + stride]]
        places.push(...segmentsInCell(corners, across, up, level))
      }
    }
  }
  return Float64Array.from(places)
}

function segmentsInCell(corners, across, up, level) {
  const places = []
  corners.forEach((value, from) => {
    const to = (from + 1) % 4
    if (value < level === corners[to] < level) return
    const share = (level - value) / (corners[to] - value)
    places.push(...[across, up].map((ends) => ends[from] + share * (ends[to] - ends[from])))
    if (places.length % 6 === 4) places.push(...PATH_GAP)
  })
  return places
}

// Return the slopes towards the east and the north, and the steepness, from neighbouring cells.
export function slopesOf({xs, ys}, heights) {
  const along = (positions, stride) =>
    heights.map((_, cell) => {
      const at = Math.floor(cell / stride) % positions.length
      const [before, after] = [Math.max(at - 1, 0), Math.min(at + 1, positions.length - 1)]
      const rise = heights[cell + (after - at) * stride] - heights[cell + (before - at) * stride]
      return rise / (positions[after] - positions[before])
    })
  const [east, north] = [along(xs, 1), along(ys, xs.length)]
  return {east, north, steepness: east.map((slope, cell) => Math.hypot(slope, north[cell]))}
}

// The light comes from the north-west, and stands 45 degrees high.
export function hillShading(grid, heights) {
  const {east, north, steepness} = slopesOf(grid, heights)
  const stretch = TYPICAL_SLOPE / usualSize(steepness, 0.9)
  return Layer.colours(grid, (cell) => {
    const facing = Math.SQRT1_2 + (stretch * (east[cell] - north[cell])) / 2
    const gain = Math.max(0, facing / Math.hypot(stretch * steepness[cell], 1)) - Math.SQRT1_2
    const grey = gain > 0 ? 255 : 0
    return [grey, grey, grey, 255 * Math.abs(gain)]
  })
}
