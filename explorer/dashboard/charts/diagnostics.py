"""One setting's errors: predicted against observed, their histogram and their map."""

from bokeh.models import ColumnDataSource, Slope

from explorer.dashboard.charts.figure import chart, pane_of, plain, send_if_changed, span
from explorer.dashboard.controls.layout import tiles
from explorer.dashboard.maps.map import Map
from explorer.dashboard.maps.viewport import Viewport
from explorer.dashboard.session import Session
from explorer.pictures.diagnosis import Diagnosis
from explorer.pictures.picture import ACCENTS, GREY, Picture
from explorer.study.scene import Scene


class Diagnostics:
    def __init__(self, session: Session) -> None:
        self._pairs = ColumnDataSource({"x": [], "y": []}, name="pairs")
        self._bars = ColumnDataSource({"left": [], "right": [], "top": []}, name="histogram")
        self.scatter = chart(title="Predicted against observed", y_axis_label="predicted")
        self.scatter.add_layout(Slope(gradient=1, y_intercept=0, line_color=GREY))
        self.scatter.scatter(
            "x", "y", source=self._pairs, size=4, alpha=0.5, color=ACCENTS[0], line_color=None
        )
        self.histogram = chart(
            title="Residuals", x_axis_label="predicted − observed", y_axis_label="points"
        )
        self.histogram.quad("left", "right", "top", 0, source=self._bars, color=ACCENTS[0])
        self.histogram.xaxis.ticker.desired_num_ticks = 3
        self.map = Map(Viewport(session, ("tune",)), "residuals")
        panes = (pane_of(p, session.state) for p in (self.scatter, self.histogram))
        self.layout = tiles(*panes, self.map.pane, columns=3)

    def show(self, scene: Scene, diagnosis: Diagnosis) -> None:
        pairs, bars = diagnosis.pairs, diagnosis.bars
        send_if_changed(self._pairs, pairs)
        send_if_changed(self._bars, bars)
        self.scatter.xaxis.axis_label = plain(f"observed {scene.points.value_name[:40]}")
        for ends in (self.scatter.x_range, self.scatter.y_range):
            span(ends, [pairs["x"], pairs["y"]])
        span(self.histogram.x_range, [bars["left"], bars["right"]])
        self.histogram.y_range.update(start=0, end=1.05 * bars["top"].max() + 1)
        self.map.show(scene, diagnosis.picture)

    def clear(self, scene: Scene) -> None:
        send_if_changed(self._pairs, None)
        send_if_changed(self._bars, None)
        self.map.show(scene, Picture("Residuals", notice="This setting gives none."))
