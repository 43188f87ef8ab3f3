// Sends the keys that the server asks for, unless the control with the focus has a use for them.
export function render({model}) {
  const listen = (event) => {
    const command = event.ctrlKey || event.metaKey
    const key = command
      ? `${event.shiftKey ? "Shift+" : ""}Ctrl+${event.key.toUpperCase()}`
      : event.key
    if (event.altKey || !model.wanted.includes(key)) return
    const within = (selector) => event.composedPath().some((each) => each.matches?.(selector))
    const typing = within("input[type=text], textarea") && !key.startsWith("Page")
    const steering = key.startsWith("Arrow") && within("input, [role=combobox], [role=img]")
    if (typing || steering || within("[role=dialog], [role=listbox]")) return
    event.preventDefault()
    event.stopPropagation()
    model.send_msg(key)
  }
  document.addEventListener("keydown", listen, true)
  model.on("remove", () => document.removeEventListener("keydown", listen, true))
}
