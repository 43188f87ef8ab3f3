"""Undo and redo of the visitor's points."""

from collections.abc import Callable
from typing import NamedTuple

from explorer.study.settings import GENERATOR
from explorer.study.source import Source
from explorer.study.state import State

_MOST_STEPS, _MOST_NODES_KEPT = 200, 5_000_000


class _Version(NamedTuple):
    own: Source | None
    settings: dict[str, object]


class History:
    """The list of edits. It becomes void as soon as anything else changes the points."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._past: list[_Version] = []
        self._future: list[_Version] = []
        self._latest: Source | None = None
        self._gesture: object = None

    @property
    def can_undo(self) -> bool:
        return bool(self._past) and self._is_current

    @property
    def can_redo(self) -> bool:
        return bool(self._future) and self._is_current

    def record(self, change: Callable[[], None], gesture: object = None) -> None:
        """Make a change. Consecutive changes with the same `gesture` are undone together."""
        before, was_current = self._now(), self._is_current
        change()
        if not was_current:
            self._past.clear()
        if gesture is None or gesture != self._gesture or not self._past:
            self._past.append(before)
        count = len(self._state.scene.points.values)
        del self._past[: -min(_MOST_STEPS, max(5, _MOST_NODES_KEPT // max(count, 1)))]
        self._future.clear()
        self._latest, self._gesture = self._state.source, gesture

    def end_gesture(self) -> None:
        self._gesture = None

    def undo(self) -> None:
        if self.can_undo:
            self._go(self._past, self._future)

    def redo(self) -> None:
        if self.can_redo:
            self._go(self._future, self._past)

    @property
    def _is_current(self) -> bool:
        return self._latest is not None and self._state.source == self._latest

    def _now(self) -> _Version:
        names = ("data", "focus", *GENERATOR)
        return _Version(self._state.own, {k: getattr(self._state.settings, k) for k in names})

    def _go(self, towards: list[_Version], back: list[_Version]) -> None:
        back.append(self._now())
        own, settings = towards.pop()
        self._state.load(own, **settings)
        self._latest, self._gesture = self._state.source, None
