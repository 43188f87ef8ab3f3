// Writes the settings into the address bar, once they have stopped changing for 200 ms.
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
  const phone = matchMedia("(max-width: 599px)") // at this width the sidebar becomes a drawer
  const report = () => {
    model.narrow = phone.matches
  }
  phone.addEventListener("change", report)
  report()
}
