"""The error map: against the truth where it is known, otherwise at held-out nodes."""

import numpy as np

from explorer.engine.arrays import Floats
from explorer.engine.errors import InputError
from explorer.pictures.layers.nodes import add_edits, add_node_values, add_nodes
from explorer.pictures.layers.rasters import (
    OUT_OF_VIEW,
    add_image,
    field_raster,
    masked,
    surface_raster,
    truth_raster,
)
from explorer.pictures.picture import Picture, Scale
from explorer.study.scene import Scene
from explorer.study.scoring.scores import residuals_at_nodes

_DECADES = 6


def paint_error(scene: Scene) -> Picture:
    scene.surface  # noqa: B018 - a refused fit is the scene's problem, not this map's
    if scene.settings.error == "uncertainty":
        return _uncertainty(scene)
    return paint_against_truth(scene) if scene.points.truth else _held_out(scene)


def paint_against_truth(scene: Scene) -> Picture:
    picture, pixels = Picture("Error"), scene.pixels
    if pixels is None:
        picture.notice = OUT_OF_VIEW
        return picture
    errors = surface_raster(scene, pixels).values - truth_raster(scene, pixels)
    values, picture.scale = _scaled(scene, masked(scene, pixels, errors), "surface − truth", 99.5)
    add_image(picture, scene, pixels, values)
    return picture


def _uncertainty(scene: Scene) -> Picture:
    picture, pixels, spread = Picture("Uncertainty"), scene.pixels, scene.surface.uncertainty
    if spread is None:
        picture.notice = "This method gives no uncertainty. Kernel does."
    elif pixels is None:
        picture.notice = OUT_OF_VIEW
    else:
        deviations = field_raster(scene, pixels, "uncertainty", lambda: spread).values
        shown = add_image(picture, scene, pixels, deviations)
        picture.scale = Scale("magma", 0.0, Scale.centred(shown, "", 99).high, "standard deviation")
        if scene.settings.nodes:
            add_nodes(picture, scene)
    return picture


def _held_out(scene: Scene) -> Picture:
    title = "Held-out residuals"
    try:
        return paint_residuals(scene, residuals_at_nodes(scene), title)
    except InputError:
        return Picture(
            title, notice="No truth is known, and this setting cannot spare nodes to hold out."
        )


def paint_residuals(scene: Scene, residuals: Floats, title: str) -> Picture:
    picture = Picture(title)
    values, picture.scale = _scaled(scene, residuals, "predicted − observed", 98)
    add_node_values(picture, scene, values)
    add_edits(picture, scene)
    if not scene.window.contains(scene.places[np.isfinite(values)]).any():
        picture.notice = "No held-out node is in view. Zoom out to see them."
    return picture


def _scaled(scene: Scene, errors: Floats, label: str, percentile: float) -> tuple[Floats, Scale]:
    if scene.settings.error != "log" or not np.isfinite(errors).any():
        return errors, Scale.centred(errors, label, percentile)
    logs = np.log10(np.maximum(np.abs(errors), 1e-18 * (np.abs(scene.points.values).max() or 1)))
    top = np.ceil(np.nanmax(logs))
    bottom = np.clip(np.floor(np.nanpercentile(logs, 5)), top - _DECADES, top - 1)
    return logs, Scale("magma", float(bottom), float(top), f"log₁₀ |{label}|")
