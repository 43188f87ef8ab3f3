// Values of a field on a grid, computed in tiles so that a newer request can interrupt the work.
import {indicesBelow} from "../engine/shared/lists.js"
import {evenlySpaced, heightOf, hullOf, overlap, widthOf} from "../geometry.js"
import {rangeOf, usualSize} from "../ranges.js"

const TILE_SIDE = 64
const PIXELS_PER_CELL = {rough: 4, sharp: 2, final: 1}
const MOST_CELLS_ALONG = {rough: 100, sharp: 200, final: 560}
const MOST_NODES_SAMPLED_CLOSELY = 60
const BESIDE_A_NODE = [-0.3, -0.03, -1e-4, 1e-4, 0.03, 0.3] // in pixels
const RASTER_TOLERANCE = 1e-5 // of the values' range
const LEBESGUE_GROUPS = 97

// A grid has `xs` and `ys`, and its values run row by row from the bottom up.
function* valuesOnGrid({xs, ys}, rasterOfTile, side = TILE_SIDE) {
  const values = new Float64Array(xs.length * ys.length)
  const columns = ys.length === 1 ? 8 * side : side
  for (let row = 0; row < ys.length; row += side) {
    for (let column = 0; column < xs.length; column += columns) {
      const [across, up] = [xs.slice(column, column + columns), ys.slice(row, row + side)]
      const tile = rasterOfTile(across, up)
      for (let k = 0; k < up.length; k++) {
        const part = tile.subarray(k * across.length, (k + 1) * across.length)
        values.set(part, (row + k) * xs.length + column)
      }
      yield
    }
  }
  return values
}

export function pointByPoint(scene, valueAt) {
  return (xs, ys) => {
    const values = new Float64Array(xs.length * ys.length)
    for (let k = 0; k < values.length; k++) {
      const x = xs[k % xs.length]
      values[k] = valueAt(scene.isLine ? [x] : [x, ys[Math.floor(k / xs.length)]])
    }
    return values
  }
}

// Return the grid on which a picture shows a field, or null if the data are out of view.
export function gridOf(scene, window, wantedPass = scene.pass) {
  const pass = wantedPass === "final" && scene.fitted.isSlowToDraw ? "sharp" : wantedPass
  const {nodes, settings, isLine} = scene
  const wanted = isLine
    ? {...nodes.box, left: window.box.left, right: window.box.right}
    : window.box
  const box = settings.extrapolate ? wanted : overlap(wanted, nodes.box)
  if (!box) return null
  if (isLine) return lineGrid(box, window.pixel, nodes.points)
  const size = Math.sqrt(widthOf(box) * heightOf(box))
  const cell =
    pass === "draft"
      ? size / scene.draftCells
      : Math.max(PIXELS_PER_CELL[pass] * window.pixel, size / MOST_CELLS_ALONG[pass])
  const centres = (start, side) => {
    const count = Math.min(Math.max(2, Math.ceil(side / cell)), 3000)
    return indicesBelow(count).map((k) => start + ((k + 0.5) * side) / count)
  }
  const [xs, ys] = [centres(box.left, widthOf(box)), centres(box.bottom, heightOf(box))]
  return {box, xs, ys, key: [box, xs.length, ys.length]}
}

// A curve has one sample for each pixel, and more at the nodes, where cusps lie.
function lineGrid(box, pixel, points) {
  const count = Math.max(8, Math.round(widthOf(box) / pixel))
  const atNodes = points.flat().filter((x) => x >= box.left && x <= box.right)
  const offsets = atNodes.length > MOST_NODES_SAMPLED_CLOSELY ? [0] : [0, ...BESIDE_A_NODE]
  const beside = atNodes.flatMap((x) => offsets.map((offset) => x + offset * pixel))
  const xs = [...new Set([...evenlySpaced(box.left, box.right, count + 1), ...beside])]
    .filter((x) => x >= box.left && x <= box.right)
    .sort((one, other) => one - other)
  return {box, xs, ys: [0], key: [box, count]}
}

// Return the finest grid on which this field is already known, or else the grid of this pass.
export function bestGridOf(scene, window, fieldKey, pass = scene.pass) {
  const passes = ["final", "sharp", "rough", "draft"]
  const finer = passes.slice(0, passes.indexOf(pass))
  const known = finer
    .map((each) => gridOf(scene, window, each))
    .find((grid) => grid && scene.fitted.has([fieldKey, grid.key]))
  return known ?? gridOf(scene, window, pass)
}

export const fieldOnGrid = (scene, grid, fieldKey, rasterOfTile) =>
  scene.fitted.keep([fieldKey, grid.key], () => valuesOnGrid(grid, rasterOfTile))

export const estimateOnGrid = (scene, grid) =>
  fieldOnGrid(scene, grid, scene.shownKey, (xs, ys) =>
    scene.shownSurface.raster(xs, ys).map(scene.fitted.inOwnUnit),
  )

