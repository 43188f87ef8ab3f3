// A cross-section: the surface, the true function and the local functions along a line on the map.
import {evenlySpaced, holds, placeIn} from "../geometry.js"
import {paddedRange} from "../ranges.js"
import {curvePlaces, Layer} from "./layers.js"

const SECTION_OVERHANG = 0.25 // The line runs on, so that a node at its end is seen from both sides.
const SECTION_SNAP = 0.12 // An end moves onto a node that is within this share of the line's length.
const MOST_SECTION_PIECES = 8

const distanceBetween = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1])

// Return the line's two anchors, and its ends beyond them. Only at nodes do flat spots show.
export function sectionLineOf({settings: {section}, nodes: {box, points}, surface}) {
  const isDrawn = section && distanceBetween(section, section.slice(2)) > 0
  const given = isDrawn
    ? [section.slice(0, 2), section.slice(2)]
    : [placeIn(box, 0.25, 0.3), placeIn(box, 0.75, 0.45)]
  const reach = isDrawn ? SECTION_SNAP * distanceBetween(...given) : Infinity
  const snapped = given.map((end) => {
    const nearest = points[surface.nodeAt(end)]
    return distanceBetween(nearest, end) < reach ? nearest : end
  })
  const anchors = distanceBetween(...snapped) > 0 ? snapped : given
  const ends = anchors.map((anchor, k) => {
    const beyond = (share) => anchor.map((at, axis) => at + share * (at - anchors[1 - k][axis]))
    const places = evenlySpaced(0, SECTION_OVERHANG, 51).map(beyond)
    return places.findLast((place) => holds(box, ...place)) ?? anchor
  })
  return {anchors, ends}
}

export function* paintSection(scene) {
  const {nodes, styles, settings, fitted, truth} = scene
  const [start, end] = sectionLineOf(scene).ends
  const length = distanceBetween(start, end)
  const placeAt = (along) => start.map((at, axis) => at + (along / length) * (end[axis] - at))
  const dots = nodes.points
    .map((point, node) => [distanceBetween(start, point), nodes.values[node], point])
    .filter(([along, , point]) => distanceBetween(placeAt(along), point) < 1e-9 * length)
    .map((dot) => dot.slice(0, 2))
  // A cusp is narrower than any even sampling, so extra samples lie close to each node.
  const nearDots = dots.flatMap(([along]) => [-1e-4, 0, 1e-4].map((by) => along + by * length))
  const count = scene.pass === "draft" ? 100 : 400
  const xs = [...evenlySpaced(0, length, count), ...nearDots].sort((one, other) => one - other)
  function* along(key, valueAt) {
    return yield* fitted.keep(["section", key, start, end, count], function* () {
      const values = []
      for (const x of xs) if (values.push(valueAt(placeAt(x))) % 20 === 0) yield
      return values
    })
  }
  const estimate = yield* along(scene.shownKey, (place) =>
    fitted.inOwnUnit(scene.shownSurface.value(place)),
  )
  const trueValues = truth && settings.show_truth ? yield* along("truth", truth.value) : []
  const heights = paddedRange([...estimate, ...trueValues], 0.15)
  const curve = (values, style) => Layer.paths(curvePlaces(xs, values, heights), style)
  const layers = trueValues.length ? [curve(trueValues, styles.TRUE_CURVE)] : []
  const shown = ["surface (red)", ...(trueValues.length ? ["truth (dashed)"] : [])]
  if (settings.show_local && scene.surface.piecesAreLocal && scene.pass !== "draft") {
    const probes = yield* along("probes", (place) => heavyTerms(scene, place))
    for (const [rank, piece] of heaviestPieces(probes).entries()) {
      const values = probes.map((terms) => terms.get(piece)?.value ?? Number.NaN)
      layers.push(curve(values, {...styles.STEM, colour: styles.ACCENTS[rank], alpha: 0.7}))
    }
    shown.push("local functions")
  }
  layers.push(curve(estimate, styles.CURVE), Layer.markers(dots.flat(), styles.LINE_NODE))
  const box = {left: 0, right: length, bottom: heights[0], top: heights[1]}
  const labels = ["distance from the white square", nodes.valueName]
  return {title: `Cross-section: ${shown.join(", ")}`, axes: {box, labels, aspect: null}, layers}
}

function heavyTerms({surface, fitted}, place) {
  const {pieces, weights, localValues} = surface.probe(place)
  const terms = pieces
    .slice(0, 2 * MOST_SECTION_PIECES)
    .map((piece, k) => [piece, {weight: weights[k], value: fitted.inOwnUnit(localValues[k])}])
  return new Map(terms.filter(([, {weight}]) => weight > 0.02))
}

function heaviestPieces(probes) {
  const totals = new Map()
  for (const [piece, {weight}] of probes.flatMap((terms) => [...terms])) {
    totals.set(piece, (totals.get(piece) ?? 0) + weight)
  }
  const ranked = [...totals.keys()].sort((one, other) => totals.get(other) - totals.get(one))
  return ranked.slice(0, MOST_SECTION_PIECES)
}
