"""Keeps the address bar in step with the settings."""

import param
from panel.custom import JSComponent


class Address(JSComponent):
    """Unlike Panel's `Location`, it adds no history entry and waits for a slider to rest.

    Browsers refuse a page that rewrites its address many times a second.
    """

    query = param.String()

    _esm = """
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
    """
