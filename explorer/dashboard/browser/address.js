// Writes the settings into the address bar, once they have held still for a moment.
// It also tells the server whether the window is narrow.
export function render({model}) {
  let timer
  const write = () => {
    clearTimeout(timer)
    const address = location.pathname + model.query
    timer = setTimeout(() => history.replaceState(null, "", address), 200)
  }
  model.on("query", write)
  write()
  const phone = matchMedia("(max-width: 599px)") // where Material turns the sidebar into a drawer
  const report = () => {
    model.narrow = phone.matches
  }
  phone.addEventListener("change", report)
  report()
}
