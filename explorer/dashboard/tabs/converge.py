"""The Converge tab: how errors fall with the nodes' spacing, and with the degree r."""

from collections.abc import Hashable
from functools import partial

import numpy as np
import pandas as pd

from explorer.dashboard.charts.chart import Chart
from explorer.dashboard.controls.layout import fill, fixed_width, row, tiles
from explorer.dashboard.controls.text import Text
from explorer.dashboard.controls.widgets import Binding, button, multi_select, setting
from explorer.dashboard.scheduler import View
from explorer.dashboard.session import Session
from explorer.dashboard.tabs.convergence_by_degree import DegreeChart
from explorer.data.export.tables import table_csv
from explorer.data.synthetic.convergence import fitted_order
from explorer.engine.method import Method
from explorer.engine.methods import METHODS
from explorer.pictures.caption import described, named
from explorer.plots.charts import spacing_chart
from explorer.study.scene import Scene
from explorer.study.scoring.orders import (
    COUNTS,
    DEGREES,
    Generator,
    Series,
    by_spacing,
)
from explorer.web.markup import paragraph, sortable_table

_FIRST_SHOWN = ("classic", "triangular", "enhanced", "multinode", "quadratic")

_OPTIONS = {
    "methods": {kind.title: key for key, kind in METHODS.items()},
    "degrees": {f"r = {r}": str(r) for r in range(1, 9)},
}


class ConvergeTab:
    def __init__(self, session: Session) -> None:
        self._session, self._state = session, session.state
        self._chosen_by_kind = {"methods": list(_FIRST_SHOWN), "degrees": list(map(str, DEGREES))}
        self.series: dict[str, Series] = {}
        self.spacing = Chart(
            session,
            "spacing",
            self._chart_key,
            lambda _: spacing_chart(self._shown),
            6,
            self._caption,
        )
        self.degree = DegreeChart(session)
        self.drawing = self.spacing.drawing
        chooser = multi_select("Curves", options=_OPTIONS["methods"])
        self._chooser = Binding(session, chooser, self._choose)
        self._about, self._table = Text(), Text()
        self.layout = fill(
            row(
                fixed_width(setting(session, "curves")),
                chooser,
                button(session, "Download CSV", self._download),
                margin=(6, 0, 0, 0),
            ),
            self._about,
            tiles(self.spacing.pane, self.degree.pane, columns=2),
            self._table,
            gap=6,
        )
        for key in (key for options in _OPTIONS.values() for key in options.values()):
            measure, show = partial(self._measure, key), partial(self._show, key)
            session.scheduler.add(View(partial(self._key, key), measure, show))
        self._state.follow(
            self._describe, lambda scene: (Generator.of(scene.settings), scene.settings.data)
        )
        self._state.follow(self._include, lambda s: (s.settings.method.key, s.settings.curves))

    def _include(self) -> None:
        settings = self._state.settings
        if settings.curves == "methods":
            self._choose(list(dict.fromkeys([*self._chosen, settings.method.key])))
        self._chooser.show(self._chosen, options=_OPTIONS[settings.curves])
        self._tabulate()

    def _choose(self, keys: list[str]) -> None:
        curves = self._state.settings.curves
        self._chosen_by_kind[curves] = [key for key in _OPTIONS[curves].values() if key in keys]
        self._tabulate()
        self._session.scheduler.refresh()

    @property
    def _chosen(self) -> list[str]:
        return self._chosen_by_kind[self._state.settings.curves]

    def _method(self, key: str) -> Method:
        last_used = self._state.last_used
        return last_used(key) if key in METHODS else last_used("multinode").replace(r=int(key))

    def _describe(self) -> None:
        sets = Generator.of(self._state.settings)
        about = (
            f"{described(sets).removesuffix('.')}, {min(COUNTS, default=0):,} to "
            f"{max(COUNTS, default=0):,}. "
            "Each method has the parameters that it last had in the sidebar."
        )
        if sets.layout != self._state.settings.data:
            about = f"Orders need a known function, so your points are not used. {about}"
        self._about.html = paragraph(about, "quiet inline")

    @property
    def _shown(self) -> list[Series]:
        return [self.series[key] for key in self._chosen if key in self.series]

    def _key(self, key: str, scene: Scene) -> Hashable | None:
        shown = scene.settings.tab == "converge" and key in self._chosen
        return (Generator.of(scene.settings), self._method(key)) if shown else None

    def _measure(self, key: str, scene: Scene) -> Series:
        return by_spacing(Generator.of(scene.settings), self._method(key))

    def _show(self, key: str, scene: Scene, series: Series) -> None:
        self.series[key] = series
        self._tabulate()

    def _tabulate(self) -> None:
        rows, dimensions = [], Generator.of(self._state.settings).dimensions
        for method, runs, refusal in self._shown:
            slope, order = fitted_order(list(runs.values())), method.order(dimensions)
            condition = order.condition if order.holds else f"{order.condition}: not met"
            theory = condition if order.value else "no order is known"
            remark = refusal or ("exact to rounding" if slope is None else theory)
            figures = (np.nan if slope is None else round(slope, 2), order.value or np.nan)
            rows.append((method.title, method.setting, *figures, remark))
        columns = ("Method", "Setting", "Fitted slope", "Order in theory", "Its condition")
        self._table.html = sortable_table(pd.DataFrame(rows, columns=columns)) if rows else ""

    def _chart_key(self, scene: Scene) -> Hashable | None:
        keys = tuple(self._key(key, scene) for key in self._chosen)
        return keys if scene.settings.tab == "converge" else None

    def _caption(self, scene: Scene) -> str:
        methods = "; ".join(named(series.method) for series in self._shown)
        return f"{described(Generator.of(scene.settings))} Methods: {methods}."

    def _download(self) -> None:
        runs = [(each.method, run) for each in self._shown for run in each.runs.values()]
        runs += [
            (s.method.replace(r=r), run) for s in self.degree.series for r, run in s.runs.items()
        ]
        table = pd.DataFrame(
            [{"method": m.title, "setting": m.setting, **run._asdict()} for m, run in runs]
        )
        self._session.saver.download(lambda: {"convergence.csv": table_csv(table)})
