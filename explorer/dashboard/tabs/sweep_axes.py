"""The controls that choose which parameters a sweep varies, and through which values."""

from collections.abc import Callable
from functools import partial
from itertools import zip_longest

import panel_material_ui as pmui

from explorer.dashboard.controls.layout import row
from explorer.dashboard.controls.widgets import WIDE, Binding, select
from explorer.dashboard.session import Session
from explorer.engine.parameters import ParameterValue
from explorer.study.links import as_text
from explorer.study.scoring.sweep import Sweep, parse_values, sweepable

_NONE = ""


class SweepAxes:
    def __init__(self, session: Session, changed: Callable[[], None]) -> None:
        self._state, self._method_key = session.state, ""
        self._names: list[str] = []
        self._typed: dict[tuple[str, str], tuple[ParameterValue, ...]] = {}  # by method and name
        self.pickers = [
            Binding(session, select(label, {_NONE: "None"}), partial(self._pick, axis))
            for axis, label in enumerate(("Parameter", "Second parameter"))
        ]
        self.ranges = [
            Binding(session, pmui.TextInput(label=label, **WIDE), partial(self._set_range, axis))
            for axis, label in enumerate(("Values to try", "Second parameter's values"))
        ]
        for each in (*self.pickers, *self.ranges):
            each.after_write = changed
        pickers = row(*(each.widget for each in self.pickers))
        self.widgets = [pickers, *(each.widget for each in self.ranges)]

    def refresh(self) -> dict[str, tuple[ParameterValue, ...]]:
        """Update the controls for the current method, and return each chosen parameter's values."""
        method = self._state.settings.method
        offered = sweepable(method)
        if method.key != self._method_key or not set(offered) & set(self._names):
            self._names = offered[:2]
        self._method_key, self._names = method.key, [k for k in self._names if k in offered]
        labels = {method.parameters()[name].label: name for name in offered}
        self.pickers[0].show(self._names[0], options=labels)
        self.pickers[1].show([*self._names, _NONE][1], options={"None": _NONE} | labels)
        usual = Sweep.over(method, self._names, self._state.source.extent).axes
        axes = {name: self._typed.get((method.key, name), each) for name, each in usual.items()}
        for binding, values in zip_longest(self.ranges, axes.values()):
            binding.show(", ".join(map(as_text, values or ())), visible=bool(values))
        return axes

    def _pick(self, axis: int, name: str) -> None:
        names = [*self._names, _NONE][:2]
        names[axis] = name
        self._names = list(dict.fromkeys(filter(None, names)))

    def _set_range(self, axis: int, text: str) -> None:
        method, name = self._state.settings.method, self._names[axis]
        self._typed[method.key, name] = parse_values(method.parameters()[name], text)
