"""Rasters of the window, shared between maps and visitors, and their masks."""

import time
from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np

from explorer.engine.arrays import Floats
from explorer.engine.field import Field
from explorer.pictures.picture import Picture, image_columns, tint
from explorer.study.box import Pixels
from explorer.study.scene import Scene

OUT_OF_VIEW = "The data are out of view. Reset the zoom to see them."


class Raster(NamedTuple):
    values: Floats
    seconds: float


def field_raster(
    scene: Scene, pixels: Pixels, what: Hashable, field: Callable[[], Field]
) -> Raster:
    """`what` tells this field from the others of the same fit."""

    def compute() -> Raster:
        chosen = field()
        started = time.perf_counter()
        return Raster(scene.raster(chosen, pixels), time.perf_counter() - started)

    return scene.shared("raster", (scene.fit_key, what, pixels), compute)


def surface_so_far(scene: Scene) -> Field | None:
    """The unfinished surface, while a construction that builds one is stepped through."""
    return scene.sketch.surface if scene.construction else None


def surface_raster(scene: Scene, pixels: Pixels) -> Raster:
    unfinished = surface_so_far(scene)
    what = (scene.settings.construction, scene.step) if unfinished else "surface"
    return field_raster(scene, pixels, what, lambda: unfinished or scene.surface)


def truth_raster(scene: Scene, pixels: Pixels) -> Floats:
    """Only for points whose truth is known."""

    def compute() -> Floats:
        truth = scene.truth(scene.lift(pixels.places()))
        assert truth is not None
        return truth.reshape(pixels.shape)

    return scene.shared("truth", pixels, compute)


def masked(scene: Scene, pixels: Pixels, values: Floats) -> Floats:
    mask = scene.mask
    if not (mask.hull or mask.distance):
        return values
    hidden = scene.shared(
        "mask", (mask, pixels), lambda: mask.hides(scene.points, scene.lift(pixels.places()))
    )
    return np.where(hidden.reshape(pixels.shape), np.nan, values)


def add_image(picture: Picture, scene: Scene, pixels: Pixels, values: Floats) -> Floats:
    """Draw the values, masked, with stripes where the method gives none. Return what is drawn."""
    shown = masked(scene, pixels, values)
    picture.image = image_columns(pixels, shown)
    unmasked = masked(scene, pixels, np.ones(pixels.shape)) == 1
    uncovered = unmasked & np.isnan(values) & np.isnan(surface_raster(scene, pixels).values)
    if uncovered.any():
        stripes = np.add(*np.indices(pixels.shape)) % 8 < 2
        picture.shade = image_columns(
            pixels, tint((138, 143, 152), uncovered * (0.2 + 0.6 * stripes))
        )
        picture.title += " (striped: uncovered)"
    elif np.isnan(shown).all():
        picture.notice = "Everything in view is masked, or has no known truth."
    return shown
