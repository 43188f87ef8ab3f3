"""The Tune tab: sweeps, the search over everything, and the current setting's residuals."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import pandas as pd

from explorer.dashboard.charts.diagnostics import Diagnosis, Diagnostics, diagnose
from explorer.dashboard.charts.sweep import SweepChart
from explorer.dashboard.controls.layout import column, main_and_side, row, tall_if_narrow
from explorer.dashboard.controls.text import Text, heading, number, paragraph, table
from explorer.dashboard.controls.widgets import Binding, button, select, setting
from explorer.dashboard.scheduler import View
from explorer.dashboard.session import Session
from explorer.data.export.tables import table_csv
from explorer.engine.errors import InputError
from explorer.engine.method import Method
from explorer.engine.runtime.jobs import Job
from explorer.engine.tuning.search import Tuning, tune
from explorer.pictures.picture import Picture
from explorer.study.scene import Scene
from explorer.study.scoring.basis import evaluation_key
from explorer.study.scoring.sweep import Sweep, sweepable

_NONE = ""
_ABOUT_SEARCH = "Searches every method by cross-validation, and applies the winner."


class TuneTab:
    def __init__(self, session: Session) -> None:
        self._session, self._state = session, session.state
        self._names: list[str] = []
        self._job: Job | None = None
        self._tables: dict[str, Callable[[], pd.DataFrame]] = {}
        self.sweep = Sweep.over(self._state.scene, [])
        self._sweep_key: Hashable = None
        self.chart = SweepChart(self._state, session.guarded(self._apply))
        self._diagnostics = Diagnostics(session)
        self._pickers = [
            Binding(session, select(label, {_NONE: "None"}), partial(self._pick, axis))
            for axis, label in enumerate(("Parameter", "Second parameter"))
        ]
        self._run = button(session, "Run sweep", self.run_sweep, variant="contained")
        self._search = button(session, "Tune everything", self.tune_everything, variant="contained")
        self._cancel = button(session, "Cancel", self.cancel, disabled=True)
        self._download = button(session, "Download CSV", self._save, disabled=True)
        self.status, self.verdict, self._summary = (
            Text(),
            Text(paragraph(_ABOUT_SEARCH, "quiet")),
            Text(),
        )
        side = column(
            row(*(each.widget for each in self._pickers)),
            setting(session, "score"),
            row(self._run, self._cancel, self._download, gap=6),
            self.status,
            self._search,
            self.verdict,
            gap=10,
            css=":host { padding-top: 6px; box-sizing: border-box; }",  # for the top labels
        )
        upper = main_and_side(self.chart.layout, side)
        upper.styles, side.styles = {"flex": "1.4 1 0"}, {"--side-width": "320px"}
        self.layout = tall_if_narrow(upper, self._summary, self._diagnostics.layout, gap=6)
        session.scheduler.add(View(self._key, diagnose, self._show_diagnosis, self._fail))
        self._state.follow(
            self._follow, lambda scene: (evaluation_key(scene), scene.settings.method)
        )
        self._state.follow(self._forget_search, lambda scene: scene.source.key)

    def run_sweep(self) -> None:
        scene, sweep, post = self._state.scene, self._new_sweep(), self._session.scheduler.post
        self._tables["sweep.csv"] = sweep.table
        self._start(lambda: sweep.run(scene, lambda: post(self._draw)), lambda _: None)

    def tune_everything(self) -> None:
        scene = self._state.scene

        def search() -> Tuning:
            points, settings = scene.points, scene.settings
            gradients = points.plane_gradients if settings.gradients else None
            blocked = settings.score == "blocks"
            return tune(points.plane_points, points.values, blocked=blocked, gradients=gradients)

        self._start(search, self._show_winner)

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

    def _new_sweep(self) -> Sweep:
        self.sweep = Sweep.over(self._state.scene, self._names)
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
        key = (evaluation_key(scene), rest, tuple(self._names))
        if key != self._sweep_key:
            self._sweep_key = key
            if "sweep.csv" in self._tables:
                self.cancel()
            self._new_sweep()
        self._draw()

    def _forget_search(self) -> None:
        self.cancel()
        self._tables.pop("tuning.csv", None)
        self.verdict.html = paragraph(_ABOUT_SEARCH, "quiet")

    def _apply(self, method: Method) -> None:
        trial = self.sweep.trials.get(method)
        if trial and trial.failure:
            raise InputError(trial.failure)
        self._state.update(method=method)

    def _draw(self) -> None:
        sweep, running = self.sweep, self._job is not None
        done, total, best = len(sweep.trials), len(sweep.cells), sweep.best
        title = f"RMS error {sweep.basis}" if done else "Press Run sweep to score these settings"
        self.chart.show(sweep, self._state.settings.method, title)
        progress = f"{done} of {total} settings scored{'' if running else ', then stopped'}. " * (
            0 < done < total
        )
        leader = f"Best: {best.candidate.setting}, with {number(best.rmse)}. " if best else ""
        self.status.html = paragraph(
            f"{progress}{leader}Click a setting to apply it.", "quiet inline"
        )
        self._run.disabled = self._search.disabled = running
        self._cancel.disabled, self._download.disabled = not running, not self._tables

    def _show_winner(self, result: Tuning) -> None:
        self._state.update(method=result.best)
        self._tables["tuning.csv"] = lambda: result.trials
        trials = result.trials
        leaders = trials[trials["round"] == trials["round"][0]].drop_duplicates("method")
        rows = [(row.method, number(row.rmse)) for row in leaders.itertuples()]
        early = "" if result.complete else " The time ran out before the search did."
        self.verdict.html = (
            heading(f"Winner: {result.best.title}")
            + paragraph(
                f"{result.best.setting}. RMS error {number(result.score.rmse)} on "
                f"{len(result.unseen):,} nodes that none of the {len(trials):,} trials used.{early}"
            )
            + table(("Leaders", "RMS in the search"), rows)
        )

    def _save(self) -> None:
        tables = dict(self._tables)
        self._session.saver.download(
            lambda: {name: table_csv(make()) for name, make in tables.items()}
        )

    def _key(self, scene: Scene) -> Hashable | None:
        return scene.key if scene.settings.tab == "tune" else None

    def _show_diagnosis(self, scene: Scene, diagnosis: Diagnosis) -> None:
        self._diagnostics.show(scene, diagnosis)
        self._summary.html = paragraph(diagnosis.summary, "inline")

    def _fail(self, scene: Scene, error: InputError) -> None:
        nothing = Picture("Residuals", notice="This setting gives none.")
        self._show_diagnosis(
            scene, Diagnosis(None, None, nothing, "The current setting cannot be scored.")
        )
