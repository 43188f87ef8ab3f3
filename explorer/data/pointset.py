"""Points with values, and what is known about where they came from."""

from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral

import numpy as np
from numpy.typing import NDArray

from explorer.data.errors import printable
from explorer.data.frames import Frame
from explorer.engine.arrays import Floats, Indices
from explorer.engine.errors import ParameterError
from explorer.engine.interpolant import Interpolant
from explorer.engine.logarithm import fit_logarithm
from explorer.engine.method import Method
from explorer.engine.runtime.cache import CACHE, digest


def default_axis_names(count: int) -> tuple[str, ...]:
    return tuple("xyz"[:count]) if count <= 3 else tuple(f"x{k + 1}" for k in range(count))


@dataclass(frozen=True, eq=False)
class PointSet:
    """Points with values, as `generate`, `load_example` and `read_points` return them.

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
        With the nodes that were left out, if any were.
    left_out : tuple of int
        Their positions in `whole`.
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
    rows: Indices | None = None  # each node's row among the file's, from 1; 0 for an added node
    row_names: NDArray[np.object_] | None = None  # from the file's first column of text
    added: NDArray[np.bool_] | None = None  # by hand, in the page
    crs: str | None = None
    whole: "PointSet | None" = field(default=None, repr=False)  # with the nodes that are left out
    left_out: tuple[int, ...] = ()  # their positions in that

    @property
    def dimensions(self) -> int:
        return self.points.shape[1]

    @cached_property
    def plane_points(self) -> Floats:
        return self.frame.to_plane(self.points)

    @cached_property
    def plane_gradients(self) -> Floats | None:
        if self.gradients is None:
            return None
        return self.frame.gradients_to_plane(self.points, self.gradients)

    @cached_property
    def key(self) -> bytes:
        """Equal for sets that give the same fit."""
        return digest(self.plane_points, self.values, self.plane_gradients)

    def node_name(self, node: int) -> str:
        if self.whole:
            return self.whole.node_name(int(self.positions_in_whole[node]))
        row = 0 if self.rows is None else int(self.rows[node])
        name = None if self.row_names is None else self.row_names[node]
        if not row:
            return "added " * (self.added is not None and bool(self.added[node])) + f"node {node}"
        return (
            f"{printable(name[:60])} (row {row})"
            if isinstance(name, str) and name
            else f"row {row}"
        )

    def subset(self, nodes: Indices) -> "PointSet":
        """With just these nodes, and all that is known of each."""
        by_node = ("points", "values", "gradients", "rows", "row_names", "added")
        arrays = {name: getattr(self, name) for name in by_node}
        return replace(self, **{k: v[nodes] for k, v in arrays.items() if v is not None})

    def without(self, nodes: Iterable[int]) -> "PointSet":
        """The set less the nodes at these positions, from 0.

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
        whole = self.whole or self
        kept = np.delete(self.positions_in_whole, list(dropped))
        left_out = np.delete(np.arange(len(whole.values)), kept)
        return replace(whole.subset(kept), whole=whole, left_out=tuple(left_out.tolist()))

    @cached_property
    def positions_in_whole(self) -> Indices:
        return np.delete(np.arange(len(self.values) + len(self.left_out)), self.left_out)

    def fit(self, method: Method, use_gradients: bool = True, *, log: bool = False) -> Interpolant:
        """The surface over `plane_points`. Without `use_gradients` the set's own are ignored.

        `log` fits the values' logarithm, and gives results in their own unit. Zeros are allowed.
        """
        wanted = use_gradients and method.uses_gradients
        data = self.plane_points, self.values, self.plane_gradients if wanted else None

        def fit_with_origin() -> Interpolant:
            surface = copy(fit_logarithm(method, *data) if log else method.fit(*data))
            surface.origin = self  # for the names and degrees of its plots
            return surface

        labels = self.name, tuple(self.axis_names), self.value_name, self.frame, self.crs
        return CACHE.get("named fit", (method, self.key, labels, wanted, log), fit_with_origin)
