"""Perceptually uniform colour maps."""

import colorcet
from bokeh.palettes import Magma256, Viridis256

PALETTES: dict[str, list[str]] = {
    "viridis": list(Viridis256),
    "magma": list(Magma256),
    "terrain": list(colorcet.CET_L10),
    "grey": list(colorcet.CET_L2),
    "diverging": list(colorcet.CET_D1),
}
