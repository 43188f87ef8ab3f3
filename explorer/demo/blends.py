"""What the browser needs to evaluate an inverse-distance blend itself."""

import numpy as np

from explorer.demo.archive import Tree
from explorer.demo.frames import stored_layer
from explorer.engine.errors import InputError
from explorer.pictures.layers.assembly import map_picture
from explorer.pictures.layers.nodes import node_layer
from explorer.pictures.layers.rasters import masked
from explorer.pictures.surface import value_scale
from explorer.study.box import Box, Pixels
from explorer.study.scene import Scene
from explorer.web.facts import error_figures

_TRUTH_POINTS = 201  # per side; errors are measured at every second point
_MASK_CELLS = 600


def grid_over(box: Box, side: int) -> np.ndarray:
    """Return points (side², 2) that include the box's edges, in rows from the bottom up."""
    x, y = np.linspace(box.left, box.right, side), np.linspace(box.bottom, box.top, side)
    return np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)


def about_the_data(scene: Scene) -> Tree:
    box, window = scene.slice.data_box, scene.window()
    drawn = scene.slice.overview(True).scaled(2) if scene.settings.extrapolate else box
    cells = Pixels.covering(drawn, max(drawn.width, drawn.height) / _MASK_CELLS)
    truth = scene.source.truth(grid_over(box, _TRUTH_POINTS)) if scene.scoring.uses_truth else None
    hidden = np.isnan(masked(window, cells, np.zeros(cells.shape)))
    return {
        "nodes": scene.slice.places,
        "drawn": drawn,
        "dots": [stored_layer(node_layer(window, scene.display))] if scene.settings.nodes else [],
        "geography": list(map(stored_layer, map_picture(window, "").layers)),
        "scale": value_scale(scene.source, scene.display, scene.points.values),
        "truth": None if truth is None else truth.reshape(_TRUTH_POINTS, -1),
        "hidden": hidden if hidden.any() else None,
    }


def stored_fit(scene: Scene, powers: list[float]) -> Tree:
    """Return a blend's terms and, if no truth is known, its residuals for these values of mu."""
    surface, scoring, held_out = scene.fit.surface, scene.scoring, []
    for mu in () if scoring.uses_truth else powers:
        method = scene.settings.method.replace(mu=mu)
        try:
            residuals = scoring.residuals_at_nodes(method).clip(-1e38, 1e38).astype(np.float32)
        except InputError:
            continue
        figures, _ = error_figures(scoring, method)
        held_out.append({"mu": mu, "residuals": residuals, "figures": figures})
    return {
        "terms": surface.blend_terms(),
        "piece": surface.piece_name,
        "notes": surface.notes,
        "heldOut": held_out,
    }
