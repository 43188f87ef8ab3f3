"""Putting a map's layers together with what every map has: axes, and coasts where they apply."""

from collections.abc import Sequence

from explorer.pictures.layers.geography import coast_layers, graticule
from explorer.pictures.layers.styles import GRATICULE
from explorer.pictures.picture import (
    Axes,
    ColourRaster,
    Layer,
    Legend,
    Paths,
    Picture,
    Raster,
    Scale,
)
from explorer.study.inputs.window import Window

OUT_OF_VIEW = "The data are out of view. Reset the zoom to see them."


def map_picture(
    window: Window,
    title: str,
    layers: Sequence[Layer] = (),
    scale: Scale | None = None,
    legend: Legend = (),
    notice: str = "",
) -> Picture:
    """Return a map with the rasters at the back, then the geography, then the other layers."""
    plane, ticks = window.slice, None
    geography: list[Layer] = []
    if plane.globe and not plane.in_degrees:
        lines, ticks = graticule(plane.globe, window.box, window.pixel)
        geography.append(Paths("geography", lines, GRATICULE))
    if plane.globe:
        geography += coast_layers(window)
    rasters = [each for each in layers if isinstance(each, Raster | ColourRaster)]
    others = [each for each in layers if not isinstance(each, Raster | ColourRaster)]
    axes = Axes(window.box, plane.axis_labels, ticks, plane.aspect)
    return Picture(title, axes, [*rasters, *geography, *others], scale, legend, notice)
