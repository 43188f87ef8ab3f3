"""Text on the page, as `web.markup` writes it."""

from collections.abc import Callable

import param
from panel.custom import JSComponent

from explorer.web.assets import asset


class Text(JSComponent):
    """HTML that changes without making Bokeh lay out the whole page again, as a pane would."""

    html = param.String()

    _stylesheets = [asset("web/text.css")]  # noqa: RUF012
    _esm = asset("dashboard/controls/text.js")

    def __init__(self, html: str = "", **params: object) -> None:
        super().__init__(**{"html": html, "margin": 0, "sizing_mode": "stretch_width", **params})
        self.on_choice: Callable[[int], None] | None = None

    def _handle_msg(self, message: object) -> None:
        if self.on_choice and isinstance(message, int):
            self.on_choice(message)
