"""Adding, moving and deleting nodes, with undo. Positions are those on the map."""

from collections import deque
from dataclasses import replace

import numpy as np

from explorer.data.pointset import PointSet
from explorer.data.synthetic.generators import LAYOUTS
from explorer.engine.arrays import Floats
from explorer.engine.errors import InputError
from explorer.study.settings import GENERATOR
from explorer.study.source import Source
from explorer.study.state import State

MOST_NODES = 10_000  # beyond this a refit no longer follows the hand
_GRAB_PIXELS = 10
_APART_PIXELS = 3
_ON_ANOTHER = "Two nodes cannot share a place, so this one stopped beside the other."
_OUTSIDE = "Nodes stay inside the box of the data."


class Editor:
    """The selected node is the one nearest the focus."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._history: deque[tuple[Source | None, dict]] = deque(maxlen=200)
        self._latest: Source | None = None
        self._gesture: object = None  # changes with the same gesture are undone together
        self._held: int | None = None
        self._hint = ""

    def refusal(self) -> str | None:
        """Why these points cannot be edited, or None if they can."""
        settings, source = self._state.settings, self._state.source
        if source.dimensions != 2 or settings.across != 0:
            return "Only points in a plane can be edited. Choose 2-D data, or an empty canvas."
        generated = settings.data in LAYOUTS
        if (settings.count if generated else len(self._points.values)) > MOST_NODES:
            return f"Editing takes up to {MOST_NODES:,} nodes. Choose fewer, or an empty canvas."
        return None

    @property
    def selected(self) -> int | None:
        if self.refusal() or len(self._points.values) == 0:
            return None
        return int(self._distances(self._state.scene.focus).argmin())

    @property
    def can_undo(self) -> bool:
        return bool(self._history) and self._state.source is self._latest

    def tap(self, x: float, y: float) -> None:
        """Select the node here, or add one."""
        if self._refused():
            return
        place = np.array([x, y])
        if (node := self._node_at(place, _GRAB_PIXELS)) is not None:
            self._state.update(focus=tuple(self._points.plane_points[node]))
        elif not self._state.scene.data_box.contains(place[None])[0]:
            self._state.notice = _OUTSIDE
        else:
            self._add(place)

    def add_in_largest_gap(self) -> None:
        if self._refused():
            return
        box = self._state.scene.data_box
        steps = np.linspace(0.1, 0.9, 17)
        places = np.array([box.at(across, up) for across in steps for up in steps])
        gaps = [self._distances(place).min(initial=np.inf) for place in places]
        self._add(places[np.argmax(gaps)])

    def grab(self, x: float, y: float) -> None:
        self._held = None if self._refused() else self._node_at(np.array([x, y]), _GRAB_PIXELS)
        self._gesture = None

    def drag(self, x: float, y: float) -> None:
        if self._held is not None and self._held < len(self._points.values):
            self._hint = self._move(self._held, np.array([x, y]), "drag")

    def drop(self, x: float, y: float) -> None:
        self.drag(x, y)
        if self._held is not None:
            self._state.notice = self._hint
        self._held = self._gesture = None

    def move_selected(self, x: float, y: float) -> None:
        if (node := self.selected) is not None:
            self._state.notice = self._move(node, np.array([x, y]), None)

    def set_value(self, value: float) -> None:
        if (node := self.selected) is not None and np.isfinite(value):
            values = self._points.values.copy()
            values[node] = value
            self._commit(replace(self._points, values=values), gesture=("value", node))

    def delete(self) -> None:
        if (node := self.selected) is None:
            self._state.notice = self.refusal() or "There is no node to delete. Click to add one."
            return
        self._commit(self._points.subset(np.delete(np.arange(len(self._points.values)), node)))

    def clear(self) -> None:
        empty = PointSet(np.empty((0, 2)), np.empty(0), "canvas", ("x", "y"))
        self._remember(None)
        self._show(Source.of(empty), view=None, focus=None, across=0, up=1, at=None)

    def undo(self) -> None:
        if not self.can_undo:
            return
        own, settings = self._history.pop()
        self._held = self._gesture = None  # the end of a drag may still be on its way
        self._latest = own
        if own:
            self._state.load(own, **settings)
        else:
            self._state.update(**settings)
            self._state.own = None

    @property
    def _points(self) -> PointSet:
        return self._state.scene.points

    def _refused(self) -> bool:
        self._state.notice = self.refusal() or ""
        return bool(self._state.notice)

    def _distances(self, place: Floats) -> Floats:
        return np.linalg.norm(self._points.plane_points - place, axis=1)

    def _node_at(self, place: Floats, pixels: float, besides: int | None = None) -> int | None:
        distances = self._distances(place)
        if besides is not None:
            distances[besides] = np.inf
        near = distances.min(initial=np.inf) <= pixels * self._state.scene.pixel
        return int(distances.argmin()) if near else None

    def _truth_at(self, place: Floats) -> float | None:
        known = self._state.scene.truth(place[None])
        return None if known is None or np.isnan(known[0]) else float(known[0])

    def _add(self, place: Floats) -> None:
        points = self._points
        value = self._truth_at(place)
        if value is None:
            value = points.values[self._distances(place).argmin()] if len(points.values) else 0.0
        grown = replace(
            points,
            points=np.vstack([points.points, points.frame.from_plane(place[None])]),
            values=np.append(points.values, value),
            rows=None if points.rows is None else np.append(points.rows, 0),
            row_names=None if points.row_names is None else np.append(points.row_names, ""),
        )
        self._commit(grown, focus=tuple(place))

    def _move(self, node: int, place: Floats, gesture: object) -> str:
        """Move a node as far as it may go, and return a hint if that fell short."""
        points, source = self._points, self._state.source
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
        source = self._state.source
        edited = replace(points, gradients=None)
        self._remember(gesture)
        self._show(
            Source.of(edited, box=(source.lower, source.upper), origin=source.origin), **changes
        )

    def _remember(self, gesture: object) -> None:
        state = self._state
        if not self.can_undo:
            self._history.clear()
        if gesture is None or gesture != self._gesture or not self._history:
            kept = {name: getattr(state.settings, name) for name in ("data", "focus", *GENERATOR)}
            self._history.append((state.own, kept))
        self._gesture = gesture

    def _show(self, source: Source, **changes: object) -> None:
        self._latest = source
        self._state.load(source, **changes)
