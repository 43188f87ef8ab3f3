"""What clicks, drags and lassos on the surface map do in the Edit tool."""

import numpy as np
from matplotlib.path import Path

from explorer.engine.arrays import Floats
from explorer.study.editing.changes import node_near
from explorer.study.editing.editor import OUTSIDE, Editor
from explorer.study.source import Source
from explorer.study.state import State

_GRAB_PIXELS = 10


class Pointer:
    def __init__(self, state: State, editor: Editor) -> None:
        self._state, self._editor = state, editor
        self._held: int | None = None
        self._held_in: Source | None = None  # Undo during a drag changes the points, and ends it.

    def tap(self, x: float, y: float) -> None:
        """Select, add, leave out or restore a node, as the setting `mouse` says."""
        scene, place = self._state.scene, np.array([x, y])
        mouse, node = scene.settings.mouse, node_near(scene.window(), place, _GRAB_PIXELS)
        if node is not None and mouse in ("out", "back"):
            self._editor.leave_out([node], mouse == "out")
        elif node is not None:
            self._editor.select(node)
        elif mouse != "add":
            self._state.update(focus=(x, y))
        elif scene.slice.data_box.contains(place[None])[0]:
            self._editor.add(place)
        else:
            self._state.notice = OUTSIDE

    def lasso(self, outline: Floats) -> None:
        plane, points = self._state.scene.slice, self._editor.points.plane_points
        inside = Path(outline).contains_points(plane.flatten(points)) & (plane.nearness(points) > 0)
        self._editor.leave_out(
            np.flatnonzero(inside).tolist(), self._state.settings.mouse != "back"
        )

    def grab(self, x: float, y: float) -> None:
        scene, self._held = self._state.scene, None
        if scene.settings.mouse in ("move", "add") and not self._editor.refuses():
            self._held = node_near(scene.window(), np.array([x, y]), _GRAB_PIXELS)
        self._held_in = scene.source
        self._editor.history.end_gesture()

    def drag(self, x: float, y: float) -> str:
        """Move the grabbed node. Return the reason if it could not follow the pointer."""
        if self._held is None or self._held_in != self._state.source:
            return ""
        reason = self._editor.move(self._held, np.array([x, y]), "drag")
        self._held_in = self._state.source
        return reason

    def drop(self, x: float, y: float) -> None:
        if self._held is not None:
            self._state.notice = self.drag(x, y)
        self._held = None
        self._editor.history.end_gesture()
