"""The curve through points on a line, evaluated at evenly spaced positions."""

import math
from typing import BinaryIO, NamedTuple

import numpy as np

from explorer.data.errors import quoted
from explorer.data.export.recipe import provenance
from explorer.data.export.tables import write_rows
from explorer.data.masks import Mask
from explorer.data.pointset import PointSet
from explorer.engine.arrays import Floats
from explorer.engine.errors import LimitError, ParameterError
from explorer.engine.interpolant import Interpolant

NO_EXTENT = "An extent gives the edges of a map, and these points lie on a line."
_MOST_POSITIONS = 1_000_000
_ROUNDING = 1e-9  # keeps an end such as 0.3, although 0.3 / 0.1 is slightly below 3


class Curve(NamedTuple):
    x: Floats  # rising, in the data's own coordinate
    values: Floats  # NaN where masked or uncovered
    names: tuple[str, str]  # the names of the position and the value
    uncertainty: Floats | None  # like `values`, for a method that has one
    provenance: tuple[str, ...]  # sentences on how the curve was made


def curve_positions(points: PointSet, size: int, step: float | None) -> Floats:
    """Return `size` positions from the first node to the last, or the multiples of `step`."""
    if not size >= 2 or not (step is None or 0 < step < math.inf):
        raise ParameterError(f"size must be at least 2, and cell above 0, not {step or size!r}.")
    low, high = float(points.points.min()), float(points.points.max())
    if low == high:
        raise ParameterError("A curve needs nodes at two or more different positions.")
    if (size if step is None else (high - low) / step) > _MOST_POSITIONS:
        raise LimitError(
            f"A curve can have at most {_MOST_POSITIONS:,} positions. "
            "Choose a smaller size or a larger spacing."
        )
    if step is None:
        return np.linspace(low, high, size)
    first, last = math.ceil(low / step - _ROUNDING), math.floor(high / step + _ROUNDING)
    if last <= first:
        raise ParameterError(
            f"A spacing of {step:g} is too large for data that run from {low:.6g} to {high:.6g}. "
            f"Give the spacing in the unit of {quoted(points.axis_names[0])}."
        )
    # Fifteen digits turn 3 × 0.1 into 0.3, which is the position that the user asked for.
    multiples = [float(f"{k * step:.15g}") for k in range(first, last + 1)]
    return np.clip(multiples, low, high)


def make_curve(
    points: PointSet, surface: Interpolant, size: int, step: float | None, mask: Mask
) -> Curve:
    x = curve_positions(points, size, step)
    targets = points.frame.to_plane(x[:, None])
    hidden = mask.hides(points, targets)
    values = np.where(hidden, np.nan, surface(targets))
    if not np.isfinite(values).any():
        cause = "the mask hides them all" if mask else "the method gives no value at any of them"
        raise ParameterError(
            f"All {len(x):,} positions of the curve would be empty, because {cause}. "
            "Use more positions or a wider mask."
        )
    spread = np.where(hidden, np.nan, surface.uncertainty(targets)) if surface.uncertainty else None
    names = points.axis_names[0], points.value_name
    return Curve(x, values, names, spread, provenance(points, surface, mask))


def write_curve(curve: Curve, file: BinaryIO) -> None:
    names, columns = list(curve.names), [curve.x, curve.values]
    if curve.uncertainty is not None:
        names.append(f"uncertainty of {curve.names[1]}")
        columns.append(curve.uncertainty)
    write_rows(file, names, [np.column_stack(columns)], 1)
