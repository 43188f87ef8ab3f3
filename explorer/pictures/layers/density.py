"""Counts and means per pixel, by datashader, of points and lines too many to draw singly."""

from typing import TYPE_CHECKING

import numpy as np
import pandas

from explorer.engine.arrays import Floats

if TYPE_CHECKING:
    import datashader

Bounds = tuple[float, float, float, float]  # left, right, bottom, top
Shape = tuple[int, int]  # rows, columns


def _canvas(bounds: Bounds, shape: Shape) -> "datashader.Canvas":
    import datashader  # This takes seconds, and small sets never need it.

    return datashader.Canvas(shape[1], shape[0], x_range=bounds[:2], y_range=bounds[2:])


def _table(places: Floats, **more: Floats) -> pandas.DataFrame:
    return pandas.DataFrame({"x": places[:, 0], "y": places[:, 1], **more})


def point_counts(places: Floats, bounds: Bounds, shape: Shape) -> Floats:
    """Return how many of the places (k, 2) fall in each pixel."""
    return _canvas(bounds, shape).points(_table(places), "x", "y").to_numpy().astype(float)


def point_means(places: Floats, values: Floats, bounds: Bounds, shape: Shape) -> Floats:
    """Return the mean value in each pixel, or NaN where there is no point."""
    import datashader

    table = _table(places, value=values)
    return _canvas(bounds, shape).points(table, "x", "y", datashader.mean("value")).to_numpy()


def line_counts(path: Floats, bounds: Bounds, shape: Shape) -> Floats:
    """Return how often a path (k, 2), broken by rows of NaN, crosses each pixel."""
    import datashader

    crossings = _canvas(bounds, shape).line(_table(path), "x", "y", datashader.count())
    return crossings.to_numpy().astype(float)


def warm_up() -> None:
    """Make datashader compile its code now, which it does anew in every process."""
    places, bounds, shape = np.eye(2), (0.0, 1.0, 0.0, 1.0), (2, 2)
    point_counts(places, bounds, shape)
    point_means(places, np.ones(2), bounds, shape)
    line_counts(places, bounds, shape)
