// Ties the settings to the controls and the maps. A blend is drawn coarsely at once, then sharpened.
import unpack from "../../web/unpack.js"
import {readArchive} from "./archive.js"
import {
  chooser,
  element,
  figureCells,
  html,
  lessonCard,
  parameterControl,
  probeTable,
  quiet,
  slider,
} from "./controls.js"
import {Evaluator} from "./evaluator.js"
import {boxOf, clamp, edgesOf, heightOf, holds, middleOf, movedInto, widthOf} from "./geometry.js"
import {LiveBlend} from "./live.js"
import {MapCanvas} from "./map.js"
import {fromHash, openingSettings, toHash} from "./settings.js"
import {coordinatesOf} from "./wording.js"

const CLOSE_UPS = ["structure", "weight"]
const COARSE_CELLS = 36 // along a side, in the first pass
const SLICE_MILLISECONDS = 12
const STORED = "This method's pictures are stored, so the probe is fixed and a zoom only enlarges."

const byId = (id) => document.getElementById(id)
const demo = await readArchive(byId("archive").textContent)
const steps = demo.lessons.flatMap((lesson) =>
  lesson.steps.map((step) => Object.assign(step, {lesson})),
)
let settings
let unused = [] // keys of the address
let theme = null // until the viewer chooses
let [built, controls, selector] = [{}, [], null]
let [sharpening, addressTimer, lastStep, explored] = [null, 0, steps[0], null]

function change(changes) {
  settings = {...settings, ...changes}
  unused = []
  render()
  clearTimeout(addressTimer)
  addressTimer = setTimeout(() => {
    try {
      history.replaceState(null, "", toHash(settings, theme))
    } catch {} // a sandboxed frame has no address to write to
  }, 200)
}

function openStep(step) {
  if (!settings.step) explored = settings
  lastStep = step ?? lastStep
  change(step ? openingSettings(demo, step) : (explored ?? openingSettings(demo, undefined)))
}

const offerOf = ({study, method}) => study.methods[method]
const viewKey = (name) => (CLOSE_UPS.includes(name) && !settings.linked ? "closeView" : "view")

function entryOf({parameters}) {
  const {axes, controls, entries, stored} = offerOf(settings)
  const position = axes.reduce((sum, axis) => {
    const {stops} = controls.find(({name}) => name === axis)
    return sum * stops.length + stops.indexOf(parameters[axis])
  }, 0)
  return stored[entries[position]]
}

function gestures(name) {
  const look = (box) => change({[viewKey(name)]: movedInto(box, settings.study.limits)})
  const tap = (x, y) => {
    if (!offerOf(settings).live || !holds(settings.study.data.drawn, x, y)) return
    change({focus: [x, y], piece: null, closeView: null})
  }
  const zoom = (factor, ...about) => {
    const [{window}, {focus, study}] = [maps[name], settings]
    const fixed = about.length ? about : holds(window, ...focus) ? focus : middleOf(window)
    const share = Math.max(
      widthOf(window) / widthOf(study.limits),
      heightOf(window) / heightOf(study.limits),
    )
    const allowed = clamp(factor, 1e-8 / share, Math.max(1, 1 / share))
    look(boxOf(edgesOf(window).map((edge, k) => fixed[k >> 1] + (edge - fixed[k >> 1]) * allowed)))
  }
  return {
    tap,
    zoom,
    nudge: (dx, dy) => tap(settings.focus[0] + dx, settings.focus[1] + dy),
    pan: (...by) => look(boxOf(edgesOf(maps[name].window).map((edge, k) => edge + by[k >> 1]))),
  }
}

const maps = Object.fromEntries(
  ["surface", "error", ...CLOSE_UPS].map((name) => [
    name,
    new MapCanvas(name, demo.styles.PALETTES, gestures(name)),
  ]),
)
const card = lessonCard(demo.lessons, steps, (position) => openStep(steps[position]))

