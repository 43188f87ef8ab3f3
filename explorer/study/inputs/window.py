"""The part of a slice that a map shows, and the pixels that it has for that."""

from dataclasses import dataclass

import numpy as np

from explorer.data.masks import Mask
from explorer.engine.arrays import Floats
from explorer.study.box import Box, Pixels, Screen
from explorer.study.inputs.slice import Slice

_MOST_CELLS = 1_500_000


@dataclass(frozen=True)
class Window:
    slice: Slice
    wanted: Box  # the map shows at least this
    screen: Screen
    extrapolate: bool  # draw the surface beyond the data's box too
    mask: Mask
    crs: str = ""  # the reference system that was typed on the page, if one was

    @property
    def aspect(self) -> float:
        return self.slice.aspect or 1.0

    @property
    def box(self) -> Box:
        if self.slice.is_line:
            return self.slice.data_box._replace(left=self.wanted.left, right=self.wanted.right)
        return self.wanted.fitted(self.screen, self.aspect)

    @property
    def pixel(self) -> float:
        """The width of a CSS pixel, in the data's units."""
        return self.box.width / self.screen.width

    @property
    def pixel_sides(self) -> Floats:
        """The width and the height of a CSS pixel. Dividing places by them gives pixels."""
        return np.array([self.pixel, self.pixel / self.aspect])

    @property
    def sharpness(self) -> float:
        """The number of raster cells along one CSS pixel."""
        width, height, ratio, _ = self.screen
        return min(ratio, (_MOST_CELLS / (width * height)) ** 0.5)

    @property
    def pixels(self) -> Pixels | None:
        """The cells in which the surface is drawn, or None if the data are out of view."""
        region = self.box if self.extrapolate else self.box.within(self.slice.data_box)
        if region and self.slice.is_line:
            return Pixels(region, 1, max(8, round(region.width / self.pixel)))
        return region and Pixels.covering(region, self.pixel / self.sharpness, self.aspect)
