"""A slider whose number can be typed."""

import param
from panel.custom import JSComponent

from explorer.web.assets import asset


class Slider(JSComponent):
    """Made of the browser's own inputs, which load far sooner than Material's.

    A typed number may lie beyond the ends or between the steps; the server decides on it.
    """

    label = param.String()
    value = param.Number(0)
    start, end, step = param.Number(0), param.Number(1), param.Number(1)
    stops = param.List(doc="Uneven values to move between, in place of the steps.")
    disabled = param.Boolean()
    interval = param.Integer(0, doc="Above 0 it can be played, a step in so many milliseconds.")
    playing = param.Boolean()

    _stylesheets = [asset("dashboard/controls/slider.css")]  # noqa: RUF012
    _esm = asset("dashboard/controls/slider.js")

    def __init__(self, **params: object) -> None:
        super().__init__(**{"margin": 0, "sizing_mode": "stretch_width", **params})
