"""Contour lines of a raster, and their labels."""

from collections.abc import Iterable, Sequence

import contourpy
import numpy as np

from explorer.data.colours import robust_range, round_numbers
from explorer.engine.arrays import Floats
from explorer.pictures.layers import styles
from explorer.pictures.layers.annotations import text_layers
from explorer.pictures.picture import Layer, Paths
from explorer.study.box import Pixels
from explorer.study.inputs.window import Window

_ROUND_LEVELS = 12
_LABEL_GAP, _SHORTEST_LABELLED = 48, 70  # in pixels
_LABELS_OF_A_CHOSEN_LEVEL = 5
_ALONG_THE_LINE = (0.5, 0.3, 0.7, 0.1, 0.9)  # the places that a label tries, in this order


def contour_layers(
    window: Window, pixels: Pixels, heights: Floats, chosen: Sequence[float] | None
) -> tuple[list[Layer], list[Layer]]:
    """Return the contours at the chosen levels, or else at round ones, and then their labels."""
    levels = list(chosen or round_levels(heights))
    paths = [contour_path(pixels, heights, [level]) for level in levels]
    whole = np.concatenate([np.empty((0, 2)), *paths])
    lines = [
        Paths("contours", whole, s) for s in (styles.CHOSEN_CONTOUR if chosen else [styles.CONTOUR])
    ]
    places: list[Floats] = []
    texts = []
    for level, path in zip(levels, paths, strict=True):
        found = _label_places(window, path, places, _LABELS_OF_A_CHOSEN_LEVEL if chosen else 1)
        places += found
        texts += [f"{float(f'{level + 0.0:.10g}'):,.10g}".replace("-", "−")] * len(found)
    return [*lines], text_layers(window, np.array(places), texts, "contour-levels")


def _label_places(window: Window, path: Floats, taken: list[Floats], most: int) -> list[Floats]:
    """Return a place on each of the path's longest lines, away from the places that are taken."""
    lines = [
        each[np.isfinite(each[:, 0])]
        for each in np.split(path, np.flatnonzero(np.isnan(path[:, 0])))
    ]
    inner, found = window.box.scaled(0.92), list[Floats]()
    for line in sorted(lines, key=len, reverse=True)[: 2 * most + 2]:
        length = np.hypot(*(np.diff(line, axis=0) / window.pixel_sides).T).sum()
        # A short line would vanish under its label, which is better than no label for a threshold.
        if len(line) < 2 or (length < _SHORTEST_LABELLED and (found or most == 1)):
            continue
        for place in line[(np.array(_ALONG_THE_LINE) * len(line)).astype(int)]:
            gaps = (np.reshape(taken + found, (-1, 2)) - place) / window.pixel_sides
            if inner.contains(place[None])[0] and (np.hypot(*gaps.T) > _LABEL_GAP).all():
                found.append(place)
                break
    return found[:most]


def round_levels(heights: Floats) -> Floats:
    """Return about a dozen round values that span the heights."""
    finite = heights[np.isfinite(heights)]
    low, high = robust_range(finite) if finite.size else (0.0, 0.0)
    return round_numbers(low, high, _ROUND_LEVELS)


def contour_path(
    pixels: Pixels, heights: Floats, levels: Iterable[float], every: int = 1
) -> Floats:
    """Return the contours as one path. With `every` above 1 it skips cells, and is shorter."""
    tracer = contourpy.contour_generator(
        pixels.x[::every],
        pixels.y[::every],
        heights[::every, ::every],
        line_type="ChunkCombinedNan",
    )
    paths = [np.empty((0, 2))]
    for level in levels:
        if (path := tracer.lines(level)[0][0]) is not None:
            paths += [np.asarray(path), np.full((1, 2), np.nan)]
    # Rounding to a small part of a cell makes most bytes zero, so that they compress well.
    grain = 2.0 ** np.floor(np.log2(pixels.box.width / pixels.columns / 16))
    return np.round(np.concatenate(paths) / grain) * grain
