"""Leaving out, adding, moving and deleting nodes, with undo. Positions are places on the map."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from explorer.data.pointset import PointSet
from explorer.data.synthetic.generators import LAYOUTS
from explorer.engine.arrays import Floats
from explorer.engine.errors import InputError
from explorer.study.box import Box
from explorer.study.editing.changes import largest_gap, node_near, with_node_added, with_node_moved
from explorer.study.editing.history import History
from explorer.study.inputs.line import value_axis
from explorer.study.source import LISTED, Source
from explorer.study.state import State

MOST_NODES = 10_000  # With more nodes, the surface cannot keep up with a drag.
OUTSIDE = "A node cannot be placed outside the area that the data cover."
APART_PIXELS = 3
_ON_ANOTHER = "Two nodes cannot share a place, so this one stopped beside the other."


class Editor:
    """Nodes are numbered among all nodes, including those that are left out of the fit."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._histories = History(state), History(state)

    @property
    def history(self) -> History:
        """The lesson's edits while a lesson is open, and otherwise the visitor's own edits."""
        return self._histories[self._state.work_aside is not None]

    @property
    def points(self) -> PointSet:
        return self._state.source.all_points

    @property
    def left_out(self) -> tuple[int, ...]:
        return self._state.source.points.left_out

    @property
    def selected(self) -> int | None:
        return self._state.scene.selection.edited_node

    def refusal(self) -> str | None:
        """Return the reason why no node can be moved or added, or None if they can."""
        settings, source = self._state.settings, self._state.source
        if source.dimensions > 2 or settings.across != 0:
            return (
                "Nodes can be moved or added only on a line or a map. Here you can leave them out."
            )
        generated = settings.data in LAYOUTS
        if (settings.count if generated else len(self.points.values)) > MOST_NODES:
            return (
                f"With over {MOST_NODES:,} nodes, you can leave nodes out but not move or add them."
            )
        return None

    def refuses(self) -> bool:
        """Return True, and show the reason, if no node can be moved or added."""
        self._state.notice = self.refusal() or ""
        return bool(self._state.notice)

    def select(self, node: int) -> None:
        """Open the Edit tool on a node, and bring the node into view."""
        scene, point = self._state.scene, self.points.plane_points[node]
        x, y = scene.slice.flatten(point[None])[0].tolist()
        changes: dict[str, object] = {"at": tuple(point)} if len(point) > 2 else {}
        if (view := scene.view()) and not view.contains(np.array([[x, y]]))[0]:
            changes["view"] = Box(x, x, y, y).resized(view.width, view.height)
        self._state.update(focus=(x, y), piece=None, tool="edit", **changes)

    def leave_out(self, nodes: Iterable[int], out: bool = True) -> None:
        """Exclude nodes from the fit, or restore them if `out` is False."""
        before = set(self.left_out)
        after = before | set(nodes) if out else before - set(nodes)
        if after and len(after) == len(self.points.values):
            raise InputError("That would leave out every node.")
        if after != before:
            self._show(self.points.without(after))

    def add(self, place: Floats | None = None) -> None:
        """Add a node at this place, or by default in the largest gap between the nodes."""
        if self.refuses():
            return
        scene = self._state.scene
        point, value = (largest_gap(scene.slice), None) if place is None else self._within(place)
        self._commit(with_node_added(scene.source, point, value), **self._selecting(point))

    def move(self, node: int, place: Floats, gesture: object = None) -> str:
        """Move a node as near to `place` as is allowed. Return the reason if it fell short."""
        scene, (point, value) = self._state.scene, self._within(place)
        allowed = scene.slice.flatten(point[None])[0]
        if node_near(scene.window(), allowed, APART_PIXELS, besides=node) is not None:
            return _ON_ANOTHER
        moved = with_node_moved(scene.source, node, point, value)
        self._commit(moved, gesture, **self._selecting(point))
        return "" if scene.slice.is_line or (point == place).all() else OUTSIDE

    def move_selected(self, x: float, y: float) -> None:
        if (node := self.selected) is not None and not self.refuses():
            self._state.notice = self.move(node, np.array([x, y]))

    def set_value(self, value: float) -> None:
        if (node := self.selected) is not None and abs(value) < 1e100 and not self.refuses():
            values = self.points.values.copy()
            values[node] = value
            self._commit(replace(self.points, values=values), gesture=("value", node))

    def delete(self, node: int | None = None) -> None:
        """Delete this node, or by default the selected one."""
        node = self.selected if node is None else node
        if node is None:
            raise InputError("There is no node to delete.")
        rest = self.points.subset(np.delete(np.arange(len(self.points.values)), node))
        self._show(rest.without(k - 1 if k > node else k for k in self.left_out if k != node))

    def clear(self) -> None:
        empty = Source.of(
            PointSet(np.empty((0, 2)), np.empty(0), "canvas", ("x", "y")), origin=LISTED
        )
        afresh = {"view": None, "focus": None, "across": 0, "up": 1, "at": None, "mouse": "add"}
        self.history.record(lambda: self._state.load(empty, **afresh))

    def undo(self) -> None:
        self.history.undo()

    def redo(self) -> None:
        self.history.redo()

    def _within(self, place: Floats) -> tuple[Floats, float | None]:
        """Return the allowed point nearest to a place. On a line, a place also gives a value."""
        source, plane = self._state.source, self._state.scene.slice
        point = np.clip(plane.lift(place)[0], source.lower, source.upper)
        return point, float(np.clip(place[1], *value_axis(source))) if plane.is_line else None

    def _selecting(self, point: Floats) -> dict[str, object]:
        """Return the settings that select the node at this point, if the Edit tool is open."""
        place = self._state.scene.slice.flatten(point[None])[0]
        return {"focus": tuple(place)} if self._state.settings.tool == "edit" else {}

    def _commit(self, points: PointSet, gesture: object = None, **changes: object) -> None:
        if len(points.values) > MOST_NODES:
            raise InputError(f"Editing takes up to {MOST_NODES:,} nodes.")
        self._show(replace(points, gradients=None).without(self.left_out), gesture, **changes)

    def _show(self, points: PointSet, gesture: object = None, **changes: object) -> None:
        old = self._state.source
        source = old.with_points(points, heights=value_axis(old) if old.dimensions == 1 else None)
        self.history.record(lambda: self._state.load(source, **changes), gesture)
