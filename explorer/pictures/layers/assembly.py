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
from explorer.study.box import Box
from explorer.study.inputs.window import Window

OUT_OF_VIEW = "The data are out of view. Reset the zoom to see them."


def line_picture(
    window: Window,
    title: str,
    layers: Sequence[Layer] = (),
    heights: tuple[float, float] = (0, 1),
    label: str = "",
    notice: str = "",
) -> Picture:
    """Return a picture of points on a line. Its vertical axis has ticks only if it has a label."""
    box = Box(window.box.left, window.box.right, *heights)
    axes = Axes(box, (window.slice.axis_labels[0], label), (None, None if label else {}), None)
    return Picture(title, axes, layers, notice=notice)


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
    if plane.is_line:
        return line_picture(window, title, notice=notice)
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
