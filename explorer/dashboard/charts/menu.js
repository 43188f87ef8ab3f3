// Puts buttons in a plot's corner. They show while the pointer or the keyboard's focus is there.
const STYLE = `
  .plot-menu { position: absolute; top: 0; right: 0; z-index: 5; display: flex; gap: 2px; opacity: 0;
               font: 12px Roboto, Helvetica, Arial, sans-serif; pointer-events: auto; }
  :host(:hover) .plot-menu, .plot-menu:focus-within { opacity: 1; }
  @media (hover: none) { .plot-menu { opacity: 1; } }
  .plot-menu button { font: inherit; min-height: 22px; padding: 0 7px; cursor: pointer; color: #fff;
                      background: #0b62a4; border: 0; border-radius: 4px; }`

export default ({plot}, _trigger, _data, {index}) => {
  const root = index.find_one(plot)?.shadow_el
  const old = root?.querySelector(".plot-menu")
  if (!root || old?.dataset.actions === `${plot.tags}`) return
  const hadFocus = old?.contains(root.activeElement)
  old?.remove()
  const menu = Object.assign(document.createElement("div"), {className: "plot-menu"})
  const add = (label, press) => {
    const button = Object.assign(document.createElement("button"), {textContent: label})
    button.addEventListener("click", press)
    return menu.appendChild(button)
  }
  const ask = (action) => {
    plot.toolbar.tags = [action, Math.random()] // the number lets the server see repeated clicks
  }
  const offer = (shown) => {
    for (const button of formats) button.hidden = !shown
    save.ariaExpanded = shown
  }
  const formats = ["png", "pdf", "svg"].map((kind) =>
    add(kind.toUpperCase(), () => {
      ask(kind)
      offer(false)
      save.focus()
    }),
  )
  const save = add("Save figure", () => offer(formats[0].hidden))
  menu.prepend(save) // so that Tab goes on to the formats
  for (const action of plot.tags) add(action, () => ask(action))
  menu.dataset.actions = plot.tags
  offer(false)
  menu.append(Object.assign(document.createElement("style"), {textContent: STYLE}))
  root.append(menu)
  if (hadFocus) [...menu.querySelectorAll("button")].at(-1).focus()
}
