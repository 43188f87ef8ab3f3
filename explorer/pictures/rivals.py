"""Two settings on one colour scale, and their difference."""

import numpy as np

from explorer.engine.errors import InputError
from explorer.pictures.layers.geography import add_geography
from explorer.pictures.layers.nodes import add_nodes
from explorer.pictures.layers.rasters import OUT_OF_VIEW, add_image, surface_raster
from explorer.pictures.picture import Picture, Scale
from explorer.pictures.surface import value_scale
from explorer.study.scene import Scene


def paint_rivals(scene: Scene) -> tuple[list[Picture], InputError | None]:
    """A, B and A - B; and why one of the two could not be fitted, if so."""
    sides = {"A": scene, "B": scene.changed(method=scene.settings.rival)}
    pictures = [Picture(f"{mark}: {side.settings.method.title}") for mark, side in sides.items()]
    difference, pixels = Picture("A − B"), scene.pixels
    if pixels is None:
        return [Picture(each.title, notice=OUT_OF_VIEW) for each in (*pictures, difference)], None
    shown, problem = [], None
    for picture, (mark, side) in zip(pictures, sides.items(), strict=True):
        try:
            shown.append(add_image(picture, side, pixels, surface_raster(side, pixels).values))
        except InputError as refusal:
            picture.notice = "This setting gives no surface."
            problem = problem or InputError(
                f"{mark}: {refusal}", refusal.remedy if mark == "A" else None
            )
    for picture in pictures:
        if picture.image:
            picture.scale = value_scale(scene, np.concatenate(shown))
            if scene.settings.nodes:
                add_nodes(picture, scene)
    if problem:
        difference.notice = "A difference needs two surfaces."
    else:
        gaps = add_image(difference, scene, pixels, shown[0] - shown[1])
        difference.scale = Scale.centred(gaps, f"difference in {scene.points.value_name}", 99.5)
    return [add_geography(each, scene) for each in (*pictures, difference)], problem


def paint_rival(position: int, scene: Scene) -> Picture:
    return paint_rivals(scene)[0][position]
