"""How a slice's vertical axis is drawn: which way it runs, and how much it is exaggerated."""

import math
import re
from dataclasses import replace

from explorer.data.reading.names import words_of
from explorer.study.inputs.slice import Slice

_DEPTH = re.compile(r"\b(depths?|tiefe|teufe|diepte|profond\w+|profundidade?|tvd|глубина|深度)\b")
_HEIGHT = re.compile(r"\b(z|elev(ation)?|height|alt(itude)?|hohe|level|pressure)\b")
_THINNEST_UNSTRETCHED = 4  # the ratio of width to height
_WANTED_SHAPE = 1.8


def with_vertical_axis(plane: Slice, vertical: str, exaggeration: float | None) -> Slice:
    """Apply the settings of these names. By default, depths run downwards and fill the frame."""
    if plane.is_line:
        return plane
    source, axis = plane.source, plane.axes[1]
    name = words_of(source.axis_names[axis])
    is_depth = bool(_DEPTH.search(name)) and source.lower[axis] + source.upper[axis] > 0
    is_section = axis >= 2 or _DEPTH.search(name) or _HEIGHT.search(name)
    if exaggeration is None:
        exaggeration = _round_exaggeration(plane.shape) if is_section else 1.0
    is_flipped = bool(is_depth) if vertical == "auto" else vertical == "down"
    return replace(plane, exaggeration=exaggeration, is_flipped=is_flipped)


def _round_exaggeration(shape: float) -> float:
    if 1 / _THINNEST_UNSTRETCHED <= shape <= _THINNEST_UNSTRETCHED:
        return 1.0
    wanted = shape / _WANTED_SHAPE
    power = 10.0 ** math.floor(math.log10(wanted))
    return min((k * power for k in (1, 2, 5, 10)), key=lambda each: abs(math.log(each / wanted)))
