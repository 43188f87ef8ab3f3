"""One setting's errors: predicted against observed, their histogram and their map."""

from typing import NamedTuple

import numpy as np
from bokeh.models import ColumnDataSource, Slope

from explorer.dashboard.charts.figure import chart, pane_of, plain, send_if_changed, span
from explorer.dashboard.controls.layout import tiles
from explorer.dashboard.controls.text import number
from explorer.dashboard.maps.map import Map
from explorer.dashboard.maps.viewport import Viewport
from explorer.dashboard.session import Session
from explorer.pictures.error import paint_against_truth, paint_residuals
from explorer.pictures.picture import ACCENTS, GREY, Columns, Picture
from explorer.study.scene import Scene
from explorer.study.scoring.basis import scoring

_MOST_DOTS = 3000
_BINS = 41


class Diagnosis(NamedTuple):
    pairs: Columns | None
    bars: Columns | None
    picture: Picture
    summary: str


def diagnose(scene: Scene) -> Diagnosis:
    evaluation, basis = scoring(scene)
    key = (scene.fit_key, scene.settings.score)
    scores = scene.shared(
        "diagnosis", key, lambda: evaluation.score(scene.settings.method).validation
    )
    covered = np.isfinite(scores.residuals)
    observed, residuals = scores.observed[covered], scores.residuals[covered]
    some = np.random.default_rng(0).permutation(len(observed))[:_MOST_DOTS]
    # The outermost bars take in the tails, so that one wild residual leaves the shape readable.
    limit = (float(np.quantile(np.abs(residuals), 0.99)) if len(residuals) else 0) or 1e-16
    counts, edges = np.histogram(np.clip(residuals, -limit, limit), _BINS, (-limit, limit))
    if evaluation.checks:
        picture = paint_against_truth(scene)
    else:
        at_nodes = np.full(len(evaluation.values), np.nan)
        at_nodes[np.concatenate(evaluation.held_out)] = scores.residuals
        picture = paint_residuals(scene, at_nodes, "Held-out residuals")
    uncovered = f" {scores.uncovered:,} points are uncovered, and count as the worst." * bool(
        scores.uncovered
    )
    return Diagnosis(
        {"x": observed[some], "y": (observed + residuals)[some]},
        {"left": edges[:-1], "right": edges[1:], "top": counts},
        picture,
        f"The current setting has an RMS error of {number(scores.rmse)} and a mean error of "
        f"{number(scores.mae)}, {basis}.{uncovered}",
    )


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
        send_if_changed(self._pairs, diagnosis.pairs)
        send_if_changed(self._bars, diagnosis.bars)
        self.scatter.xaxis.axis_label = plain(f"observed {scene.points.value_name[:40]}")
        if (pairs := diagnosis.pairs) and (bars := diagnosis.bars):
            for ends in (self.scatter.x_range, self.scatter.y_range):
                span(ends, [pairs["x"], pairs["y"]])
            span(self.histogram.x_range, [bars["left"], bars["right"]])
            self.histogram.y_range.update(start=0, end=1.05 * bars["top"].max() + 1)
        self.map.show(scene, diagnosis.picture)
