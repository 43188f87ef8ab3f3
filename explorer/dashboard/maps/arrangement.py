"""The CSS grid in which the maps stand. It adapts to the shape of the data."""

from explorer.study.inputs.slice import Slice
from explorer.study.scene import CLOSE_UPS

_MOST_OBLONG = 3.0
# For wider or taller data, the overviews get more room than the close-ups.
_WIDE, _TALL = 1.25, 0.85
_HEIGHTS_ON_A_LINE = {"surface": 2.3, "weight": 1.3, "structure": 0.9, "error": 1.0}
_LARGEST_SHARE = 1.55  # the most room for an overview, where a close-up has 1


def aspect_of(plane: Slice) -> float:
    return min(max(plane.shape, 1 / _MOST_OBLONG), _MOST_OBLONG)


def arrangement(
    shown: tuple[str, ...], aspect: float, linked: bool, axis_width: int
) -> tuple[dict[str, str], set[str]]:
    """Return the grid's styles, and the maps that share the y axis of the map to their left."""
    pair = f"calc(50% + {axis_width // 2 - 2}px) minmax(0, 1fr)"
    equal, wide = "minmax(0, 1fr) minmax(0, 1fr)", aspect > _WIDE
    share = 1 if linked else min(max(aspect, 1 / aspect), _LARGEST_SHARE)
    unequal = f"minmax(0, {share:.2f}fr) minmax(0, 1fr)"
    columns, rows, flow, beside = "minmax(0, 1fr)", "minmax(0, 1fr)", "row", set()
    if len(shown) == 4 and wide:
        columns, rows, flow = unequal, equal, "column"
    elif len(shown) == 4:
        columns, rows, beside = pair, unequal if aspect < _TALL else equal, set(shown[1::2])
    elif len(shown) == 2 and wide:
        rows = equal
    elif len(shown) == 2:
        alike = linked or (shown[0] in CLOSE_UPS) == (shown[1] in CLOSE_UPS)
        columns, beside = (pair, {shown[1]}) if alike else (equal, set())
    return {
        "grid-template-columns": columns,
        "grid-template-rows": rows,
        "grid-auto-flow": flow,
    }, beside


def stacked(shown: tuple[str, ...]) -> dict[str, str]:
    """Return the grid's styles for the pictures of a line, which stand one above the other."""
    rows = [f"minmax(0, {_HEIGHTS_ON_A_LINE[name]}fr)" for name in shown]
    if len(shown) > 1:  # The lowest picture also holds the axis that they share.
        rows[-1] = f"minmax(0, {_HEIGHTS_ON_A_LINE[shown[-1]] + 0.09 * len(shown):.2f}fr)"
    return {
        "grid-template-columns": "minmax(0, 1fr)",
        "grid-template-rows": " ".join(rows) if len(shown) > 1 else "minmax(0, 1fr)",
        "grid-auto-flow": "row",
    }


def is_side_by_side(shown: tuple[str, ...], aspect: float) -> bool:
    """Return True for two maps in one row, which are limited by their width."""
    return len(shown) == 2 and aspect <= _WIDE
