"""Data with one coordinate. Their pictures show position across and value upwards."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from explorer.data.pointset import PointSet
from explorer.engine.arrays import Floats
from explorer.engine.field import Field
from explorer.study.box import Box, Pixels
from explorer.study.caching import shared
from explorer.study.inputs.slice import Slice
from explorer.study.source import Source

_MARGIN = 0.25  # of the values' range, so that there is room to drag a node up or down


@dataclass(frozen=True)
class Line(Slice):
    """A map that is one cell high, so that boxes and rasters work on a line as in the plane."""

    is_line = True

    @property
    def aspect(self) -> None:
        return None

    @property
    def axis_labels(self) -> tuple[str, str]:
        return self.source.axis_names[0], self.source.points.value_name

    @property
    def data_box(self) -> Box:
        half_height = self.source.extent / 1000
        left, right = float(self.source.lower[0]), float(self.source.upper[0])
        return Box(left, right, -half_height, half_height)

    def flatten(self, points: Floats) -> Floats:
        return np.column_stack([points[:, 0], np.zeros(len(points))])

    def lift(self, places: ArrayLike) -> Floats:
        return np.reshape(places, (-1, 2))[:, :1].astype(float)

    def dots(self, points: PointSet) -> Floats:
        return np.column_stack([points.plane_points[:, 0], points.values])

    def raster(self, field: Field, pixels: Pixels) -> Floats:
        return np.tile(field(pixels.x[:, None]), (pixels.rows, 1))


def slice_of(source: Source, axes: tuple[int, int], through: tuple[float, ...] | None) -> Slice:
    return Line(source) if source.dimensions == 1 else Slice(source, axes, through)


@shared
def value_axis(source: Source) -> tuple[float, float]:
    """Return the ends of a vertical axis that has room for the values and the true function."""
    values = source.all_points.values
    if source.heights:
        low, high = source.heights
        return float(values.min(initial=low)), float(values.max(initial=high))
    truth = source.truth(np.linspace(source.lower, source.upper, 200))
    return padded_range(values if truth is None else np.append(values, truth), _MARGIN)


def padded_range(values: Floats, margin: float = 0.08) -> tuple[float, float]:
    """Return the range of the finite values, widened at each end by this fraction of it."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    if high - low <= 1e-9 * max(abs(low), abs(high)):
        return low - (abs(low) / 2 or 1.0), high + (abs(low) / 2 or 1.0)
    return low - margin * (high - low), high + margin * (high - low)
