"""What the browser needs to draw a blend itself: the engine's fit, and facts of the data."""

from typing import Any

import numpy as np

from explorer.engine.errors import InputError
from explorer.pictures.layers.geography import add_geography
from explorer.pictures.layers.nodes import add_nodes
from explorer.pictures.layers.rasters import masked
from explorer.pictures.picture import Picture
from explorer.pictures.surface import value_scale
from explorer.study.box import Box, Pixels
from explorer.study.scene import Scene
from explorer.study.scoring.scores import evaluation_of, residuals_at_nodes
from explorer.web.facts import error_figures

_TRUTH_POINTS = 201  # a side; every other one is a point at which errors are measured
_MASK_CELLS = 600


def grid_over(box: Box, side: int) -> np.ndarray:
    """Points (side², 2) that include the box's edges, in rows from the bottom up."""
    x, y = np.linspace(box.left, box.right, side), np.linspace(box.bottom, box.top, side)
    return np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)


def about_the_data(scene: Scene) -> dict[str, Any]:
    box, picture = scene.data_box, Picture("")
    add_nodes(picture, scene)
    drawn = scene.whole.scaled(2) if scene.settings.extrapolate else box
    cells = Pixels.covering(drawn, max(drawn.width, drawn.height) / _MASK_CELLS)
    truth = scene.truth(grid_over(box, _TRUTH_POINTS)) if evaluation_of(scene).checks else None
    hidden = np.isnan(masked(scene, cells, np.zeros(cells.shape)))
    return {
        "nodes": scene.places,
        "drawn": drawn,
        "dots": picture.dots if scene.settings.nodes else None,
        "geography": add_geography(picture, scene).geography,
        "scale": value_scale(scene, scene.points.values),
        "truth": None if truth is None else truth.reshape(_TRUTH_POINTS, -1),
        "hidden": hidden if hidden.any() else None,
    }


def stored_fit(scene: Scene, powers: list[float]) -> dict[str, Any]:
    """Where no truth is known, it has held-out residuals for these values of mu."""
    surface, held_out = scene.surface, []
    for mu in () if evaluation_of(scene).checks else powers:
        other = scene.changed(method=scene.settings.method.replace(mu=mu))
        try:
            residuals = residuals_at_nodes(other).clip(-1e38, 1e38).astype(np.float32)
        except InputError:
            continue
        held_out.append({"mu": mu, "residuals": residuals, "figures": error_figures(other, [])})
    return {
        "terms": surface.blend_terms(),
        "piece": surface.piece_name,
        "notes": surface.notes,
        "heldOut": held_out,
    }
