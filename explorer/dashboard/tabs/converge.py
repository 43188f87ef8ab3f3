"""The Converge tab: how errors fall with the nodes' spacing, and with the degree r."""

from collections.abc import Hashable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from bokeh.models import ColumnDataSource, Legend, LegendItem

from explorer.dashboard.charts.figure import (
    chart,
    log_ticks,
    pane_of,
    send_if_changed,
    span,
)
from explorer.dashboard.controls.layout import fill, row, tiles
from explorer.dashboard.controls.text import Text, paragraph, sortable_table
from explorer.dashboard.controls.widgets import Binding, button, multi_select
from explorer.dashboard.scheduler import View
from explorer.dashboard.session import Session
from explorer.data.export.tables import table_csv
from explorer.data.synthetic.convergence import fitted_order
from explorer.engine.methods import METHODS
from explorer.pictures.picture import ACCENTS
from explorer.study.scene import Scene
from explorer.study.scoring.orders import (
    COUNTS,
    Series,
    by_degree,
    by_spacing,
    degree_count,
    generator_key,
    generator_options,
)
from explorer.study.settings import titles
from explorer.study.state import State

_FIRST_SHOWN = ("classic", "triangular", "enhanced", "multinode", "quadratic")
_MARKERS = ("circle", "square", "triangle", "diamond", "inverted_triangle", "hex", "star", "plus")
_FLOOR = 1e-17  # an error of exactly zero has no place on a logarithmic axis


class _Curves:
    def __init__(self, state: State, names: Mapping[Any, str], **options: Any) -> None:
        self.plot = plot = chart(y_axis_type="log", y_axis_label="RMS error", **options)
        log_ticks(plot.yaxis[0])
        self._log_x = "x_axis_type" in options
        self._sources, self._keys = {}, {}
        for k, (key, name) in enumerate(names.items()):
            source = self._sources[key] = ColumnDataSource(
                {"x": [], "y": []}, name=f"converge-{key}"
            )
            style = {"source": source, "color": ACCENTS[k % len(ACCENTS)]}
            line = plot.line("x", "y", line_width=2, **style)
            dots = plot.scatter("x", "y", size=8, marker=_MARKERS[k % len(_MARKERS)], **style)
            self._keys[key] = LegendItem(label=name, renderers=[line, dots], visible=False)
        legend = Legend(items=list(self._keys.values()), ncols=2, location="center", padding=0)
        plot.add_layout(legend, "below")
        self.pane = pane_of(plot, state)

    def show(self, key: Any, x: list[float], errors: list[float]) -> None:
        send_if_changed(
            self._sources[key], {"x": np.array(x, float), "y": np.maximum(errors, _FLOOR)}
        )
        self._keys[key].visible = bool(x)
        across, up = (
            np.concatenate([each.data[k] for each in self._sources.values()]) for k in "xy"
        )
        span(self.plot.x_range, across, self._log_x)
        span(self.plot.y_range, up, log=True)


