"""The surface map."""

import numpy as np

from explorer.data.colours import hillshade, robust_range
from explorer.engine.arrays import Floats
from explorer.engine.runtime.jobs import checkpoint
from explorer.pictures.layers.contours import contour_path, round_levels
from explorer.pictures.layers.nodes import add_edits, add_nodes
from explorer.pictures.layers.rasters import (
    OUT_OF_VIEW,
    add_image,
    masked,
    surface_raster,
    surface_so_far,
)
from explorer.pictures.picture import (
    RED,
    Picture,
    Scale,
    Spots,
    Stroke,
    image_columns,
    tint,
)
from explorer.pictures.section import section_line
from explorer.study.box import Pixels
from explorer.study.scene import CLOSE_UPS, Scene

_LEAST_LOCATOR_PIXELS = 20


def paint_surface(scene: Scene) -> Picture:
    settings, pixels = scene.settings, scene.pixels
    unfinished = surface_so_far(scene)
    picture = Picture(f"Surface after step {scene.step + 1}" if unfinished else "Surface")
    if pixels is None:
        picture.notice = OUT_OF_VIEW
        return picture
    heights = surface_raster(scene, pixels).values
    if settings.shading == "slope":
        picture.title = "Gradient magnitude"
        slopes = add_image(picture, scene, pixels, _slopes(scene, pixels))
        steepest = Scale.centred(slopes, "", 99).high
        picture.scale = Scale(
            settings.palette, 0.0, steepest, f"slope of {scene.points.value_name}"
        )
    else:
        picture.scale = value_scale(scene, add_image(picture, scene, pixels, heights))
    shown = masked(scene, pixels, heights)
    if settings.shading == "relief":
        _add_relief(picture, pixels, shown)
    if settings.contours:
        picture.faint.append(
            Stroke(contour_path(pixels, shown, round_levels(shown)), "#000000", 0.8, 0.55)
        )
    if settings.nodes or settings.tool == "edit":
        add_nodes(picture, scene)
    add_edits(picture, scene)
    _add_locator(picture, scene)
    if scene.screen.interactive or settings.tool == "section":
        _add_tool(picture, scene)
    return picture


def paint_bare_nodes(scene: Scene) -> Picture:
    """For points on which there is no surface."""
    picture = Picture("Nodes")
    if len(scene.places) == 0:
        picture.notice = "An empty canvas. Click to add nodes."
        return picture
    picture.title = "Nodes (no surface yet)"
    add_nodes(picture, scene)
    add_edits(picture, scene)
    if scene.settings.tool == "edit":
        _add_tool(picture, scene)
    return picture


def value_scale(scene: Scene, shown: Floats) -> Scale:
    """By default the data's range, so that colours keep their meaning while a slider moves."""
    settings, values = scene.settings, scene.points.values
    if settings.colours == "view" and np.isfinite(shown).any():
        low, high = robust_range(shown[np.isfinite(shown)])
    elif settings.colours == "data":
        low, high = values.min(), values.max()
    else:
        low, high = scene.shared("range", (), lambda: robust_range(values))
    return Scale.spanning(settings.palette, low, high, scene.points.value_name)


def focus_spot(scene: Scene) -> Spots:
    return Spots(scene.flatten(scene.focus[None]), "#ffffff", 10, "plus")


def _add_tool(picture: Picture, scene: Scene) -> None:
    tool = scene.settings.tool
    if tool == "section":
        line = section_line(scene)
        picture.strokes += [Stroke(line, "#000000", 4, 0.6), Stroke(line, "#ffffff", 2)]
        picture.spots.append(Spots(line[:1], "#ffffff", 10, "square"))
    elif tool == "edit" and scene.selected_node is not None:
        selected = scene.flatten(scene.all_points.plane_points[[scene.selected_node]])
        picture.spots.append(Spots(selected, RED, 17, hollow=True))
    else:
        picture.spots.append(focus_spot(scene))


def _slopes(scene: Scene, pixels: Pixels) -> Floats:
    def compute() -> Floats:
        checkpoint("Computing gradients")
        gradients = scene.surface.gradient(scene.lift(pixels.places()))
        return np.linalg.norm(gradients, axis=1).reshape(pixels.shape)

    return scene.shared("slopes", (scene.fit_key, pixels), compute)


def _add_relief(picture: Picture, pixels: Pixels, heights: Floats) -> None:
    light = hillshade(heights, pixels.box.width / pixels.columns, pixels.box.height / pixels.rows)
    level = np.sqrt(0.5)  # the light on flat ground
    bright = np.where(light > level, 255, 0)
    relief = tint((bright, bright, bright), np.nan_to_num(np.abs(light - level)))
    stripes = picture.shade["image"][0] if picture.shade else 0
    picture.shade = image_columns(
        pixels, np.where(np.isnan(heights), stripes, relief).astype(np.uint32)
    )


def _add_locator(picture: Picture, scene: Scene) -> None:
    """A box around what the close-ups show. It stays large enough to be found."""
    close = scene.close_up
    if scene.settings.linked or not set(scene.maps) & set(CLOSE_UPS):
        return
    box = close.window if close.view or scene.screen.interactive else close.home
    if (close.view or close.home) != scene.whole:
        least = _LEAST_LOCATOR_PIXELS * scene.pixel
        outline = box.resized(max(box.width, least), max(box.height, least)).outline
        picture.strokes += [Stroke(outline, "#ffffff", 3, 0.8), Stroke(outline, RED, 1.4)]
