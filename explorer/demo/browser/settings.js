// The settings, as they stand after the # of the address. The keys are those of the dashboard's links.
import {boxOf, edgesOf, heightOf, holds, widthOf} from "./geometry.js"

const asText = (value) => (value === null ? "none" : String(value))

// Those that a lesson's step opens with; or without a step, the demo itself.
export function openingSettings(demo, step) {
  const {view, parameters, ...rest} = (step ?? demo).opening
  const study = demo.studies[step?.study ?? 0]
  return {
    ...rest,
    step,
    study,
    parameters: {...parameters},
    view: view && boxOf(view),
    closeView: null,
  }
}

export function toHash({step, study, method, parameters, focus, piece, view, linked}, theme) {
  const pairs = step ? {lesson: step.lesson.name, page: step.page} : {}
  pairs.method = method
  for (const {name} of study.methods[method].controls) pairs[name] = asText(parameters[name])
  const short = (numbers) => numbers.map((each) => +each.toPrecision(10)).join(",")
  Object.assign(pairs, {focus: short(focus), linked}, piece !== null && {piece}, theme && {theme})
  if (view) pairs.view = short(edgesOf(view))
  return `#${new URLSearchParams(pairs)}`.replaceAll("%2C", ",")
}

// A value that the demo does not offer is passed over, and named in `unused`.
export function fromHash(demo, steps, hash) {
  const given = new URLSearchParams(hash.slice(1))
  given.delete("theme")
  const own = steps.filter(({lesson}) => lesson.name === given.get("lesson"))
  const named = own.find(({page}) => page === Number(given.get("page"))) ?? own[0]
  const isBare = [...given].length === 0
  const settings = openingSettings(demo, isBare && demo.opensOnLesson ? steps[0] : named)
  const {study} = settings
  const unused = given.has("lesson") && !named ? ["lesson"] : []
  const take = (key, parse, into = settings) => {
    const value = given.has(key) ? parse(given.get(key)) : into[key]
    if (value === undefined) unused.push(key)
    else into[key] = value
  }
  const numbers = (text, count) => {
    const parts = text.split(",").map(Number)
    return parts.length === count && parts.every(Number.isFinite) ? parts : undefined
  }
  const onlyIf = (holdsTrue, value) => (holdsTrue ? value : undefined)
  const opened = settings.method
  take("method", (key) => onlyIf(Object.hasOwn(study.methods, key), key))
  const offer = study.methods[settings.method]
  if (settings.method !== opened) settings.parameters = {...offer.parameters}
  for (const {name, stops, high} of offer.controls) {
    const anyNumber = (text) => onlyIf(+text > 0 && +text <= high, +text)
    const stop = (text) => stops.find((each) => asText(each) === text)
    take(name, stops ? stop : anyNumber, settings.parameters)
  }
  take("focus", (text) => {
    const place = numbers(text, 2)
    return onlyIf(place && holds(study.limits, ...place), place)
  })
  take("piece", (text) => onlyIf(/^\d+$/.test(text), +text))
  take("linked", (text) => onlyIf(["true", "false"].includes(text), text === "true"))
  take("view", (text) => {
    const box = numbers(text, 4) && boxOf(numbers(text, 4))
    const shares = box
      ? [widthOf(box), heightOf(box)].map((side) => side / widthOf(study.limits))
      : [0]
    return onlyIf(
      shares.every((share) => share > 1e-10 && share < 10),
      box,
    )
  })
  return {settings, unused}
}
