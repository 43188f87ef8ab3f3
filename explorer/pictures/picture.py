"""What a map shows, as plain arrays that a worker thread can make and a test can compare."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from explorer.engine.arrays import Floats
from explorer.study.box import Pixels

Columns = dict[str, Any]
Ticks = dict[float, str]

GREY = "#8a8f98"  # reads on both themes
RED = "#ff3b5c"
ACCENTS = ("#1e88e5", "#f59e0b", "#10a37f", "#a855f7", "#06b6d4", "#b5651d", "#e879b9", "#84a916")


class Scale(NamedTuple):
    """A colour bar. `palette` is a key of `palettes.PALETTES`."""

    palette: str
    low: float
    high: float
    label: str
    log: bool = False  # the ends and the image hold base-10 logarithms

    @classmethod
    def spanning(cls, palette: str, low: float, high: float, label: str) -> "Scale":
        """Widened if the range is empty, so that a constant gets the middle colour."""
        if not high - low > 1e-9 * max(abs(low), abs(high)):
            margin = abs(low) / 2 or 1.0
            low, high = low - margin, high + margin
        return cls(palette, float(low), float(high), label)

    @classmethod
    def centred(cls, values: Floats, label: str, percentile: float = 100) -> "Scale":
        sizes = np.abs(values[np.isfinite(values)])
        limit = (np.percentile(sizes, percentile) or sizes.max()) if sizes.size else 0.0
        return cls.spanning("diverging", -limit, limit, label)


class Stroke(NamedTuple):
    """A path (k, 2), broken by rows of NaN."""

    path: Floats
    colour: str
    width: float = 1.0
    alpha: float = 1.0


class Fill(NamedTuple):
    corners: Floats
    colour: str
    alpha: float


class Spots(NamedTuple):
    places: Floats
    colour: str
    size: float | Floats = 9.0
    marker: str = "circle"
    hollow: bool = False

    @property
    def look(self) -> tuple[str, str, float]:
        """The colours of its fill and its edge, and the edge's width."""
        return ("#00000000", self.colour, 1.6) if self.hollow else (self.colour, "#1b1b1b", 0.7)


@dataclass
class Picture:
    """The layers, from back to front; None is an empty layer."""

    title: str
    scale: Scale | None = None
    notice: str = ""  # says why there is nothing to see
    image: Columns | None = None  # numbers, coloured by the scale
    shade: Columns | None = None  # colours over the image
    density: Columns | None = None  # colours, for what is too many for glyphs
    geography: list[Stroke] = field(default_factory=list)
    fills: list[Fill] = field(default_factory=list)
    faint: list[Stroke] = field(default_factory=list)  # many lines that seldom change
    dots: Columns | None = None
    coloured: Columns | None = None  # dots coloured by the scale
    strokes: list[Stroke] = field(default_factory=list)
    spots: list[Spots] = field(default_factory=list)
    numbered: Floats | None = None  # places labelled 1, 2, ...
    legend: list[tuple[str, str]] = field(default_factory=list)  # colour and meaning
    ticks: tuple[Ticks, Ticks] | None = None  # across and up, if they are not the map's own numbers


def image_columns(pixels: Pixels, array: np.ndarray) -> Columns:
    box = pixels.box
    return {
        "image": [array],
        "x": [box.left],
        "y": [box.bottom],
        "dw": [box.width],
        "dh": [box.height],
    }


def tint(colour: Sequence[ArrayLike], alpha: Floats) -> np.ndarray:
    """Pack red, green and blue (0 to 255) with an opacity (0 to 1) for each pixel."""
    packed = np.empty((*alpha.shape, 4), np.uint8)
    for channel, level in enumerate(colour):
        packed[..., channel] = level
    packed[..., 3] = np.clip(alpha, 0, 1) * 255
    return packed.view(np.uint32)[..., 0]


def without_maths(text: str) -> str:
    """Break up the delimiters that Bokeh would typeset, so that a user's name stays as typed."""
    return re.sub(r"(?<=\$)(?=\$)|(?<=\\)(?=[\[(])", "\u200b", text)
