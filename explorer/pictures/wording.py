"""Numbers as the page and its figures write them."""

import math

import numpy as np

from explorer.engine.arrays import Floats
from explorer.engine.tuning.validation import Validation
from explorer.study.scene import Scene


def number(value: float, digits: int = 3) -> str:
    """Short, and with a true minus sign."""
    if not math.isfinite(value):
        return "–"
    if 10**digits - 0.5 <= abs(value) < 1e7:
        return f"{value:,.0f}".replace("-", "−")
    if value == 0 or 1e-3 <= abs(value) < 1e7:
        return f"{value:.{digits}g}".replace("-", "−")
    mantissa, exponent = f"{value:.{min(digits, 3) - 1}e}".split("e")
    return f"{mantissa}e{int(exponent)}".replace("-", "−")


def rms_error(scores: Validation) -> str:
    """With its standard error, to the same last place if it reaches that."""
    rmse, spread = scores.rmse, scores.standard_error
    fewer = math.floor(math.log10(rmse)) - math.floor(math.log10(spread)) if spread > 0 else 0
    return f"{number(rmse)} ± {number(spread, max(1, 3 - fewer))}"


def duration(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 1 else f"{max(1, round(seconds * 1000))} ms"


def degrees(angle: float, axis: int, decimals: int = 6) -> str:
    """A longitude (axis 0) or a latitude, with its hemisphere."""
    angle = round(angle if axis else (angle + 180) % 360 - 180, decimals)
    side = "" if abs(angle) in (0, 180) else ("EW", "NS")[axis][int(angle < 0)]
    return f"{abs(angle):.10g}°{side}"


def place(scene: Scene, point: Floats) -> str:
    """A point's position on the map, to a thousandth of the window, in the source's own units."""
    own, size = scene.source.frame.from_plane(point[None])[0], scene.window.width / 1000
    if scene.globe:
        decimals = max(0, -math.floor(math.log10(size / 111)))
        return f"{degrees(own[0], 0, decimals)}, {degrees(own[1], 1, decimals)}"
    step = np.abs(scene.source.frame.from_plane(point[None] + size)[0] - own)
    rounded = (round(own[k], max(0, -math.floor(math.log10(step[k] or size)))) for k in scene.axes)
    return f"({', '.join(f'{each + 0.0:.12g}' for each in rounded)})".replace("-", "−")
