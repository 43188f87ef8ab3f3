// A blend's four pictures, figures and probe, with the layers of the dashboard's `Picture`.
import {number} from "../../web/numbers.js"
import {Evaluator} from "./evaluator.js"
import {
  boxAround,
  centredOn,
  heightOf,
  holds,
  hullOf,
  middleOf,
  movedInto,
  outlineOf,
  overlap,
  tabulated,
  widthOf,
} from "./geometry.js"
import {cellAt, percentile, rasterOf} from "./rasters.js"

const DECADES = 6
const FEWEST_IN_A_CLOSE_UP = 25

const capitalised = (text) => text[0].toUpperCase() + text.slice(1)
const markers = (places, style, values) => ({kind: "Markers", places, style, values})
const paths = (places, style) => ({kind: "Paths", places, style})
const placed = (box, values) => ({kind: "Raster", box, values})

export class LiveBlend {
  constructor(study, fit, settings, styles) {
    Object.assign(this, {study, fit, settings, styles, data: study.data, name: fit.piece})
    this.evaluator = new Evaluator(fit.terms, study.data.nodes, settings.parameters.mu)
    this.truth = this.data.truth && tabulated(this.data.truth, study.box)
    this.shares = this.evaluator.probe(...settings.focus)
    this.piece = Math.min(settings.piece ?? this.shares[0].piece, this.evaluator.count - 1)
    const gap = ({mu}) => Math.abs(Math.log(mu / settings.parameters.mu))
    this.heldOut = [...fit.heldOut].sort((one, other) => gap(one) - gap(other))[0]
    this.closeUp = this.aroundThePiece()
  }

  placesOf(piece) {
    const {tuples, size} = this.evaluator
    const nodes = [...tuples.subarray(piece * size, (piece + 1) * size)]
    return nodes.flatMap((node) => [this.data.nodes[2 * node], this.data.nodes[2 * node + 1]])
  }

  aroundThePiece() {
    const [{nodes}, {whole}, box] = [this.data, this.study, boxAround(this.placesOf(this.piece))]
    const [x, y] = middleOf(box)
    const offsets = Float64Array.from({length: nodes.length / 2}, (_, k) =>
      Math.max(Math.abs(nodes[2 * k] - x), Math.abs(nodes[2 * k + 1] - y)),
    ).sort()
    const roomy = 2 * offsets[Math.min(FEWEST_IN_A_CLOSE_UP, offsets.length - 1)]
    const side = Math.max(1.7 * widthOf(box), 1.7 * heightOf(box), roomy)
    const isClose = side > 0 && side < 0.75 * Math.max(widthOf(whole), heightOf(whole))
    return isClose ? movedInto(centredOn([x, y], side, side), whole) : whole
  }

  // Returns a map's picture without its raster.
  sketch(name) {
    const isClose = ["structure", "weight"].includes(name) && !this.settings.linked
    const {layers = [], ...picture} = this[`${name}Sketch`]()
    const home = isClose ? this.closeUp : this.study.whole
    return {...picture, home, layers: [...this.data.geography, ...layers]}
  }

  surfaceSketch() {
    const {linked, maps, focus} = this.settings
    const isShown = maps.includes("structure") || maps.includes("weight")
    const layers = [...this.data.dots]
    if (!linked && isShown && this.closeUp !== this.study.whole) {
      layers.push(...this.styles.LOCATOR.map((style) => paths(outlineOf(this.closeUp), style)))
    }
    return {title: "Surface", layers: [...layers, markers(focus, this.styles.PROBE)]}
  }

  weightSketch() {
    const what = this.settings.weight === "local" ? "Local function" : "Weight"
    const own = markers(this.placesOf(this.piece), this.styles.PIECE_NODE)
    return {title: `${what} of ${this.name} ${this.piece}`, layers: [...this.data.dots, own]}
  }

  structureSketch() {
    const {AMBER, NODE_NUMBER, NUMBERED_NODE, OUTLINES, PROBE, SEED, SELECTED_NODE} = this.styles
    const [{count, size}, own] = [this.evaluator, this.placesOf(this.piece)]
    const title = `${capitalised(this.name)}s, with no. ${this.piece} lit`
    const probe = markers(this.settings.focus, PROBE)
    const strengths = this.shares
      .slice(0, 8)
      .map(({piece, weight}) => [this.placesOf(piece), weight / this.shares[0].weight])
      .filter(([, strength]) => strength > 0.03)
    if (size === 1) {
      const weighted = strengths.map(([place, strength]) =>
        markers(place, {...SELECTED_NODE, colour: AMBER, size: 4 + 14 * strength ** 0.5}),
      )
      return {title, layers: [...this.data.dots, ...weighted, markers(own, SELECTED_NODE), probe]}
    }
    this.fit.outlines ??= Array.from({length: count}, (_, piece) => [
      ...hullOf(this.placesOf(piece)),
      Number.NaN,
      Number.NaN,
    ]).flat()
    const layers = strengths.map(([places, strength]) => ({
      kind: "Polygon",
      places: hullOf(places),
      style: {colour: AMBER, alpha: 0.05 + 0.3 * strength},
    }))
    layers.push(paths(this.fit.outlines, OUTLINES.context), ...this.data.dots)
    layers.push(paths(hullOf(own), OUTLINES.selected))
    if (this.name !== "tuple")
      return {title, layers: [...layers, markers(own, SELECTED_NODE), probe]}
    const texts = Array.from({length: size}, (_, k) => k + 1)
    layers.push(markers(own, NUMBERED_NODE), markers(own.slice(0, 2), SEED), probe)
    return {title, layers: [...layers, {kind: "Labels", places: own, style: NODE_NUMBER, texts}]}
  }

