"""Leaving out, adding, moving and deleting nodes. Positions are those on the map."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from matplotlib.path import Path

from explorer.data.pointset import PointSet
from explorer.data.synthetic.generators import LAYOUTS
from explorer.engine.arrays import Floats
from explorer.engine.errors import InputError
from explorer.study.box import Box
from explorer.study.editing.history import History
from explorer.study.source import Source
from explorer.study.state import State

MOST_NODES = 10_000  # beyond this a refit no longer follows the hand
_GRAB_PIXELS = 10
_APART_PIXELS = 3
_ON_ANOTHER = "Two nodes cannot share a place, so this one stopped beside the other."
_OUTSIDE = "Nodes stay inside the box of the data."


class Editor:
    """Nodes count among all, the left-out ones too. The selected one is nearest the focus."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._histories = History(state), History(state)
        self._held: int | None = None
        self._hint = ""

    @property
    def history(self) -> History:
        """A lesson has its own."""
        return self._histories[self._state.aside is not None]

    def refusal(self) -> str | None:
        """Why these points cannot be moved or added to, or None if they can."""
        settings, source = self._state.settings, self._state.source
        if source.dimensions != 2 or settings.across != 0:
            return "Only in a plane can nodes be moved or added. Here they can be left out."
        generated = settings.data in LAYOUTS
        if (settings.count if generated else len(self.points.values)) > MOST_NODES:
            return f"Up to {MOST_NODES:,} nodes can be moved or added to. These can be left out."
        return None

    @property
    def points(self) -> PointSet:
        return self._state.scene.all_points

    @property
    def left_out(self) -> tuple[int, ...]:
        return self._state.scene.points.left_out

    @property
    def selected(self) -> int | None:
        return self._state.scene.selected_node

    @property
    def can_undo(self) -> bool:
        return self.history.can_undo

    def select(self, node: int) -> None:
        """Bring a node into view, in the Edit tool."""
        scene, point = self._state.scene, self.points.plane_points[node]
        x, y = scene.flatten(point[None])[0].tolist()
        changes: dict[str, object] = {"at": tuple(point)} if len(point) > 2 else {}
        if (view := scene.view) and not view.contains(np.array([[x, y]]))[0]:
            changes["view"] = Box(x, x, y, y).resized(view.width, view.height)
        self._state.update(focus=(x, y), piece=None, tool="edit", **changes)

    def tap(self, x: float, y: float) -> None:
        """Act on the node here as the mouse is set to. Only "add" makes a new one."""
        mouse, place = self._state.settings.mouse, np.array([x, y])
        node = self._node_at(place, _GRAB_PIXELS)
        if node is not None and mouse in ("out", "back"):
            self.leave_out([node], mouse == "out")
        elif node is not None:
            self.select(node)
        elif mouse != "add":
            self._state.update(focus=(x, y))
        elif not self._state.scene.data_box.contains(place[None])[0]:
            self._state.notice = _OUTSIDE
        elif not self._refused():
            self._add(place)

    def lasso(self, outline: Floats) -> None:
        scene, points = self._state.scene, self.points.plane_points
        inside = Path(outline).contains_points(scene.flatten(points))
        if scene.source.dimensions > 2:
            inside &= scene.depth(points) < scene.slab
        self.leave_out(np.flatnonzero(inside).tolist(), scene.settings.mouse != "back")

    def leave_out(self, nodes: Iterable[int], out: bool = True) -> None:
        """Or, if not `out`, take them back."""
        before = set(self.left_out)
        after = before | set(nodes) if out else before - set(nodes)
        if after and len(after) == len(self.points.values):
            raise InputError("That would leave out every node.")
        if after != before:
            self._show(self.points.without(after))

    def add_in_largest_gap(self) -> None:
        if self._refused():
            return
        box = self._state.scene.data_box
        steps = np.linspace(0.1, 0.9, 17)
        places = np.array([box.at(across, up) for across in steps for up in steps])
        gaps = [self._distances(place).min(initial=np.inf) for place in places]
        self._add(places[np.argmax(gaps)])

    def grab(self, x: float, y: float) -> None:
        movable = self._state.settings.mouse in ("move", "add") and not self._refused()
        self._held = self._node_at(np.array([x, y]), _GRAB_PIXELS) if movable else None
        self.history.end_gesture()

    def drag(self, x: float, y: float) -> None:
        if self._held is not None and self._held < len(self.points.values):
            self._hint = self._move(self._held, np.array([x, y]), "drag")

    def drop(self, x: float, y: float) -> None:
        self.drag(x, y)
        if self._held is not None:
            self._state.notice = self._hint
        self._held = None
        self.history.end_gesture()

    def move_selected(self, x: float, y: float) -> None:
        if (node := self.selected) is not None and not self._refused():
            self._state.notice = self._move(node, np.array([x, y]), None)

    def set_value(self, value: float) -> None:
        if (node := self.selected) is not None and abs(value) < 1e100 and not self._refused():
            values = self.points.values.copy()
            values[node] = value
            self._commit(replace(self.points, values=values), gesture=("value", node))

    def delete(self) -> None:
        if (node := self.selected) is None:
            raise InputError("There is no node to delete.")
        rest = self.points.subset(np.delete(np.arange(len(self.points.values)), node))
        self._show(rest.without(k - (k > node) for k in self.left_out if k != node))

    def clear(self) -> None:
        empty = Source.of(PointSet(np.empty((0, 2)), np.empty(0), "canvas", ("x", "y")))
        afresh = {"view": None, "focus": None, "across": 0, "up": 1, "at": None, "mouse": "add"}
        self.history.record(lambda: self._state.load(empty, **afresh))

    def undo(self) -> None:
        self._held = None  # the end of a drag may still be on its way
        self.history.undo()

    def redo(self) -> None:
        self.history.redo()

    def _refused(self) -> bool:
        self._state.notice = self.refusal() or ""
        return bool(self._state.notice)

    def _distances(self, place: Floats) -> Floats:
        return np.linalg.norm(self.points.plane_points - self._state.scene.lift(place), axis=1)

    def _node_at(self, place: Floats, pixels: float, besides: int | None = None) -> int | None:
        scene, points = self._state.scene, self.points.plane_points
        distances = np.linalg.norm(scene.flatten(points) - place, axis=1)
        if scene.source.dimensions > 2:
            distances[scene.depth(points) >= scene.slab] = np.inf
        if besides is not None:
            distances[besides] = np.inf
        near = distances.min(initial=np.inf) <= pixels * scene.pixel
        return int(distances.argmin()) if near else None

    def _truth_at(self, place: Floats) -> float | None:
        known = self._state.scene.truth(place[None])
        return None if known is None or np.isnan(known[0]) else float(known[0])

    def _add(self, place: Floats) -> None:
        points = self.points
        value = self._truth_at(place)
        if value is None:
            value = points.values[self._distances(place).argmin()] if len(points.values) else 0.0
        added = np.zeros(len(points.values), bool) if points.added is None else points.added
        grown = replace(
            points,
            points=np.vstack([points.points, points.frame.from_plane(place[None])]),
            values=np.append(points.values, value),
            added=np.append(added, True),
            rows=None if points.rows is None else np.append(points.rows, 0),
            row_names=None if points.row_names is None else np.append(points.row_names, ""),
        )
        self._commit(grown, focus=tuple(place))

    def _move(self, node: int, place: Floats, gesture: object) -> str:
        """Move a node as far as it may go, and return a hint if that fell short."""
        points, source = self.points, self._state.source
        inside = np.clip(place, source.lower, source.upper)
        if self._node_at(inside, _APART_PIXELS, besides=node) is not None:
            return _ON_ANOTHER
        moved, values = points.points.copy(), points.values.copy()
        moved[node] = points.frame.from_plane(inside[None])[0]
        # A sample of a known function stays a sample of it; a value set by hand is kept.
        before, after = self._truth_at(points.plane_points[node]), self._truth_at(inside)
        if before is not None and after is not None and np.isclose(values[node], before):
            values[node] = after
        self._commit(replace(points, points=moved, values=values), gesture, focus=tuple(inside))
        return "" if (inside == place).all() else _OUTSIDE

    def _commit(self, points: PointSet, gesture: object = None, **changes: object) -> None:
        if len(points.values) > MOST_NODES:
            raise InputError(f"Editing takes up to {MOST_NODES:,} nodes.")
        self._show(replace(points, gradients=None).without(self.left_out), gesture, **changes)

    def _show(self, points: PointSet, gesture: object = None, **changes: object) -> None:
        old = self._state.source
        source = Source.of(
            points, old.table, old.reading, (old.lower, old.upper), old.origin, old.file
        )
        source = replace(source, middle=old.middle)
        self.history.record(lambda: self._state.load(source, **changes), gesture)
