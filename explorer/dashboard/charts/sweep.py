"""A sweep's errors: a curve over one parameter, or a heat map over two."""

from collections.abc import Callable

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColorBar, ColumnDataSource, HoverTool, LogColorMapper, Plot

from explorer.dashboard.charts.figure import chart, log_ticks, pane_of, send_if_changed, set_shown
from explorer.dashboard.controls.layout import fill
from explorer.dashboard.controls.text import number, rms_error
from explorer.engine.method import Method
from explorer.pictures.palettes import PALETTES
from explorer.pictures.picture import ACCENTS, GREY, RED
from explorer.study.scoring.sweep import Sweep
from explorer.study.state import State

_CELL = ("x", "y", "rmse", "label", "ink", "about")
_DECADES = 4  # above the best: a wild cell must not flatten the colours of the others


class SweepChart:
    def __init__(self, state: State, choose: Callable[[Method], None]) -> None:
        self._sweep: Sweep | None = None
        self._choose = choose
        self._cells = ColumnDataSource({name: [] for name in _CELL}, name="sweep-cells")
        self._failed = ColumnDataSource({"x": [], "y": [], "about": []})
        self._current = ColumnDataSource({"x": [], "y": []})
        self._mapper = LogColorMapper(
            PALETTES["viridis"][::-1], low=1, high=10, nan_color="#8a8f9826"
        )
        self.heat = chart(name="sweep-heat")
        self.curve = chart(name="sweep-curve", y_axis_type="log", y_axis_label="RMS error")
        self._draw_heat()
        self._draw_curve()
        for plot in (self.heat, self.curve):
            plot.on_event(Tap, lambda event: self.tap(event.x, event.y))
        self._panes = [pane_of(p, state) for p in (self.curve, self.heat)]
        self.layout = fill(*self._panes, styles={"flex": "1.35 1 0"})

    def _draw_heat(self) -> None:
        plot, colour = self.heat, {"field": "rmse", "transform": self._mapper}
        plot.grid.visible = False
        cells = plot.rect(
            "x", "y", 0.97, 0.95, source=self._cells, fill_color=colour, line_color=None
        )
        plot.text(
            "x",
            "y",
            "label",
            source=self._cells,
            text_color="ink",
            anchor="center",
            text_font_size="12px",
        )
        plot.rect(
            "x",
            "y",
            0.97,
            0.95,
            source=self._current,
            fill_color=None,
            line_color=RED,
            line_width=3,
        )
        bar = ColorBar(color_mapper=self._mapper, title="RMS error", width=10, padding=0)
        log_ticks(bar)
        self._bar = bar
        plot.add_layout(bar, "right")
        plot.add_tools(HoverTool(renderers=[cells], tooltips=[("", "@about")]))

    def _draw_curve(self) -> None:
        plot = self.curve
        log_ticks(plot.yaxis[0])
        plot.line("x", "rmse", source=self._cells, color=ACCENTS[0], line_width=2)
        dots = plot.scatter("x", "rmse", source=self._cells, color=ACCENTS[0], size=10)
        failed = plot.scatter(
            "x", "y", source=self._failed, marker="x", color=GREY, size=14, line_width=2
        )
        plot.scatter(
            "x", "y", source=self._current, size=18, fill_color=None, line_color=RED, line_width=3
        )
        plot.add_tools(HoverTool(renderers=[dots, failed], tooltips=[("", "@about")]))

    def tap(self, x: float, y: float) -> None:
        if self._sweep and (
            method := self._sweep.cells.get((round(x), round(y))[: len(self._sweep.axes)])
        ):
            self._choose(method)

    def show(self, sweep: Sweep, current: Method, title: str) -> None:
        self._sweep, two = sweep, len(sweep.axes) == 2
        set_shown(self._panes[0], not two)
        set_shown(self._panes[1], two)
        plot, cells = self.heat if two else self.curve, sweep.cells
        plot.title.text = title
        self._label_axes(plot, sweep)
        trials = [sweep.trials.get(method) for method in cells.values()]
        errors = np.array([max(t.rmse, 1e-17) if t and not t.failure else np.nan for t in trials])
        low, high = (
            (np.nanmin(errors), np.nanmax(errors)) if np.isfinite(errors).any() else (0.1, 1.0)
        )
        top = float(np.clip(high, 1.05 * low, low * 10**_DECADES))
        self._mapper.update(low=low, high=top)
        self._bar.visible = bool(np.isfinite(errors).any())
        self.curve.y_range.update(start=low / 1.15, end=high * 1.25)
        x, y = np.array([(*place, 0)[:2] for place in cells], float).T
        refused = np.array([bool(trial and trial.failure) for trial in trials])
        tied = sweep.tied
        abouts = [
            f"{method.setting}: "
            + (
                (f"RMS error {rms_error(t.validation)}" if t.validation else t.failure)
                if t
                else "not scored yet"
            )
            for method, t in zip(cells.values(), trials, strict=True)
        ]
        labels = [
            "refused" if no else number(e, 2 if e < 0.1 else 3) if e > 0 else ""
            for e, no in zip(errors, refused, strict=True)
        ]
        labels = [text + "*" * (m in tied) for text, m in zip(labels, cells.values(), strict=True)]
        inks = [
            GREY if np.isnan(e) else "#ffffff" if e > np.sqrt(low * top) else "#1b1b1b"
            for e in errors
        ]
        send_if_changed(
            self._cells, dict(zip(_CELL, (x, y, errors, labels, inks, abouts), strict=True))
        )
        failures = [about for about, no in zip(abouts, refused, strict=True) if no]
        send_if_changed(
            self._failed,
            {"x": x[refused], "y": np.full(len(failures), high * 1.12), "about": failures},
        )
        chosen = np.array([method == current for method in cells.values()])
        send_if_changed(self._current, {"x": x[chosen], "y": (y if two else errors)[chosen]})

    def _label_axes(self, plot: Plot, sweep: Sweep) -> None:
        sides = ((plot.xaxis[0], plot.x_range), (plot.yaxis[0], plot.y_range))
        for (axis, ends), (name, values) in zip(sides, sweep.axes.items(), strict=False):
            declared = sweep.base.parameters()[name]
            labels = {
                k: str(declared.none_means if v is None else v).removesuffix(".0")
                for k, v in enumerate(values)
            }
            if labels != axis.major_label_overrides:
                axis.update(ticker=list(labels), major_label_overrides=labels)
            axis.axis_label = declared.label
            ends.update(start=-0.5, end=len(values) - 0.5)
