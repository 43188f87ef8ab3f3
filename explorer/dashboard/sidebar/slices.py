"""For data of three or more dimensions: which two axes are drawn, and where the others are held."""

from functools import partial

from explorer.dashboard.controls.layout import column, row
from explorer.dashboard.controls.widgets import Binding, select, slider
from explorer.dashboard.session import Session


class SliceControls:
    def __init__(self, session: Session) -> None:
        self._session, self._state = session, session.state
        self._axes = {
            side: Binding(session, select(label, {0: "x"}), partial(self._turn, side))
            for side, label in (("across", "Horizontal axis"), ("up", "Vertical axis"))
        }
        self._sliders: list[Binding] = []
        self._held = column(gap=0)
        self.layout = column(row(*(each.widget for each in self._axes.values())), self._held)
        self._state.follow(self._follow, lambda scene: scene.slice)

    def _turn(self, side: str, axis: int) -> None:
        """Choose the axis for one side. If the other side has that axis, the two are swapped."""
        other = "up" if side == "across" else "across"
        settings = self._state.settings
        swap = {other: getattr(settings, side)} if getattr(settings, other) == axis else {}
        self._state.update(**{side: axis}, **swap)

    def _slide(self, axis: int, value: float) -> None:
        at = self._state.scene.slice.at
        if axis < len(at):
            at[axis] = value
            self._state.update(at=tuple(at))

    def _follow(self) -> None:
        scene, source = self._state.scene, self._state.source
        if source.dimensions <= 2:
            return
        names = [name[:30] for name in source.axis_names]
        distinct = len(set(names)) == len(names)
        options = {name if distinct else f"{k + 1}: {name}": k for k, name in enumerate(names)}
        for side, binding in self._axes.items():
            binding.show(getattr(scene.settings, side), options=options)
        for axis in range(len(self._sliders), source.dimensions):
            widget = slider("Slice", 0.0, 1.0, 0.01)
            self._sliders.append(Binding(self._session, widget, partial(self._slide, axis)))
            self._held.append(widget)
        for axis, binding in enumerate(self._sliders):
            binding.widget.visible = axis < source.dimensions and axis not in scene.slice.axes
            if binding.widget.visible:
                low, high = float(source.lower[axis]), float(source.upper[axis])
                ends = {"start": low, "end": high, "step": (high - low) / 100}
                binding.show(float(scene.slice.at[axis]), label=f"Slice at {names[axis]}", **ends)
