"""The column names and the time unit of the nodes, so that targets are read in the same way."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from explorer.engine.errors import ShapeError


class Axes(NamedTuple):
    """What the nodes' array said about its columns before it became plain numbers."""

    names: tuple[object, ...] = ()
    time_unit: np.dtype | None = None  # such as datetime64[D]

    @classmethod
    def of(cls, points: ArrayLike) -> "Axes":
        dtype = np.asarray(points).dtype
        return cls(tuple(getattr(points, "columns", ())), dtype if dtype.kind in "mM" else None)

    def matched(self, targets: ArrayLike) -> ArrayLike:
        """Return the targets with the nodes' order of columns and in the nodes' time unit."""
        return self.in_time_unit(self._in_column_order(targets))

    def in_time_unit(self, coordinates: ArrayLike) -> ArrayLike:
        """Convert dates or durations to counts of the nodes' unit. Numbers pass unchanged."""
        try:
            times = np.asarray(coordinates)
        except ValueError:  # a ragged list, which `as_finite` refuses with a better message
            return coordinates
        if times.dtype.kind not in "mM" or np.ma.is_masked(coordinates):
            return coordinates
        if self.time_unit is None:
            warnings.warn(
                f"The targets are {times.dtype}, but the nodes were plain numbers. The result is "
                "right only if those numbers count the same unit of time.",
                stacklevel=5,
            )
            return times
        try:
            floor = times.astype(self.time_unit, casting="same_kind")
        except TypeError:
            raise ShapeError(
                f"The targets are {times.dtype}, which cannot be converted to the nodes' "
                f"{self.time_unit}. Give both in the same type."
            ) from None
        # Months differ in length, so the rest is a share of the very unit that holds it.
        finer = np.promote_types(times.dtype, self.time_unit)
        start = floor.astype(finer)
        end = (floor.view(np.int64) + 1).astype(self.time_unit).astype(finer)
        return floor.astype(np.float64) + (times - start) / (end - start)

    def _in_column_order(self, targets: Any) -> ArrayLike:
        """Match a DataFrame's columns, or a Series' entries, to the nodes' names."""
        labels = list(targets.keys()) if hasattr(targets, "iloc") else []
        given, wanted = _folded(labels), _folded(self.names)
        if len(set(wanted)) < len(wanted):  # names such as "t" and "T"
            given, wanted = labels, list(self.names)
        if len(set(wanted)) < len(wanted) or not set(wanted) & set(given):
            return targets
        if all(given.count(name) == 1 for name in wanted):
            return targets[[labels[given.index(name)] for name in wanted]]
        if any(name in given and given.index(name) != k for k, name in enumerate(wanted)):
            raise ShapeError(
                f"The targets' columns {labels!r:.200} do not match the nodes' columns "
                f"{list(self.names)!r:.200}. Give them the same names."
            )
        return targets


def _folded(labels: list[object] | tuple[object, ...]) -> list[object]:
    return [label.casefold() if isinstance(label, str) else label for label in labels]
