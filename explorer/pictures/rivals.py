"""The Compare tab's maps: two fits on one colour scale, and their difference."""

from dataclasses import replace

import numpy as np

from explorer.engine.errors import InputError
from explorer.engine.method import Method
from explorer.pictures.layers.assembly import OUT_OF_VIEW, map_picture
from explorer.pictures.layers.nodes import node_layer
from explorer.pictures.layers.rasters import raster_map, surface_raster, value_raster
from explorer.pictures.picture import Picture, Scale
from explorer.pictures.surface import value_scale
from explorer.study.inputs.display import MapInputs

_DIFFERENCE = "A − B"


def paint_rivals(inputs: MapInputs, rival: Method) -> tuple[list[Picture], InputError | None]:
    """Return the maps of A, B and A − B, and the reason if A or B could not be fitted."""
    first, _, window, display, _ = inputs
    selections = {"A": first, "B": replace(first, fit=replace(first.fit, method=rival))}
    titles = {mark: f"{mark}: {each.fit.method.title}" for mark, each in selections.items()}
    if (pixels := window.pixels) is None:
        all_titles = (*titles.values(), _DIFFERENCE)
        return [map_picture(window, title, notice=OUT_OF_VIEW) for title in all_titles], None
    rasters, problem = {}, None
    for mark, selection in selections.items():
        try:
            rasters[mark] = value_raster(window, pixels, surface_raster(selection, pixels).values)
        except InputError as refusal:
            remedy = refusal.remedy if mark == "A" else None
            problem = problem or InputError(f"{mark}: {refusal}", remedy)

    pictures, source = [], first.fit.source
    for mark, selection in selections.items():
        if mark not in rasters:
            notice = "This setting gives no surface."
            pictures.append(map_picture(window, titles[mark], notice=notice))
            continue
        scale = value_scale(source, display, np.concatenate([r.values for r in rasters.values()]))
        nodes = [node_layer(window, display)] if display.nodes else []
        pictures.append(raster_map(selection, window, titles[mark], rasters[mark], scale, nodes))
    if problem:
        difference = map_picture(window, _DIFFERENCE, notice="A difference needs two surfaces.")
    else:
        gaps = value_raster(window, pixels, rasters["A"].values - rasters["B"].values)
        scale = Scale.centred(gaps.values, f"difference in {source.points.value_name}", 99.5)
        difference = raster_map(first, window, _DIFFERENCE, gaps, scale)
    return [*pictures, difference], problem
