// The page's controls and texts. What may be a user's is set as text; `html` is the server's own.
import {number} from "../../web/numbers.js"

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties)
  made.append(...children)
  return made
}

export const html = (innerHTML, className = "") => element("div", {innerHTML, className})
export const quiet = (text) => element("p", {className: "quiet small"}, text)

// Each control has `show`, which sets it without acting.
export function chooser(label, titles, choose, help = "") {
  const select = element("select", {ariaLabel: label}, ...titles.map((title) => new Option(title)))
  select.onchange = () => choose(select.selectedIndex)
  const whole = element("label", {className: "control"}, label, select, element("small", {}, help))
  return Object.assign(whole, {show: (selectedIndex) => Object.assign(select, {selectedIndex})})
}

export function slider(label, [min, max, step], choose, help = "", title = String) {
  const input = element("input", {type: "range", ariaLabel: label, min, max, step})
  const output = element("output", {ariaHidden: "true"})
  input.oninput = () => choose(input.valueAsNumber)
  const head = element("span", {className: "head"}, label, output)
  const whole = element("div", {className: "control"}, head, input, element("small", {}, help))
  whole.show = (value) => {
    input.value = value
    input.ariaValueText = output.value = title(value)
  }
  return whole
}

export function parameterControl({label, help, stops, titles, slider: span}, choose) {
  if (!stops) return slider(label, span, choose, help)
  const chooseStop = (position) => choose(stops[position])
  const control = span
    ? slider(label, [0, stops.length - 1, 1], chooseStop, help, (position) => titles[position])
    : chooser(label, titles, chooseStop, help)
  const {show} = control
  return Object.assign(control, {show: (value) => show(stops.indexOf(value))})
}

export function figureCells(figures) {
  return Object.entries(figures).map(([name, text]) =>
    element("div", {}, element("dt", {}, name), element("dd", {}, text)),
  )
}

export function probeTable(blend, place, mostRows) {
  const {shares, name, piece, evaluator, truth, settings} = blend
  const row = (tag, cells, className = "") =>
    element("tr", {className}, ...cells.map((cell) => element(tag, {}, cell)))
  const weightOf = (some) => some.reduce((sum, {weight}) => sum + weight, 0)
  const shareOf = (some) => some.reduce((sum, {weight, local}) => sum + weight * local, 0)
  const [listed, rest] = [shares.slice(0, mostRows), shares.slice(mostRows)]
  const rows = listed.map((each) => {
    const cells = [
      each.piece,
      number(each.weight),
      number(each.local, 4),
      number(shareOf([each]), 4),
    ]
    return row("td", cells, each.piece === piece ? "chosen" : "")
  })
  const more = `${(evaluator.count - listed.length).toLocaleString("en")} more`
  if (rest.length)
    rows.push(row("td", [more, number(weightOf(rest)), "", number(shareOf(rest), 4)]))
  const isLog = evaluator.log_shift !== null
  const header = [
    name[0].toUpperCase() + name.slice(1),
    "Weight",
    isLog ? "Local ln" : "Local value",
  ]
  const total = [
    isLog ? "Sum (ln)" : "Sum",
    number(weightOf(shares)),
    "",
    number(shareOf(shares), 4),
  ]
  const known = truth ? `, truth ${number(truth(...settings.focus), 4)}` : ""
  const value = number(evaluator.inOwnUnit(shareOf(shares)), 4)
  return [
    element("h3", {}, `Probe at ${place}`),
    element("p", {className: "quiet"}, `Surface ${value}${known}. Click a map to move the probe.`),
    element(
      "table",
      {},
      element("thead", {}, row("th", [...header, "Share"])),
      element("tbody", {}, ...rows),
      element("tfoot", {}, row("td", total)),
    ),
  ]
}

// `go` gets a position among all the lessons' steps.
export function lessonCard(lessons, steps, go) {
  const choose = (k) => go(steps.findIndex(({lesson}) => lesson === lessons[k]))
  const list = chooser(
    "Lesson",
    lessons.map(({title}) => title),
    choose,
  )
  list.hidden = lessons.length < 2
  const [back, next] = [
    element("button", {}, "Back"),
    element("button", {className: "primary"}, "Next"),
  ]
  const text = element("div", {ariaLive: "polite"})
  const show = (step) => {
    const [position, own] = [steps.indexOf(step), step.lesson.steps]
    const title = `${step.title} (${own.indexOf(step) + 1} of ${own.length})`
    list.show(lessons.indexOf(step.lesson))
    Object.assign(back, {disabled: position === 0, onclick: () => go(position - 1)})
    Object.assign(next, {disabled: step === steps.at(-1), onclick: () => go(position + 1)})
    const task = step.task ? [html(step.task, "try")] : []
    text.replaceChildren(element("h2", {}, title), html(step.text), ...task)
  }
  return {parts: [list, element("div", {className: "buttons"}, back, next), text], show}
}