function renderControls() {
  const [{study, method, parameters, step}, offer] = [settings, offerOf(settings)]
  const keys = Object.keys(study.methods)
  if (built.study !== study) {
    const choose = (k) => {
      const parameters = {...study.methods[keys[k]].parameters}
      change({method: keys[k], parameters, piece: null, closeView: null})
    }
    const list = chooser(
      "Method",
      Object.values(study.methods).map(({title}) => title),
      choose,
    )
    built = {study, list, own: element("div", {}), coordinates: coordinatesOf(study)}
    const about = study === demo.studies[0] ? [demo.about, ...demo.notes] : []
    byId("controls").replaceChildren(list, built.own, ...about.map(quiet))
  }
  if (built.method !== method) {
    const set = (name) => (value) => change({parameters: {...settings.parameters, [name]: value}})
    controls = offer.controls.map((each) => [each, parameterControl(each, set(each.name))])
    built.own.replaceChildren(
      ...controls.map(([, control]) => control),
      html(offer.formula, "formula"),
      quiet(offer.summary),
    )
    built.method = method
  }
  built.list.show(keys.indexOf(method))
  for (const [{name, onlyWhen}, control] of controls) {
    control.show(parameters[name])
    control.hidden = Object.entries(onlyWhen).some(([other, value]) => parameters[other] !== value)
  }
  if (step && built.step !== step) card.show(step)
  built.step = step
  byId("lesson").hidden = !step
  byId("learn").ariaCurrent = String(Boolean(step))
  byId("explore").ariaCurrent = String(!step)
  byId("link").textContent = settings.linked ? "Close up" : "Link zoom"
  byId("link").hidden = !offer.live || !settings.maps.some((name) => CLOSE_UPS.includes(name))
}

function show(name, picture) {
  const {study} = settings
  const view = settings[viewKey(name)]
  const aspect =
    viewKey(name) === "view" ? clamp(widthOf(study.box) / heightOf(study.box), 1 / 3, 3) : 1
  maps[name].lookAt(view ?? picture.home, aspect, built.coordinates, study.labels)
  maps[name].canvas.classList.toggle("zoomed", Boolean(view))
  return picture
}

function showNotes(notes) {
  const passedOver = unused.length ? [`The address's ${unused.join(", ")} could not be used.`] : []
  const items = [...passedOver, ...notes].map((note) => element("li", {}, note))
  const list = element("ul", {className: "quiet small"}, ...items)
  byId("notes").replaceChildren(
    ...(items.length ? [element("h3", {}, "About this fit"), list] : []),
  )
}

function showStored({pictures, figures = {}, notes = [], probe = "", refusal}) {
  const unpacked = (layer) =>
    layer.kind === "Raster" ? {...layer, values: unpack([layer.values])[0]} : layer
  for (const name of settings.maps) {
    const blank = {title: "No surface", home: settings.study.whole}
    const picture = pictures?.[name] ?? blank
    maps[name].draw(show(name, {...picture, layers: picture.layers?.map(unpacked)}))
  }
  byId("figures").replaceChildren(...figureCells(figures))
  byId("probe").replaceChildren(
    refusal ? element("p", {className: "refusal"}, refusal) : html(probe),
  )
  byId("selection").hidden = true
  showNotes(refusal ? [] : [STORED, ...notes])
}

