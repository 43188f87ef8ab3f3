"""The chart of a cross-section."""

import numpy as np
from bokeh.models import ColumnDataSource, Legend, LegendItem

from explorer.dashboard.charts.figure import chart, pane_of, plain, send_if_changed, span
from explorer.pictures.picture import ACCENTS, GREY, RED
from explorer.pictures.section import Section
from explorer.study.scene import Scene
from explorer.study.state import State


class SectionChart:
    def __init__(self, state: State) -> None:
        self._curves = ColumnDataSource(
            {"x": [], "surface": [], "truth": []}, name="section-curves"
        )
        self._pieces = ColumnDataSource({"xs": [], "ys": [], "colour": []})
        self._nodes = ColumnDataSource({"x": [], "y": []})
        self.plot = plot = chart(
            name="section",
            title="Cross-section",
            x_axis_label="distance along the line, from its square end",
        )
        truth = plot.line(
            "x", "truth", source=self._curves, color=GREY, width=2, line_dash="dashed"
        )
        pieces = plot.multi_line(source=self._pieces, line_color="colour", line_width=1.3)
        surface = plot.line("x", "surface", source=self._curves, color=RED, width=2.6)
        nodes = plot.scatter(source=self._nodes, size=8, fill_color="#1b1b1b", line_color="#ffffff")
        shown = {"surface": surface, "truth": truth, "pieces": pieces, "nodes": nodes}
        self._keys = {
            name: LegendItem(label=name, renderers=[each]) for name, each in shown.items()
        }
        legend = Legend(items=list(self._keys.values()))
        plot.add_layout(legend, "right")
        self.pane = pane_of(plot, state)

    def show(self, scene: Scene, section: Section) -> None:
        distance, pieces = section.distance, section.pieces
        truth = np.full(len(distance), np.nan) if section.truth is None else section.truth
        send_if_changed(self._curves, {"x": distance, "surface": section.surface, "truth": truth})
        send_if_changed(self._nodes, {"x": section.nodes[:, 0], "y": section.nodes[:, 1]})
        colours = list(ACCENTS[: len(pieces)])
        send_if_changed(
            self._pieces, {"xs": [distance] * len(pieces), "ys": pieces, "colour": colours}
        )
        self._keys["truth"].visible = section.truth is not None
        self._keys["nodes"].visible = len(section.nodes) > 0
        self._keys["pieces"].visible = bool(pieces)
        self._keys["pieces"].label = {"value": section.piece_label}

        # Local polynomials run off steeply, so they do not set the range; levels do.
        framed = [section.surface, truth, *([] if scene.surface.pieces_are_local else pieces)]
        span(self.plot.y_range, np.concatenate(framed), margin=0.12)
        self.plot.x_range.update(start=distance[0], end=distance[-1])
        self.plot.yaxis.axis_label = plain(scene.points.value_name[:48])
        self.plot.title.text = "Cross-section" + (
            ""
            if np.isfinite(section.surface).any()
            else " (the line lies where nothing is covered)"
        )
