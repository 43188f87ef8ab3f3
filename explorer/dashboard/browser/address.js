// Writes the settings into the address bar, once they have held still for a moment.
export function render({model}) {
  let timer
  const write = () => {
    clearTimeout(timer)
    const address = location.pathname + model.query
    timer = setTimeout(() => history.replaceState(null, "", address), 200)
  }
  model.on("query", write)
  write()
}
