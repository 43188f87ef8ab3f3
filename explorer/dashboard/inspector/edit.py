"""The controls of the edit mode. They also do by keyboard all that the mouse does on the map."""

from collections.abc import Hashable

import numpy as np
import panel_material_ui as pmui

from explorer.dashboard.controls.layout import column, row
from explorer.dashboard.controls.text import Text, heading, paragraph
from explorer.dashboard.controls.widgets import WIDE, Binding, button, slider
from explorer.dashboard.scheduler import View
from explorer.dashboard.session import Session
from explorer.study.scene import Scene

_HOW = "On the surface map, click to add a node or to select one, and drag a node to move it."


def _key(scene: Scene) -> Hashable | None:
    return (scene.source.key, scene.settings.focus) if scene.settings.tool == "edit" else None


class EditPanel:
    def __init__(self, session: Session) -> None:
        self._state, self._editor = session.state, session.editor
        editor = session.editor
        self._text = Text()
        self._value = Binding(session, slider("Value", 0.0, 1.0, 0.01), editor.set_value)
        self._x = Binding(session, _number_box("x"), lambda _: self._move())
        self._y = Binding(session, _number_box("y"), lambda _: self._move())
        self._x.after_write = self._y.after_write = self._follow
        self._undo = button(session, "Undo", editor.undo)
        self._of_node = column(self._value.widget, row(self._x.widget, self._y.widget), gap=12)
        self.layout = column(
            self._text,
            self._of_node,
            row(
                button(session, "Add node", editor.add_in_largest_gap),
                button(session, "Delete node", editor.delete),
                self._undo,
            ),
            button(session, "Start from an empty canvas", editor.clear),
            gap=12,
        )
        # As a view, so that during a drag the surface goes first.
        session.scheduler.add(
            View(_key, lambda scene: scene.points, lambda *_: self._follow(), rank=1)
        )

    def _move(self) -> None:
        typed = np.array([[self._x.widget.value, self._y.widget.value]], float)
        place = self._state.source.frame.to_plane(typed)[0]
        if np.isfinite(place).all():
            self._editor.move_selected(*place)

    def _follow(self) -> None:
        if self._state.settings.tool != "edit":
            return
        node = self._editor.selected
        self._undo.disabled = not self._editor.can_undo
        self._of_node.visible = node is not None
        self._text.html = paragraph(self._editor.refusal() or _HOW, "quiet")
        if node is None:
            return
        self._text.html += heading(f"Selected: {self._state.scene.points.node_name(node)}")
        points = self._state.scene.points
        value, (x, y) = float(points.values[node]), points.points[node]
        # From the other nodes, so that the slider's ends hold still while it is dragged.
        others = np.delete(points.values, node)
        low, high = (others.min(), others.max()) if others.size else (0.0, 0.0)
        span = float(f"{(high - low) or abs(high) or 1:.1g}")
        step = 10 ** np.floor(np.log10(span / 50))
        ends = {
            "start": step * round((low - span) / step),
            "end": step * round((high + span) / step),
        }
        self._value.show(
            value, step=float(step), **{name: float(end) for name, end in ends.items()}
        )
        source = self._state.source
        extents = np.ptp(source.frame.from_plane(np.array([source.lower, source.upper])), axis=0)
        for box, at, name, extent in zip(
            (self._x, self._y), (x, y), points.axis_names, extents, strict=True
        ):
            nudge = float(f"{(extent or 1) / 100:.1g}")
            box.show(
                round(float(at), 2 - int(np.floor(np.log10(nudge)))), step=nudge, label=name[:20]
            )


def _number_box(label: str) -> pmui.FloatInput:
    return pmui.FloatInput(label=label, format=None, **WIDE)
