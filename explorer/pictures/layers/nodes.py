"""The nodes on a map: glyphs while they are few, a datashader image when they are many."""

from typing import NamedTuple

import numpy as np

from explorer.engine.arrays import Floats, Indices
from explorer.pictures.layers import density
from explorer.pictures.picture import Columns, Picture, image_columns, tint
from explorer.study.box import Pixels
from explorer.study.scene import Scene

MOST_GLYPHS = 2500


class InView(NamedTuple):
    nodes: Indices
    alpha: Floats


def slab(scene: Scene) -> float:
    """The distance from the slice at which nodes have faded away: that of the nearest few."""

    def measure() -> float:
        depths = scene.depth(scene.points.plane_points)
        wanted = min(len(depths), max(30, round(2 * len(depths) ** (2 / scene.source.dimensions))))
        return 1.2 * float(np.partition(depths, wanted - 1)[wanted - 1]) or 1e-9

    return scene.shared("slab", (), measure)


def nearness(scene: Scene, points: Floats) -> Floats:
    """1 on the slice, falling to 0 with distance from it."""
    if scene.source.dimensions == 2:
        return np.ones(len(points))
    return np.clip(1 - scene.depth(points) / slab(scene), 0, 1)


def in_view(scene: Scene) -> InView:
    """Small sets are sent whole, so that panning needs nothing new."""
    whole = len(scene.places) <= MOST_GLYPHS

    def select() -> InView:
        alpha = nearness(scene, scene.points.plane_points)
        nodes = np.flatnonzero((alpha > 0) & (whole or scene.window.contains(scene.places)))
        return InView(nodes, alpha[nodes])

    return scene.shared("in view", whole or scene.window, select)


def screen_pixels(scene: Scene, coarseness: float | None = None) -> Pixels:
    """The whole window, in cells of so many CSS pixels; by default as sharp as the screen."""
    return Pixels.covering(scene.window, scene.pixel * (coarseness or 1 / scene.sharpness))


def spacing(scene: Scene) -> float:
    """The usual distance between the nodes in view, in pixels."""
    shown = scene.places[in_view(scene).nodes]
    region = scene.window.within(scene.data_box) or scene.window
    count = max(1, int(scene.window.contains(shown).sum()))
    return (region.width * region.height / count) ** 0.5 / scene.pixel


def dot_columns(scene: Scene, size: float, nodes: InView) -> Columns:
    x, y = scene.places[nodes.nodes].T
    return {"x": x, "y": y, "size": np.full(len(x), size), "alpha": nodes.alpha}


def add_nodes(picture: Picture, scene: Scene, ink: tuple[int, int, int] = (0, 0, 0)) -> None:
    nodes = in_view(scene)
    if len(nodes.nodes) <= MOST_GLYPHS:
        largest = 9 if scene.settings.tool == "edit" or scene.settings.present else 6
        size = np.clip(round(spacing(scene) / 2) / 2, 2, largest)
        picture.dots = dot_columns(scene, size, nodes)
        return
    pixels = screen_pixels(scene)

    def shade() -> Columns:
        counts = density.point_counts(scene.places[nodes.nodes], pixels.box, pixels.shape)
        # The more of the map the nodes cover, the fainter they are, or they would hide it.
        strength = np.interp(spacing(scene) * scene.sharpness, (1, 2, 5), (0.06, 0.2, 0.65))
        return image_columns(pixels, tint(ink, strength * np.minimum(counts, 2) ** 0.5))

    picture.density = scene.shared("node density", (pixels, ink), shade)


def add_node_values(picture: Picture, scene: Scene, values: Floats) -> None:
    """Colour the nodes by the picture's scale. Those whose value is NaN are left out."""
    nodes, alpha = in_view(scene)
    known = np.isfinite(values[nodes])
    nodes, alpha = nodes[known], alpha[known]
    thinned = spacing(scene) * (len(known) / max(1, len(nodes))) ** 0.5
    if len(nodes) <= MOST_GLYPHS:
        size = np.clip(round(0.7 * thinned), 5, 13)
        columns = dot_columns(scene, size, InView(nodes, alpha))
        picture.coloured = columns | {"value": values[nodes]}
        return
    pixels = screen_pixels(scene, max(2.0, thinned))
    means = density.point_means(scene.places[nodes], values[nodes], pixels.box, pixels.shape)
    picture.image = image_columns(pixels, means)
