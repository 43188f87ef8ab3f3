"""The 3-D view. It loads Plotly when first shown, whereas Panel's pane loads it with every page."""

import param
from panel.custom import JSComponent

from explorer.pictures.relief import EYE
from explorer.web.assets import asset


class Relief(JSComponent):
    figure = param.String(doc="Plotly's data and layout, as JSON.")
    eye = param.List(list(EYE), item_type=(int, float), bounds=(3, 3), doc="Where the camera is.")

    _esm = asset("dashboard/charts/relief.js")
    # Plotly's own styles go into the page's head, and do not reach into a component.
    _stylesheets = [  # noqa: RUF012
        """
        :host { position: relative; min-height: 300px; }
        .main-svg { position: absolute; top: 0; left: 0; pointer-events: none; }
        """
    ]

    def _handle_msg(self, message: object) -> None:
        from plotly.offline import get_plotlyjs

        self._send_msg({"library": get_plotlyjs()})
