"""Draws points as a small SVG map, so that the user can check that the right columns were read."""

from html import escape

import numpy as np

from explorer.engine.arrays import Floats
from explorer.pictures.layers.styles import PALETTES

_SIDE, _MAX_DOTS = 150, 1200


def small_map(points: Floats, values: Floats, caption: str) -> str:
    """Return a map of points (n, 2), or for points (n, 1) a graph of the values as heights."""
    on_a_line = points.shape[1] == 1
    if on_a_line:
        points = np.column_stack([points, values])
    table = np.column_stack([points * (1, -1), values])
    table = table[(np.abs(table) < 1e30).all(axis=1)]
    if len(table) == 0:
        return ""
    ends = np.concatenate([table.argmin(axis=0), table.argmax(axis=0)])  # always draw outliers
    table = table[np.union1d(ends, np.linspace(0, len(table) - 1, _MAX_DOTS).astype(int))]
    places = table[:, :2] - (table[:, :2].min(axis=0) + table[:, :2].max(axis=0)) / 2
    extents = np.ptp(places, axis=0)
    if not on_a_line:  # The axes of a map share a unit, unlike a position and a value.
        extents[:] = extents.max()
    places *= (_SIDE - 12) / np.where(extents > 0, extents, 1)
    ranks = table[:, 2].argsort().argsort() * 255 // len(table)
    radius = float(np.clip(35 / np.sqrt(len(table)), 1.2, 4))
    dots = "".join(
        f'<circle cx="{a:.1f}" cy="{b:.1f}" r="{radius:.1f}" fill="{PALETTES["viridis"][rank]}"/>'
        for (a, b), rank in zip(places + _SIDE / 2, ranks, strict=True)
    )
    label = escape(caption[:80])
    return (
        f'<figure><svg role="img" aria-label="{label}" viewBox="0 0 {_SIDE} {_SIDE}">{dots}</svg>'
        f'<figcaption class="quiet small">{label}</figcaption></figure>'
    )