export const truthOnGrid = (scene, grid) =>
  fieldOnGrid(scene, grid, "truth", pointByPoint(scene, scene.truth.value))

export function* errorsOnGrid(scene, grid) {
  const [estimate, truth] = [yield* estimateOnGrid(scene, grid), yield* truthOnGrid(scene, grid)]
  return estimate.map((value, k) => value - truth[k])
}

// A raster skips small weights. Return true if that may be the cause of errors as small as these.
export function isTooFineForARaster({nodes}, errors) {
  const [[least, most], largest] = [rangeOf(nodes.values), usualSize(errors, 1)]
  return largest < RASTER_TOLERANCE * (most - least) && largest > 1e-12 * (most - least)
}

export function exactErrorsOnGrid(scene, grid) {
  const {shownSurface, shownKey, fitted, truth} = scene
  const errorAt = (point) => fitted.inOwnUnit(shownSurface.value(point)) - truth.value(point)
  return fitted.keep(["exact errors", shownKey, grid.key], () =>
    valuesOnGrid(grid, pointByPoint(scene, errorAt), TILE_SIDE / 4),
  )
}

export const uncertaintyOnGrid = (scene, grid) =>
  fieldOnGrid(
    scene,
    grid,
    "uncertainty",
    pointByPoint(scene, (point) => scene.fitted.uncertainty(point)),
  )

export const cardinalOnGrid = ({fitted, node}, grid) =>
  fitted.keep(["cardinal", node, grid.key], () => {
    const response = fitted.responseTo((other) => other === node)
    return valuesOnGrid(grid, (xs, ys) => response.raster(xs, ys))
  })

export const isLebesgueExact = ({nodes}) => nodes.points.length <= 400

// Add up the sizes of all cardinal functions. Many nodes are taken in groups, for a lower bound.
export const lebesgueOnGrid = (scene, grid) =>
  scene.fitted.keep(["lebesgue", grid.key], function* () {
    const groups = isLebesgueExact(scene) ? scene.nodes.points.length : LEBESGUE_GROUPS
    const total = new Float64Array(grid.xs.length * grid.ys.length)
    for (let group = 0; group < groups; group++) {
      const response = scene.fitted.responseTo((node) => node % groups === group)
      const values = yield* valuesOnGrid(grid, (xs, ys) => response.raster(xs, ys))
      for (let k = 0; k < total.length; k++) total[k] += Math.abs(values[k])
    }
    return total
  })

// Return the values with NaN wherever the boundary or a mask hides them.
export function* maskedOnGrid(scene, grid, values) {
  const {boundary} = scene.nodes
  const shown = yield* withoutFarPlaces(scene, grid, values)
  if (!boundary) return shown
  const outside = yield* fieldOnGrid(scene, grid, "boundary", (xs, ys) =>
    Float64Array.from(ys.flatMap((y) => outsideAlongRow(boundary, xs, y))),
  )
  return shown.map((value, k) => (outside[k] ? Number.NaN : value))
}

// A place is inside if the rings cross its row an odd number of times to its left.
function outsideAlongRow(rings, xs, y) {
  const crossings = []
  for (let k = 2; k < rings.length; k += 2) {
    const [fromX, fromY, toX, toY] = [rings[k - 2], rings[k - 1], rings[k], rings[k + 1]]
    const crosses = (fromY <= y && y < toY) || (toY <= y && y < fromY)
    if (crosses) crossings.push(fromX + ((y - fromY) * (toX - fromX)) / (toY - fromY))
  }
  return xs.map((x) => 1 - (crossings.filter((each) => each < x).length % 2))
}

// Return the values with NaN outside the convex hull or far from the nodes, if those are hidden.
function* withoutFarPlaces(scene, grid, values) {
  const {settings, nodes, surface, isLine} = scene
  if (!settings.hull && !settings.reach) return values
  const extent = Math.max(widthOf(nodes.box), isLine ? 0 : heightOf(nodes.box))
  const hull = hullOf(nodes.points.map(([x, y = 0]) => [x, y]))
  const [left, right] = [hull[0], Math.max(...nodes.points.map(([x]) => x))]
  const isOutside = ([x, y]) => {
    if (isLine) return x < left || x > right
    for (let k = 2; k < hull.length; k += 2) {
      const [fromX, fromY] = [hull[k - 2], hull[k - 1]]
      if ((hull[k] - fromX) * (y - fromY) < (hull[k + 1] - fromY) * (x - fromX)) return true
    }
    return false
  }
  const isFar = (point) => {
    const nearest = nodes.points[surface.nodeAt(point)]
    return Math.hypot(...point.map((at, axis) => at - nearest[axis])) > settings.reach * extent
  }
  const isHidden = (point) =>
    (settings.hull && isOutside(point)) || (settings.reach && isFar(point))
  const key = ["mask", settings.hull, settings.reach]
  const hidden = yield* fieldOnGrid(scene, grid, key, pointByPoint(scene, isHidden))
  return values.map((value, k) => (hidden[k] ? Number.NaN : value))
}