  errorSketch() {
    if (this.truth) return {title: "Error"}
    if (!this.heldOut) return {title: "Held-out residuals", notice: "No node can be spared."}
    const {residuals, mu} = this.heldOut
    const order = [...residuals.keys()]
      .filter((node) => Number.isFinite(residuals[node]))
      .sort((one, other) => Math.abs(residuals[one]) - Math.abs(residuals[other]))
    const places = order.flatMap((node) => [...this.data.nodes.subarray(2 * node, 2 * node + 2)])
    const limit = percentile(residuals.map(Math.abs), 0.98) || 1
    const size = Math.min(12, Math.max(4, 170 / order.length ** 0.5))
    const values = order.map((node) => residuals[node])
    return {
      title: `Held-out residuals, at mu = ${mu}`,
      scale: {palette: "diverging", low: -limit, high: limit, label: "predicted − observed"},
      layers: [markers(places, {...this.styles.VALUED_NODE, size}, values)],
    }
  }

  // Returns a map's raster and scale. `known` holds the rasters already made in this same pass.
  *raster(name, window, cell, known) {
    const {evaluator, piece, data, settings} = this
    const box = overlap(window, data.drawn)
    if (name === "structure" || (name === "error" && !this.truth)) return {}
    if (!box) return {notice: "The data are out of view.", raster: null}
    const [rows, columns] = [heightOf(box), widthOf(box)].map((side) => Math.ceil(side / cell))
    const raster = (prepare, valueAt) =>
      rasterOf(box, rows, columns, prepare, (x, y) =>
        data.hidden && cellAt(data.hidden, data.drawn, x, y) ? Number.NaN : valueAt(x, y),
      )
    const restrict = (block) => evaluator.restrictTo(block, piece)
    if (name === "weight" && settings.weight === "local") {
      const local = (x, y) => evaluator.inOwnUnit(evaluator.local(piece, x, y))
      return {raster: placed(box, yield* raster(() => {}, local)), scale: data.scale}
    }
    if (name === "weight") {
      const log = settings.weight !== "linear"
      const shown = (weight) => (log ? Math.log10(Math.max(weight, 0.1 ** (DECADES + 1))) : weight)
      const values = yield* raster(restrict, (x, y) => shown(evaluator.weight(piece, x, y)))
      const scale = {palette: "magma", low: log ? -DECADES : 0, high: log ? 0 : 1, label: "weight"}
      return {raster: placed(box, values), scale: {...scale, log}, spacing: log ? 1 : 0.2}
    }
    known.heights ??= placed(box, yield* raster(restrict, (x, y) => evaluator.value(x, y)))
    if (name === "surface") return {raster: known.heights, scale: data.scale}
    return yield* this.errors(known.heights)
  }

  *errors({box, values: heights}) {
    const known = (x, y) => (holds(this.study.box, x, y) ? this.truth(x, y) : Number.NaN)
    const values = yield* rasterOf(box, ...heights.shape, () => {}, known)
    for (let k = 0; k < values.length; k++) values[k] = heights[k] - values[k]
    const [raster, label] = [placed(box, values), "surface − truth"]
    if (this.settings.error !== "log") {
      const limit = percentile(values.map(Math.abs), 0.995) || 1
      return {raster, scale: {palette: "diverging", low: -limit, high: limit, label}}
    }
    for (let k = 0; k < values.length; k++) values[k] = Math.log10(Math.abs(values[k]) + 1e-18)
    const high = Math.ceil(percentile(values, 1))
    const low = Math.min(Math.max(Math.floor(percentile(values, 0.05)), high - DECADES), high - 1)
    return {raster, scale: {palette: "magma", low, high, label: `|${label}|`, log: true}}
  }

  counts() {
    const figures = {Nodes: this.study.count.toLocaleString("en")}
    if (this.name === "node") return figures
    return {...figures, [`${capitalised(this.name)}s`]: this.evaluator.count.toLocaleString("en")}
  }

  // At the dashboard's 101 × 101 points, which are the centres of these cells.
  *errorFigures() {
    if (!this.truth) return this.heldOut?.figures ?? {}
    const {box} = this.study
    const cells = centredOn(middleOf(box), 1.01 * widthOf(box), 1.01 * heightOf(box))
    const error = (x, y) => Math.abs(this.evaluator.value(x, y) - this.truth(x, y))
    const all = yield* rasterOf(cells, 101, 101, (block) => this.evaluator.restrictTo(block), error)
    const sizes = all.filter(Number.isFinite)
    const rms = Math.sqrt(sizes.reduce((sum, size) => sum + size * size, 0) / sizes.length)
    return {"Max error": number(percentile(sizes, 1)), "RMS error": number(rms)}
  }
}
