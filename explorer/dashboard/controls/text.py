"""A component that shows the HTML that `web.markup` generates."""

from collections.abc import Callable

import param
from panel.custom import JSComponent
from param.parameterized import no_instance_params

from explorer.web.assets import asset


@no_instance_params
class Text(JSComponent):
    """Shows HTML. Unlike a Panel pane, it updates without making Bokeh lay out the whole page."""

    html = param.String()

    _stylesheets = [asset("web/text.css")]  # noqa: RUF012
    _esm = asset("dashboard/controls/text.js")

    def __init__(self, html: str = "", **params: object) -> None:
        super().__init__(**{"html": html, "margin": 0, "sizing_mode": "stretch_width", **params})
        self.on_choice: Callable[[int], None] | None = None

    def _handle_msg(self, message: object) -> None:
        if self.on_choice and isinstance(message, int):
            self.on_choice(message)
