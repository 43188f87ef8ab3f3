"""Perceptually uniform colour maps."""

import colorcet
from matplotlib import colormaps


def _colours(name: str) -> list[str]:
    return [f"#{bytes(rgba[:3]).hex()}" for rgba in colormaps[name](range(256), bytes=True)]


PALETTES: dict[str, list[str]] = {
    "viridis": _colours("viridis"),
    "magma": _colours("magma"),
    "terrain": list(colorcet.CET_L10),
    "grey": list(colorcet.CET_L2),
    "diverging": list(colorcet.CET_D1),
}
