"""The nodes' column names, time unit and projection, so that targets are read in the same way."""

import inspect
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from explorer.engine.arrays import Floats
from explorer.engine.errors import ShapeError


class SourceCoordinates(Protocol):
    """The coordinates in which the nodes were given, such as degrees, if the fit has others."""

    def to_plane(self, targets: Floats) -> Floats: ...

    def mix_up_warning(self, targets: Floats) -> str:
        """Return a warning if the targets look like unprojected coordinates, or else ""."""


class Axes(NamedTuple):
    """The column names, time unit and coordinates that the nodes had when they were given."""

    names: tuple[object, ...] = ()
    time_unit: np.dtype | None = None  # such as datetime64[D]
    source: SourceCoordinates | None = None

    @classmethod
    def of(cls, points: ArrayLike) -> "Axes":
        dtype = np.asarray(points).dtype
        return cls(tuple(getattr(points, "columns", ())), dtype if dtype.kind in "mM" else None)

    def matched(self, targets: ArrayLike) -> ArrayLike:
        """Return the targets with the nodes' order of columns and in the nodes' time unit."""
        return self.in_time_unit(self._in_column_order(targets))

    def require_names(self, targets: Any) -> None:
        """Raise if a DataFrame has named columns, but lacks one of the nodes' names."""
        labels = [label for label in getattr(targets, "columns", ()) if isinstance(label, str)]
        missing = [name for name in self.names if _folded([name])[0] not in _folded(labels)]
        if labels and missing:
            raise ShapeError(
                f"The targets have no column {missing[0]!r:.60}. Name their coordinate columns "
                f"{list(self.names)!r:.200}, or pass an array in that order."
            )

    def warn_of_a_mix_up(self, targets: Floats) -> None:
        """Warn if the targets seem to be in the source coordinates, such as degrees."""
        if self.source and (warning := self.source.mix_up_warning(targets)):
            level, module = _caller()
            if not module.startswith("explorer."):  # The package's own targets are in the plane.
                warnings.warn(warning, stacklevel=level)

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
                stacklevel=_caller()[0],
            )
            return times
        try:
            floor = times.astype(self.time_unit, casting="same_kind")
        except TypeError:
            raise ShapeError(
                f"The targets are {times.dtype}, which cannot be converted to the nodes' "
                f"{self.time_unit}. Give both in the same type."
            ) from None
        # Months differ in length, so the remainder is divided by the length of its own month.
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


def _caller() -> tuple[int, str]:
    """Return the `stacklevel` and the module's name of the nearest code outside the engine."""
    frame, level, module = inspect.currentframe(), 0, ""
    while frame and (module := frame.f_globals.get("__name__", "")).startswith("explorer.engine"):
        frame, level = frame.f_back, level + 1
    return level, module


def _folded(labels: Sequence[object]) -> list[object]:
    """Return the labels in lower case, for comparison. Labels that are not text stay the same."""
    return [label.casefold() if isinstance(label, str) else label for label in labels]
