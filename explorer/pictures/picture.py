"""The description of a picture: an ordered list of styled layers, with a title and axes.

There are six kinds of layer, and a renderer knows nothing but how to draw each kind. A layer's name
lets a renderer recognise it in the next picture, and send only what has changed.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from explorer.engine.arrays import Floats
from explorer.pictures.layers.styles import FillStyle, LineStyle, MarkerStyle, TextStyle
from explorer.study.box import Box

Ticks = dict[float, str]
Legend = Sequence[tuple[str, str]]  # each colour with its meaning


class Scale(NamedTuple):
    """A colour bar. `palette` is a key of `styles.PALETTES`."""

    palette: str
    low: float
    high: float
    label: str
    log: bool = False  # True if the ends and the raster hold base-10 logarithms

    @classmethod
    def spanning(cls, palette: str, low: float, high: float, label: str) -> "Scale":
        """Return a scale from `low` to `high`. A constant value gets the middle colour."""
        if not high - low > 1e-9 * max(abs(low), abs(high)):
            margin = abs(low) / 2 or 1.0
            low, high = low - margin, high + margin
        return cls(palette, float(low), float(high), label)

    @classmethod
    def centred(cls, values: Floats, label: str, percentile: float = 100) -> "Scale":
        """Return a diverging scale around zero that reaches this percentile of the sizes."""
        sizes = np.abs(values[np.isfinite(values)])
        limit = (np.percentile(sizes, percentile) or sizes.max()) if sizes.size else 0.0
        return cls.spanning("diverging", -limit, limit, label)


class Raster(NamedTuple):
    """Numbers that the picture's scale turns into colours. Rows run from the bottom up."""

    name: str
    box: Box
    values: Floats


class ColourRaster(NamedTuple):
    """Translucent colours, as `rgba_cells` packs them. Rows run from the bottom up."""

    name: str
    box: Box
    colours: NDArray[np.uint32]


class Paths(NamedTuple):
    """Lines through places (k, 2). A row of NaN ends one line and starts the next."""

    name: str
    places: Floats
    style: LineStyle


class Polygon(NamedTuple):
    name: str
    places: Floats
    style: FillStyle


class Markers(NamedTuple):
    name: str
    places: Floats
    style: MarkerStyle
    values: Floats | None = None  # If given, the picture's scale turns these into fill colours.


class Labels(NamedTuple):
    name: str
    places: Floats
    style: TextStyle
    texts: Sequence[str]


Layer: TypeAlias = Raster | ColourRaster | Paths | Polygon | Markers | Labels


class Axes(NamedTuple):
    box: Box
    labels: tuple[str, str]
    ticks: tuple[Ticks | None, Ticks | None] | None = None  # None asks for round numbers
    # How many times longer a unit is drawn upwards than across. None lets the box fill the frame.
    aspect: float | None = 1.0


class Picture(NamedTuple):
    title: str
    axes: Axes
    layers: Sequence[Layer] = ()  # from back to front
    scale: Scale | None = None
    legend: Legend = ()
    notice: str = ""  # the reason why there is nothing to see


def rgba_cells(colour: Sequence[ArrayLike], alpha: Floats) -> NDArray[np.uint32]:
    """Pack red, green and blue (0 to 255) and an opacity (0 to 1) into one number per cell."""
    packed = np.empty((*alpha.shape, 4), np.uint8)
    for channel, level in enumerate(colour):
        packed[..., channel] = level
    packed[..., 3] = np.clip(alpha, 0, 1) * 255
    return packed.view(np.uint32)[..., 0]


def rgb(colour: str) -> tuple[int, ...]:
    """Return the red, green and blue of a colour that is written as "#rrggbb"."""
    return tuple(bytes.fromhex(colour[1:]))


def without_maths(text: str) -> str:
    """Break up the delimiters that Bokeh would typeset, so that a user's text stays as typed."""
    return re.sub(r"(?<=\$)(?=\$)|(?<=\\)(?=[\[(])", "\u200b", text)
