"""Rectangles in a map's plane, and the pixels that show them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from explorer.engine.arrays import Floats


class Screen(NamedTuple):
    """A map's drawing area in CSS pixels. `ratio` is the device pixels per CSS pixel."""

    width: float = 340
    height: float = 340
    ratio: float = 1.0
    interactive: bool = True  # False for a saved figure, which leaves out the probe's mark


class Box(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float

    @classmethod
    def around(cls, places: Floats) -> "Box":
        x, y = places.T
        return cls(float(x.min()), float(x.max()), float(y.min()), float(y.max()))

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    def at(self, across: float, up: float) -> tuple[float, float]:
        """Return the place at these fractions of the width and height."""
        return self.left + across * self.width, self.bottom + up * self.height

    def resized(self, width: float, height: float) -> "Box":
        x, y = self.at(0.5, 0.5)
        return Box(x - width / 2, x + width / 2, y - height / 2, y + height / 2)

    def scaled(self, factor: float) -> "Box":
        return self.resized(self.width * factor, self.height * factor)

    def fitted(self, screen: Screen, aspect: float = 1.0) -> "Box":
        """Return the box grown to the screen's shape. A unit is `aspect` times longer upwards."""
        pixel = max(self.width / screen.width, self.height * aspect / screen.height)
        return self.resized(pixel * screen.width, pixel * screen.height / aspect)

    def moved_into(self, other: "Box") -> "Box":
        """Return the box shifted to lie inside `other`, or centred on it if it is too large."""

        def shift(low: float, high: float, least: float, most: float) -> float:
            if high - low >= most - least:
                return (least + most - low - high) / 2
            return max(0, least - low) + min(0, most - high)

        x, y = shift(*self[:2], *other[:2]), shift(*self[2:], *other[2:])
        return Box(self.left + x, self.right + x, self.bottom + y, self.top + y)

    @property
    def outline(self) -> Floats:
        return np.array([self.at(*corner) for corner in ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))])

    def within(self, other: "Box") -> "Box | None":
        """Return the part that both boxes cover, or None if they do not overlap."""
        left, right = max(self.left, other.left), min(self.right, other.right)
        bottom, top = max(self.bottom, other.bottom), min(self.top, other.top)
        return Box(left, right, bottom, top) if left < right and bottom < top else None

    def contains(self, places: Floats) -> NDArray[np.bool_]:
        x, y = places.T
        return (x >= self.left) & (x <= self.right) & (y >= self.bottom) & (y <= self.top)


class Pixels(NamedTuple):
    """A box cut into cells. Rows run from the bottom up."""

    box: Box
    rows: int
    columns: int

    @classmethod
    def covering(cls, box: Box, size: float, aspect: float = 1.0) -> "Pixels":
        """Return cells that are about `size` wide, and square when drawn with this aspect."""
        # The counts are rounded up, so that windows of nearly equal size share their rasters.
        sides = (box.height * aspect, box.width)
        rows, columns = (8 * math.ceil(side / size / 8 - 1e-6) for side in sides)
        return cls(box, max(rows, 8), max(columns, 8))

    def coarsened(self, side: int) -> "Pixels":
        """Return cells of the same shape, with about `side` of them along the longer side."""
        width, height = self.box.width / self.columns, self.box.height / self.rows
        return Pixels.covering(self.box, width * max(self.shape) / side, width / height)

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def x(self) -> Floats:
        return self.box.left + (np.arange(self.columns) + 0.5) * (self.box.width / self.columns)

    @property
    def y(self) -> Floats:
        return self.box.bottom + (np.arange(self.rows) + 0.5) * (self.box.height / self.rows)

    def places(self) -> Floats:
        return np.stack(np.meshgrid(self.x, self.y), axis=-1).reshape(-1, 2)
