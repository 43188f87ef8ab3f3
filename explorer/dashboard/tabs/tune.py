"""The Tune tab: sweeps, the search over everything, and the current setting's residuals."""

from collections.abc import Callable, Hashable
from functools import partial
from itertools import zip_longest
from typing import Any

import holoviews as hv
import pandas as pd
import panel_material_ui as pmui

from explorer.dashboard.charts.chart import Chart
from explorer.dashboard.controls.layout import column, main_and_side, row, tall_if_narrow
from explorer.dashboard.controls.optimism import OptimismWarning
from explorer.dashboard.controls.text import Text
from explorer.dashboard.controls.widgets import WIDE, Binding, button, select, setting
from explorer.dashboard.scheduler import View
from explorer.dashboard.session import Session
from explorer.dashboard.tabs.diagnostics import Diagnostics
from explorer.dashboard.tabs.verdict import Outcome, Verdict, search
from explorer.data.export.tables import table_csv
from explorer.engine.errors import InputError
from explorer.engine.parameters import ParameterValue
from explorer.engine.runtime.jobs import Job
from explorer.pictures.wording import rms_error
from explorer.plots.sweep_chart import sweep_chart
from explorer.study.links import as_text
from explorer.study.scene import Scene
from explorer.study.scoring.scores import basis_of, evaluation_key, evaluation_of
from explorer.study.scoring.sweep import Sweep, parse_values, sweepable
from explorer.web.markup import paragraph

_NONE = ""


