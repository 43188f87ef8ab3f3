// One line that tells a newcomer what the page shows. Once dismissed, it stays away in this browser.
const KEY = "shepard-welcome-dismissed"

export function render({model, el}) {
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties)
  try {
    if (localStorage.getItem(KEY)) return
  } catch {} // A browser may forbid storage. The line is then shown on each visit.
  const start = make("button", {className: "start", textContent: model.offer})
  const dismiss = make("button", {textContent: "✕", ariaLabel: "Dismiss this introduction"})
  const line = make("div", {className: "line"})
  line.append(make("span", {textContent: model.words}), start, dismiss)
  start.addEventListener("click", () => model.send_msg("start"))
  dismiss.addEventListener("click", () => {
    line.remove()
    try {
      localStorage.setItem(KEY, "true")
    } catch {}
  })
  el.append(line)
}
