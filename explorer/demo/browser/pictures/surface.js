// The surface map.
import {centredOn, heightOf, middleOf, outlineOf, widthOf} from "../geometry.js"
import {rangeWithoutSpikes, roundTicks, usualSize} from "../ranges.js"
import {bestGridOf, estimateOnGrid, maskedOnGrid} from "../study/fields.js"
import {blankPicture, Layer, mapPicture, nodeMarkers, valueScale} from "./layers.js"
import {contourPlaces, hillShading, slopesOf} from "./relief.js"
import {sectionLineOf} from "./section.js"

const LEAST_LOCATOR_PIXELS = 20

export function* paintSurface(scene, window) {
  const {settings, styles} = scene
  let title = scene.sketch.surface ? `Surface after step ${scene.step + 1}` : "Surface"
  const grid = bestGridOf(scene, window, scene.shownKey)
  if (!grid) return blankPicture(scene, window, title, scene.sentences.outOfView)
  const estimate = yield* estimateOnGrid(scene, grid)
  const heights = yield* maskedOnGrid(scene, grid, estimate)
  let [shown, scale] = [heights, valueScale(scene, heights)]
  if (settings.shading === "slope") {
    ;[title, shown] = ["Steepness of the surface", slopesOf(grid, heights).steepness]
    scale = {...scale, low: 0, high: usualSize(shown, 0.99), label: `slope of ${scale.label}`}
  }
  const layers = [Layer.raster(grid, shown)]
  if (settings.shading === "relief") layers.push(hillShading(grid, heights))
  const uncovered = yield* maskedOnGrid(scene, grid, estimate.map(Number.isNaN))
  if (uncovered.includes(1)) {
    layers.push(stripes(grid, window, (cell) => uncovered[cell] === 1))
    title += " (striped: no value)"
  }
  if (settings.contours) {
    const {ticks} = roundTicks(...rangeWithoutSpikes(heights), 16)
    layers.push(Layer.paths(contourPlaces(grid, heights, ticks), styles.CONTOUR))
  }
  if (settings.nodes) layers.push(nodeMarkers(scene, window))
  layers.push(...locator(scene, window))
  if (settings.tool === "section") {
    const line = sectionLineOf(scene).ends.flat()
    layers.push(...styles.SECTION.map((style) => Layer.paths(line, style)))
    layers.push(Layer.markers(line.slice(0, 2), styles.SECTION_START))
  } else if (scene.showsProbe) {
    layers.push(Layer.markers(scene.point, styles.PROBE))
  }
  return mapPicture(scene, window, title, layers, {scale})
}

function stripes(grid, window, isUncovered) {
  const period = Math.max(4, Math.round((8 * window.pixel * grid.xs.length) / widthOf(grid.box)))
  return Layer.colours(grid, (cell, row, column) => {
    const opacity = (row + column) % period < period / 4 ? 204 : 51
    return [138, 143, 152, isUncovered(cell) ? opacity : 0]
  })
}

// Outline what the close-up maps show, with a box that stays large enough to be found.
function locator(scene, window) {
  const name = Object.keys(scene.request.rooms).find((each) => scene.zoomsAlone(each))
  if (!name || (!scene.settings.close_view && scene.homeOf(name) === scene.overview)) return []
  const [{box}, least] = [scene.windowOf(name), LEAST_LOCATOR_PIXELS * window.pixel]
  const sides = [widthOf(box), heightOf(box)].map((side) => Math.max(side, least))
  const outline = outlineOf(centredOn(middleOf(box), ...sides))
  return scene.styles.LOCATOR.map((style) => Layer.paths(outline, style))
}
