"""The Tune tab's background work: one sweep or one search at a time, and their results."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import TypeVar

import pandas as pd

from explorer.dashboard.session import Session
from explorer.dashboard.tabs.verdict import Outcome, search
from explorer.engine.parameters import ParameterValue
from explorer.engine.runtime.jobs import Job
from explorer.study.caching import key_of
from explorer.study.scoring.sweep import Sweep

Result = TypeVar("Result")


class TuningJobs:
    def __init__(self, session: Session, changed: Callable[[], None]) -> None:
        self._session, self._state, self._changed = session, session.state, changed
        self.sweep = Sweep(self._state.settings.method, {})
        self.sweep_key: Hashable = None
        self.outcome: Outcome | None = None
        self.tables: dict[str, Callable[[], pd.DataFrame]] = {}  # by the name of their download
        self.running: Job | None = None
        self.is_searching = False  # A change of the sweep must not interrupt the search.

    def plan_sweep(self, axes: dict[str, tuple[ParameterValue, ...]]) -> None:
        """Prepare a new sweep, unless only the swept parameters' current values have changed."""
        method = self._state.settings.method
        rest = method.replace(**{name: method.parameters()[name].default for name in axes})
        key = key_of((self._state.scene.scoring, rest, tuple(axes.items())))
        if key != self.sweep_key:
            self.sweep_key, self.sweep = key, Sweep(method, axes)
            self.tables.pop("sweep.csv", None)
            if not self.is_searching:
                self.cancel()

    def run_sweep(self) -> None:
        scoring, session = self._state.scene.scoring, self._session
        sweep = self.sweep = Sweep(self._state.settings.method, self.sweep.axes)
        self.tables["sweep.csv"], self.is_searching = sweep.table, False
        arrived = partial(session.scheduler.post, self._changed)
        self._start(
            lambda: sweep.run(scoring.evaluation(), arrived, session.cluster), lambda _: None
        )

    def tune_everything(self) -> None:
        self.is_searching = True
        self._start(partial(search, self._state.scene, self._session.cluster), self._apply_winner)

    def forget_search(self) -> None:
        if self.is_searching:
            self.cancel()
        self.tables.pop("tuning.csv", None)
        self.outcome = None
        self._changed()

    def cancel(self) -> None:
        if self.running:
            self.running.cancel()
        self.running = None

    def _apply_winner(self, outcome: Outcome) -> None:
        self.is_searching, self.outcome = False, outcome
        self.tables["tuning.csv"] = lambda: outcome.tuning.trials
        self._state.update(method=outcome.tuning.best)

    def _start(self, work: Callable[[], Result], done: Callable[[Result], None]) -> None:
        def finish(*result: Result) -> None:
            if self.running is job:
                self.running = None
                if result:
                    done(*result)
            self._changed()

        self.cancel()
        job = self.running = self._session.scheduler.start(work, finish, finish)
        self._changed()
