"""Rasters of a surface or another field, which maps and visitors share, and their masks."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVarTuple

import numpy as np
from numpy.typing import NDArray

from explorer.data.masks import Mask
from explorer.engine.arrays import Floats
from explorer.engine.field import Field
from explorer.pictures.layers.assembly import map_picture
from explorer.pictures.layers.styles import GREY
from explorer.pictures.picture import (
    ColourRaster,
    Layer,
    Legend,
    Picture,
    Raster,
    Scale,
    rgb,
    rgba_cells,
)
from explorer.study.box import Pixels
from explorer.study.caching import shared
from explorer.study.inputs.fit import Fit
from explorer.study.inputs.selection import Selection
from explorer.study.inputs.slice import Slice
from explorer.study.inputs.window import Window

Arguments = TypeVarTuple("Arguments")


class TimedRaster(NamedTuple):
    values: Floats
    seconds: float


def field_raster(
    plane: Slice, pixels: Pixels, field_of: Callable[[*Arguments], Field], *arguments: *Arguments
) -> Floats:
    """Return `field_of(*arguments)` at these pixels. `field_of` is cached, so it is no lambda."""
    return _timed_raster(plane, pixels, field_of, *arguments).values


@shared
def _timed_raster(
    plane: Slice, pixels: Pixels, field_of: Callable[..., Field], *arguments: object
) -> TimedRaster:
    field = field_of(*arguments)
    started = time.perf_counter()
    return TimedRaster(plane.raster(field, pixels), time.perf_counter() - started)


def _whole_surface(fit: Fit) -> Field:
    return fit.surface


def _unfinished_surface(selection: Selection) -> Field:
    assert selection.unfinished_surface
    return selection.unfinished_surface


def surface_raster(selection: Selection, pixels: Pixels) -> TimedRaster:
    """Return the surface at these pixels, or the unfinished surface during a construction."""
    if selection.unfinished_surface:
        return _timed_raster(selection.slice, pixels, _unfinished_surface, selection)
    return _timed_raster(selection.slice, pixels, _whole_surface, selection.fit)


def exact_raster(selection: Selection, pixels: Pixels) -> Floats:
    """Evaluate the surface at every pixel, without skipping small weights. This is slow."""
    if selection.unfinished_surface:
        return surface_raster(selection, pixels).values
    return _evaluated(selection.fit, selection.slice, pixels)


@shared
def _evaluated(fit: Fit, plane: Slice, pixels: Pixels) -> Floats:
    return fit.surface(plane.lift(pixels.places())).reshape(pixels.shape)


@shared
def truth_raster(plane: Slice, pixels: Pixels) -> Floats:
    """Return the true function at these pixels. The data must have one."""
    truth = plane.source.truth(plane.lift(pixels.places()))
    assert truth is not None
    return truth.reshape(pixels.shape)


@shared
def _hidden(plane: Slice, mask: Mask, pixels: Pixels) -> NDArray[np.bool_]:
    return mask.hides(plane.source.points, plane.lift(pixels.places())).reshape(pixels.shape)


def masked(window: Window, pixels: Pixels, values: Floats) -> Floats:
    """Return the values with NaN wherever the window's mask hides them."""
    if not window.mask:
        return values
    return np.where(_hidden(window.slice, window.mask, pixels), np.nan, values)


def raster_map(
    selection: Selection,
    window: Window,
    title: str,
    raster: Raster,
    scale: Scale,
    above: Sequence[Layer] = (),
    legend: Legend = (),
) -> Picture:
    """Return a map of a masked raster, with stripes where the method gives no value."""
    pixels, missing = Pixels(raster.box, *raster.values.shape), np.isnan(raster.values)
    layers: list[Layer] = [raster]
    uncovered = missing & np.isfinite(masked(window, pixels, np.ones(pixels.shape)))
    if uncovered.any():
        uncovered &= np.isnan(surface_raster(selection, pixels).values)
    notice = ""
    if uncovered.any():
        stripes = np.add(*np.indices(pixels.shape)) % 8 < 2
        alpha = np.where(uncovered, np.where(stripes, 0.8, 0.2), 0)
        layers.append(ColourRaster("stripes", pixels.box, rgba_cells(rgb(GREY), alpha)))
        title += " (striped: no value)"
    elif missing.all():
        notice = "Everything in view is hidden by the mask, or its true value is not known."
    return map_picture(window, title, [*layers, *above], scale, legend, notice)


def value_raster(window: Window, pixels: Pixels, values: Floats) -> Raster:
    return Raster("image", pixels.box, masked(window, pixels, values))
