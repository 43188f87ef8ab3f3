"""Points with values, and what is known about where they came from."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.data.errors import printable
from explorer.data.frames import Frame, FramedNodes
from explorer.engine.arrays import Floats, Indices, read_only
from explorer.engine.description import Described
from explorer.engine.errors import ParameterError
from explorer.engine.interpolant import Interpolant
from explorer.engine.method import Method
from explorer.engine.runtime.cache import digest
from explorer.engine.tuning.suggestion import method_for

_PER_NODE = ("points", "values", "gradients", "rows", "row_names", "added")


def default_axis_names(count: int) -> tuple[str, ...]:
    return tuple("xyz"[:count]) if count <= 3 else tuple(f"x{k + 1}" for k in range(count))


def fit_noun(points: "PointSet") -> str:
    """Return the word that messages use for a fit of these points."""
    return "curve" if points.dimensions == 1 else "surface"


@dataclass(eq=False, repr=False)
class PointSet(Described):
    """Points with values, as `generate`, `load_example` and `read_points` return them.

    The arrays belong to the caller and may be changed. A later `fit` uses the changed numbers.

    Attributes
    ----------
    points : ndarray (n, d)
        In the source's own coordinates, as `gradients` and `truth` are.
    values : ndarray (n,)
    name, value_name : str
    axis_names : tuple of str
    gradients : ndarray (n, d) or None
    notes : tuple of str
        What was guessed, dropped and merged in reading.
    frame : Frame
        Its `to_plane` gives `plane_points`, at which methods are fitted: kilometres, for degrees.
    crs : str or None
        The reference system of `points`, if the file or its reader stated one.
    rows, row_names : ndarray (n,) or None
        Each node's row among a file's records, from 1, and its entry in the first column of text.
    added : ndarray of bool (n,) or None
        Which nodes were made up in the dashboard's Edit tool.
    whole : PointSet or None
        The set with the left-out nodes included, if any were left out.
    left_out : tuple of int
        The positions of the left-out nodes in `whole`.
    row_filter : str or None
        The condition by which the file's rows were picked, such as "date = 2020-05-01".
    truth : callable or None
        From points (k, d) to the true values (k,), where they are known.

    Examples
    --------
    >>> from explorer.data import generate
    >>> from explorer.engine import Quadratic
    >>> generate("halton", 500).fit(Quadratic())([[0.5, 0.5]]).round(2)
    array([0.33])
    """

    points: Floats
    values: Floats
    name: str
    axis_names: tuple[str, ...]
    value_name: str = "value"
    gradients: Floats | None = None
    notes: tuple[str, ...] = ()
    frame: Frame = field(default_factory=Frame)
    truth: Callable[[Floats], Floats] | None = None  # NaN where it is not known
    rows: Indices | None = None  # 0 for a node that was added on the page
    row_names: NDArray[np.object_] | None = None
    added: NDArray[np.bool_] | None = None
    crs: str | None = None
    whole: "PointSet | None" = None
    left_out: tuple[int, ...] = ()
    row_filter: str | None = None

    @property
    def dimensions(self) -> int:
        return self.points.shape[1]

    @property
    def plane_points(self) -> Floats:
        return self.frame.to_plane(self.points)

    @property
    def plane_gradients(self) -> Floats | None:
        if self.gradients is None:
            return None
        return self.frame.gradients_to_plane(self.points, self.gradients)

    @property
    def key(self) -> bytes:
        """A hash that is equal for sets that give the same fit."""
        return digest(self.plane_points, self.values, self.plane_gradients)

    @property
    def checksum(self) -> str:
        """A hash of the numbers in their own coordinates, which is the same on every machine."""
        arrays = (self.points, self.values, self.gradients)
        plain = (each if each is None else np.asarray(each, "<f8") + 0.0 for each in arrays)
        return digest(*plain).hex()[:16]

    def node_name(self, node: int) -> str:
        if self.whole:
            return self.whole.node_name(int(self.positions_in_whole[node]))
        row = 0 if self.rows is None else int(self.rows[node])
        name = None if self.row_names is None else self.row_names[node]
        if not row:
            is_added = self.added is not None and self.added[node]
            return f"added node {node}" if is_added else f"node {node}"
        return (
            f"{printable(name[:60])} (row {row})"
            if isinstance(name, str) and name
            else f"row {row}"
        )

    def subset(self, nodes: Indices) -> "PointSet":
        """Return a set of only these nodes, with their rows and names."""
        arrays = {name: array[nodes] for name, array in _arrays(self).items()}
        return _remade(self, type(self), **arrays, whole=None, left_out=())

    def without(self, nodes: Iterable[int]) -> "PointSet":
        """Return the set without the nodes at these positions, which count from 0.

        Examples
        --------
        >>> from explorer.data import generate
        >>> len(generate(count=50).without([3, 17]).values)
        48
        """
        dropped, count = set(nodes), len(self.values)
        if not all(isinstance(node, Integral) and 0 <= node < count for node in dropped):
            raise ParameterError(f"Nodes are left out by their positions, from 0 to {count - 1}.")
        if not dropped:
            return self
        whole = with_all_nodes(self)
        kept = np.delete(self.positions_in_whole, list(dropped))
        left_out = np.delete(np.arange(len(whole.values)), kept)
        return replace(whole.subset(kept), whole=whole, left_out=tuple(left_out.tolist()))

    @property
    def positions_in_whole(self) -> Indices:
        return np.delete(np.arange(len(self.values) + len(self.left_out)), self.left_out)

    def fit(
        self, method: Method | str, use_gradients: bool = True, *, log: bool = False
    ) -> Interpolant:
        """Fit a surface to these points.

        Parameters
        ----------
        method : Method or str
            A method, its key such as "kernel", or "auto" for the method that `suggest` chooses.
        use_gradients : bool
            False ignores the set's gradients, if it has any.
        log : bool
            Fit the logarithm of the values. The results are in the values' own unit.

        Returns
        -------
        Interpolant
            Its `predict` takes targets in the set's own coordinates. Calling it takes targets like
            `plane_points`, which are kilometres for data in longitude and latitude.

        Raises
        ------
        InputError
            As `Method.fit` does.

        Examples
        --------
        >>> from explorer.data import generate
        >>> generate(count=50).fit("triangular").predict([[0.5, 0.5]]).shape
        (1,)
        """
        data = locked(self)
        method = method_for(method, data.plane_points, data.values, log)
        gradients = data.plane_gradients if use_gradients and method.uses_gradients else None
        shared = method.fit(data.plane_points, data.values, gradients, log=log)
        source = None if data.frame.kind == "plane" else FramedNodes(data.frame, data.points)
        axes = shared._axes._replace(names=tuple(data.axis_names), source=source)
        surface = shared._with_axes(axes)
        surface.origin = data
        return surface

    def _facts(self) -> tuple[str, dict[str, str]]:
        values, unit = np.asarray(self.values), " in degrees" if self.frame.kind == "lonlat" else ""
        span = f" from {values.min():.4g} to {values.max():.4g}" if values.size else ""
        facts = {
            "name": repr(self.name[:60]),
            "points": f"{len(values):,}",
            "axes": ", ".join(printable(name[:30]) for name in self.axis_names) + unit,
            "values": printable(self.value_name[:40]) + span,
        }
        if self.crs:
            facts["crs"] = self.crs[:40]
        if self.left_out:
            facts["left out"] = f"{len(self.left_out):,}"
        return "PointSet", facts


class _LockedPointSet(PointSet):
    """A set whose arrays are read-only, so that it can be shared and can remember its plane."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        for name, array in _arrays(self).items():
            if array.flags.writeable or not array.flags.owndata:
                setattr(self, name, read_only(array.copy()))

    @cached_property
    def plane_points(self) -> Floats:
        return read_only(super().plane_points)

    @cached_property
    def key(self) -> bytes:
        return super().key

    @cached_property
    def positions_in_whole(self) -> Indices:
        return read_only(super().positions_in_whole)