class TuneTab:
    def __init__(self, session: Session) -> None:
        self._session, self._state = session, session.state
        self._names: list[str] = []
        self._job: Job | None = None
        self._searching = False  # the job is the search, which a sweep may not interrupt
        self._tables: dict[str, Callable[[], pd.DataFrame]] = {}
        self.sweep = Sweep.over(self._state.scene, [])
        self._sweep_key: Hashable = None
        self.chart = Chart(session, "sweep", self._chart_key, self._build_chart, rank=2)
        self.chart.on_tap = self.tap
        self.diagnostics = Diagnostics(session)
        self._pickers = [
            Binding(session, select(label, {_NONE: "None"}), partial(self._pick, axis))
            for axis, label in enumerate(("Parameter", "Second parameter"))
        ]
        self._typed: dict[
            tuple[str, str], tuple[ParameterValue, ...]
        ] = {}  # by method and parameter
        self._ranges = [
            Binding(session, pmui.TextInput(label=label, **WIDE), partial(self._set_range, axis))
            for axis, label in enumerate(("Its values", "Values of the second"))
        ]
        for each in self._ranges:
            each.after_write = self._follow  # takes refused text back
        self._run = button(session, "Run sweep", self.run_sweep, variant="contained")
        self._search = button(session, "Tune everything", self.tune_everything, variant="contained")
        self._cancel = button(session, "Cancel", self.cancel, disabled=True)
        self._download = button(session, "Download CSV", self._save, disabled=True)
        self.status, self.verdict = Text(), Verdict(session)
        side = column(
            row(*(each.widget for each in self._pickers)),
            *(each.widget for each in self._ranges),
            setting(session, "score"),
            OptimismWarning(session, ("tune",)).text,
            row(self._run, self._search, self._cancel, gap=6),
            self.verdict.text,
            self.status,
            self._download,
            gap=10,
            css=":host { padding-top: 6px; box-sizing: border-box; }",  # for the top labels
        )
        upper = main_and_side(self.chart.pane, side)
        upper.styles, side.styles = {"flex": "1.4 1 0"}, {"--side-width": "320px"}
        self.layout = tall_if_narrow(
            upper, self.diagnostics.summary, self.diagnostics.layout, gap=6
        )
        self._state.follow(
            self._follow, lambda scene: (evaluation_key(scene), scene.settings.method)
        )
        session.scheduler.add(
            View(
                self._unscored,
                lambda scene: self.sweep.is_quick(scene),
                self._start_if_quick,
                rank=9,
            )
        )
        self._state.follow(self._forget_search, evaluation_key)

    def run_sweep(self) -> None:
        scene, sweep, post = self._state.scene, self._new_sweep(), self._session.scheduler.post
        self._tables["sweep.csv"], self._searching = sweep.table, False
        self._start(
            lambda: sweep.run(
                evaluation_of(scene),
                basis_of(scene),
                lambda: post(self._draw),
                self._session.cluster,
            ),
            lambda _: None,
        )

    def tune_everything(self) -> None:
        self._searching = True
        self._start(partial(search, self._state.scene, self._session.cluster), self._show_winner)

    def cancel(self) -> None:
        if self._job:
            self._job.cancel()
        self._job = None

    def _start(self, work: Callable[[], Any], done: Callable[[Any], None]) -> None:
        def finish(*result: Any) -> None:
            if self._job is job:
                self._job = None
                if result:
                    done(*result)
            self._draw()

        self.cancel()
        job = self._job = self._session.scheduler.start(work, finish, finish)
        self._draw()

    def _pick(self, axis: int, name: str) -> None:
        names = [*self._names, _NONE][:2]
        names[axis] = name
        self._names = list(dict.fromkeys(filter(None, names)))
        self._follow()

    def _set_range(self, axis: int, text: str) -> None:
        method, name = self._state.settings.method, self._names[axis]
        self._typed[method.key, name] = parse_values(method.parameters()[name], text)

    def _axes(self) -> dict[str, tuple[ParameterValue, ...]]:
        scene = self._state.scene
        usual, key = Sweep.over(scene, self._names).axes, scene.settings.method.key
        return {name: self._typed.get((key, name), values) for name, values in usual.items()}

    def _unscored(self, scene: Scene) -> Hashable | None:
        return self._sweep_key if scene.settings.tab == "tune" else None

    def _start_if_quick(self, scene: Scene, quick: bool) -> None:
        if quick and not (self._job or self.sweep.trials):
            self.run_sweep()

    def _new_sweep(self) -> Sweep:
        self.sweep = Sweep(self._state.settings.method, self._axes())
        self._tables.pop("sweep.csv", None)
        return self.sweep

    def _follow(self) -> None:
        """Scores stay while only the swept parameters move; any other change outdates them."""
        scene = self._state.scene
        method, offered = scene.settings.method, sweepable(scene.settings.method)
        if type(method) is not type(self.sweep.base) or not set(offered) & set(self._names):
            self._names = offered[:2]
        self._names = [name for name in self._names if name in offered]
        labels = {method.parameters()[name].label: name for name in offered}
        self._pickers[0].show(self._names[0], options=labels)
        self._pickers[1].show([*self._names, _NONE][1], options={"None": _NONE} | labels)
        rest = method.replace(**{name: method.parameters()[name].default for name in self._names})
        axes = self._axes()
        for binding, values in zip_longest(self._ranges, axes.values()):
            binding.show(", ".join(map(as_text, values or ())), visible=bool(values))
        key = (evaluation_key(scene), rest, tuple(axes.items()))
        if key != self._sweep_key:
            self._sweep_key = key
            if not self._searching:
                self.cancel()
            self._new_sweep()
        self._draw()

    def _forget_search(self) -> None:
        if self._searching:
            self.cancel()
        self._tables.pop("tuning.csv", None)
        self.verdict.show(None)

    def tap(self, x: float, y: float) -> None:
        method = self.sweep.cells.get((round(x), round(y))[: len(self.sweep.axes)])
        if method is None:
            return
        trial = self.sweep.trials.get(method)
        if trial and trial.failure:
            raise InputError(trial.failure)
        self._state.update(method=method)

    def _draw(self) -> None:
        sweep, running = self.sweep, self._job is not None
        done, total, best = len(sweep.trials), len(sweep.cells), sweep.best
        self._session.scheduler.refresh()
        progress = f"{done} of {total} settings scored{'' if running else ', then stopped'}. " * (
            0 < done < total
        )
        leader = ""
        if best and best.validation:
            leader = f"Best: {best.candidate.setting}, with {rms_error(best.validation)}. "
            leader += "A * marks a tie with it. " * (len(sweep.tied) > 1)
        self.status.html = paragraph(
            f"{progress}{leader}Click a setting to apply it.", "quiet inline"
        )
        self._run.disabled, self._search.disabled = running, running and self._searching
        self._cancel.disabled, self._download.disabled = not running, not self._tables

    def _show_winner(self, outcome: Outcome) -> None:
        self._searching = False
        self._state.update(method=outcome.tuning.best)
        self._tables["tuning.csv"] = lambda: outcome.tuning.trials
        self.verdict.show(outcome)

    def _save(self) -> None:
        tables = dict(self._tables)
        self._session.saver.download(
            lambda: {name: table_csv(make()) for name, make in tables.items()}
        )

    def _chart_key(self, scene: Scene) -> Hashable | None:
        """While scores stream in, it changes a few times only: each change costs a drawing."""
        sweep, settings = self.sweep, scene.settings
        done = len(sweep.trials)
        stage = 4 * done // len(sweep.cells) + bool(done) if self._job else done
        shown = settings.tab == "tune" and sweep.axes
        return (sweep, stage, bool(self._job), settings.method) if shown else None

    def _build_chart(self, scene: Scene) -> hv.Overlay:
        sweep = self.sweep
        title = (
            f"RMS error {sweep.basis}"
            if sweep.trials
            else "Press Run sweep to score these settings"
        )
        return sweep_chart(sweep, scene.settings.method, title)