class ConvergeTab:
    """Each method has the parameters that it last had in the sidebar."""

    def __init__(self, session: Session) -> None:
        self._session, self._state = session, session.state
        self._chosen = list(dict.fromkeys([*_FIRST_SHOWN, self._state.settings.method.key]))
        self.series: dict[str, Series] = {}
        self.degrees: list[Series] = []
        names = {key: kind.title for key, kind in METHODS.items()}
        self._spacing = _Curves(
            self._state,
            names,
            title="Error against spacing",
            x_axis_type="log",
            x_axis_label="spacing of the nodes",
        )
        self._spacing.plot.xaxis.ticker = [0.005, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15]
        log_ticks(self._spacing.plot.xaxis[0])
        self._degree = _Curves(
            self._state,
            {1: "Algorithm 1", 2: "Algorithm 2"},
            title="Error against r follows…",
            x_axis_label="degree r",
        )
        self._degree.plot.xaxis.ticker = list(range(1, 11))
        chooser = multi_select("Methods", options={name: key for key, name in names.items()})
        self._chooser = Binding(session, chooser, self._choose)
        self._chooser.show(self._chosen)
        self._about, self._table = Text(), Text()
        self.layout = fill(
            row(chooser, button(session, "Download CSV", self._download), margin=(6, 0, 0, 0)),
            self._about,
            tiles(self._spacing.pane, self._degree.pane, columns=2),
            self._table,
            gap=6,
        )
        for key in METHODS:
            measure, show = partial(self._measure, key), partial(self._show, key)
            session.scheduler.add(View(partial(self._key, key), measure, show))
        session.scheduler.add(
            View(self._degree_key, self._measure_degrees, self._show_degrees, rank=6)
        )
        self._state.follow(
            self._describe, lambda scene: (generator_key(scene), scene.settings.data)
        )
        self._state.follow(self._include, lambda scene: scene.settings.method.key)

    def _include(self) -> None:
        self._choose(list(dict.fromkeys([*self._chosen, self._state.settings.method.key])))
        self._chooser.show(self._chosen)

    def _choose(self, keys: list[str]) -> None:
        self._chosen = keys
        self._draw()
        self._session.scheduler.refresh()

    def _describe(self) -> None:
        made, settings = generator_options(self._state.scene), self._state.settings
        own = (
            ""
            if made["layout"] == settings.data
            else "Orders need a known function, so your points are not used. "
        )
        noise = f", with noise {made['noise']:g}" if made.get("noise") else ""
        self._about.html = paragraph(
            f"{own}{titles('function')[made['function']]}{noise}, in {made['dimensions']}-D. "
            f"Nodes: {titles('data')[made['layout']]}, "
            f"{min(COUNTS, default=0):,} to {max(COUNTS, default=0):,}. "
            "Each method has the parameters that it last had in the sidebar.",
            "quiet inline",
        )

    def _key(self, key: str, scene: Scene) -> Hashable | None:
        shown = scene.settings.tab == "converge" and key in self._chosen
        return (generator_key(scene), self._state.last_used(key)) if shown else None

    def _measure(self, key: str, scene: Scene) -> Series:
        return by_spacing(scene, self._state.last_used(key))

    def _show(self, key: str, scene: Scene, series: Series) -> None:
        self.series[key] = series
        self._draw()

    def _draw(self) -> None:
        rows = []
        for key in METHODS:
            series = self.series.get(key) if key in self._chosen else None
            runs = list(series.runs.values()) if series else []
            self._spacing.show(key, [run.spacing for run in runs], [run.rms for run in runs])
            if series:
                method, slope = series.method, fitted_order(runs)
                order = method.order(generator_options(self._state.scene)["dimensions"])
                condition = (
                    order.condition + ": not met" * (not order.holds)
                    if order.value
                    else "no order is known"
                )
                remark = series.refusal or ("exact to rounding" if slope is None else condition)
                figures = (np.nan if slope is None else round(slope, 2), order.value or np.nan)
                rows.append((method.title, method.setting, *figures, remark))
        columns = ("Method", "Setting", "Fitted slope", "Order in theory", "Its condition")
        self._table.html = sortable_table(pd.DataFrame(rows, columns=columns)) if rows else ""

    def _degree_key(self, scene: Scene) -> Hashable | None:
        if scene.settings.tab != "converge":
            return None
        return (
            generator_key(scene),
            degree_count(scene),
            self._state.last_used("multinode").replace(r=1, algorithm=1),
        )

    def _measure_degrees(self, scene: Scene) -> list[Series]:
        return by_degree(scene, self._state.last_used("multinode"))  # type: ignore[arg-type]

    def _show_degrees(self, scene: Scene, both: list[Series]) -> None:
        self.degrees = both
        for algorithm, series in enumerate(both, start=1):
            self._degree.show(
                algorithm, list(series.runs), [run.rms for run in series.runs.values()]
            )
        self._degree.plot.title.text = (
            f"Multinode error against r, on {degree_count(scene):,} nodes"
        )

    def _download(self) -> None:
        runs = [
            (s.method, run)
            for key, s in self.series.items()
            if key in self._chosen
            for run in s.runs.values()
        ]
        runs += [(s.method.replace(r=r), run) for s in self.degrees for r, run in s.runs.items()]
        table = pd.DataFrame(
            [{"method": m.title, "setting": m.setting, **run._asdict()} for m, run in runs]
        )
        self._session.saver.download(lambda: {"convergence.csv": table_csv(table)})