def locked(points: PointSet) -> PointSet:
    """Return a read-only copy, which later changes to `points` cannot reach."""
    if isinstance(points, _LockedPointSet):
        return points
    whole = locked(with_all_nodes(points)) if points.whole else None
    return _remade(points, _LockedPointSet, whole=whole)


def writable_copy(points: PointSet) -> PointSet:
    """Return a copy that a caller may change without any effect on `points`."""
    arrays = {name: array.copy() for name, array in _arrays(points).items()}
    return _remade(points, PointSet, **arrays, whole=points.whole and writable_copy(points.whole))


def with_all_nodes(points: PointSet) -> PointSet:
    """Return the set with its left-out nodes put back, keeping any change made to the others."""
    if points.whole is None:
        return points
    arrays = {name: array.copy() for name, array in _arrays(points.whole).items()}
    for name, array in _arrays(points).items():
        if name in arrays:
            arrays[name] = arrays[name].astype(np.result_type(arrays[name], array))
            arrays[name][points.positions_in_whole] = array
    merged = {name: arrays.get(name) for name in _PER_NODE}
    return _remade(points, type(points), **merged, whole=None, left_out=())


def _arrays(points: PointSet) -> dict[str, np.ndarray]:
    given = {name: getattr(points, name) for name in _PER_NODE}
    return {name: np.asarray(array) for name, array in given.items() if array is not None}


def _remade(points: PointSet, kind: type[PointSet], /, **changes: Any) -> PointSet:
    return kind(**{each.name: getattr(points, each.name) for each in fields(points)} | changes)