function showLive(fit) {
  const blend = new LiveBlend(settings.study, fit, settings, demo.styles)
  const sketches = settings.maps.map((name) => [name, show(name, blend.sketch(name))])
  const place = built.coordinates.place(...settings.focus, maps[settings.maps[0]].window)
  byId("probe").replaceChildren(...probeTable(blend, place, settings.step ? 4 : 7))
  if (selector?.fit !== fit) {
    const choose = (piece) => change({piece, closeView: null})
    selector = Object.assign(
      slider(`Selected ${fit.piece}`, [0, blend.evaluator.count - 1, 1], choose),
      {fit},
    )
    byId("selection").replaceChildren(selector)
  }
  selector.show(blend.piece)
  byId("selection").hidden = false
  showNotes(fit.notes)

  function* pass(cellOf, isLast) {
    const known = {}
    for (const [name, sketch] of sketches) {
      const {raster, ...more} = yield* blend.raster(
        name,
        maps[name].window,
        cellOf(maps[name]),
        known,
      )
      if (raster || cellOf === coarse) {
        const layers = raster ? [raster, ...sketch.layers] : sketch.layers
        maps[name].draw({...sketch, ...more, layers, spacing: isLast && more.spacing})
      }
    }
  }
  const coarse = ({window}) => Math.sqrt(widthOf(window) * heightOf(window)) / COARSE_CELLS
  Array.from(pass(coarse))
  const pending = [...byId("figures").querySelectorAll("dt")].map((name) => name.textContent)
  const waiting = pending.filter((name) => /error|held/.test(name)).map((name) => [name, "…"])
  byId("figures").replaceChildren(
    ...figureCells({...blend.counts(), ...Object.fromEntries(waiting)}),
  )
  return (function* () {
    yield* pass(({pixel}) => 3 * pixel)
    const figures = {...blend.counts(), ...(yield* blend.errorFigures())}
    byId("figures").replaceChildren(...figureCells(figures))
    yield* pass(({pixel}) => pixel / Math.min(devicePixelRatio, 1.5), true)
  })()
}

// A message, unlike a timer, comes back without delay and still lets the page paint.
const channel = new MessageChannel()
channel.port1.onmessage = () => {
  const end = performance.now() + SLICE_MILLISECONDS
  while (sharpening && performance.now() < end) {
    if (sharpening.next().done) sharpening = null
  }
  if (sharpening) channel.port2.postMessage(null)
  else byId("maps").ariaBusy = "false"
}

function render() {
  const isDark = theme ? theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches
  document.documentElement.classList.toggle("dark", isDark)
  byId("theme").textContent = isDark ? "Light" : "Dark"
  renderControls()
  for (const [name, map] of Object.entries(maps)) map.element.hidden = !settings.maps.includes(name)
  document.querySelector("main").classList.toggle("few", settings.maps.length < 4)
  const {clientWidth, clientHeight} = byId("maps")
  const isStacked =
    settings.maps.length === 1 || (settings.maps.length === 2 && clientWidth < clientHeight)
  byId("maps").style.setProperty("--columns", isStacked ? 1 : 2)
  const [entry, wasIdle] = [entryOf(settings), !sharpening]
  sharpening = entry.terms ? showLive(entry) : showStored(entry)
  byId("maps").ariaBusy = String(Boolean(sharpening))
  if (sharpening && wasIdle) channel.port2.postMessage(null)
}

function openAddress() {
  ;({settings, unused} = fromHash(demo, steps, location.hash))
  theme = new URLSearchParams(location.hash.slice(1)).get("theme")
  lastStep = settings.step ?? lastStep
  render()
}

byId("maps").append(...Object.values(maps).map((map) => map.element))
byId("lesson").append(...card.parts)
byId("tabs").hidden = !steps.length
byId("explore").onclick = () => openStep(undefined)
byId("learn").onclick = () => openStep(lastStep)
byId("in").onclick = () => maps[settings.maps[0]].on.zoom(0.5)
byId("out").onclick = () => maps[settings.maps[0]].on.zoom(2)
byId("reset").onclick = () => change({view: null, closeView: null})
byId("link").onclick = () => change({linked: !settings.linked, closeView: null})
byId("theme").onclick = () => {
  theme = document.documentElement.classList.contains("dark") ? "light" : "dark"
  change({})
}
addEventListener("keydown", (event) => {
  const step = steps[steps.indexOf(settings.step) + {PageUp: -1, PageDown: 1}[event.key]]
  if (!settings.step || !step) return
  event.preventDefault()
  openStep(step)
})
addEventListener("hashchange", openAddress)
openAddress()
addEventListener("resize", render)

// For tests and the curious: the present blend's values at points [[x, y], ...], and the maps.
globalThis.shepard = {
  maps,
  valuesAt(points) {
    const {terms} = entryOf(settings)
    const evaluator = new Evaluator(terms, settings.study.data.nodes, settings.parameters.mu)
    return points.map(([x, y]) => {
      evaluator.restrictTo(boxOf([x, x, y, y]))
      return evaluator.value(x, y)
    })
  },
}
