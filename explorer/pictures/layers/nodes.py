"""The nodes on a map: glyphs while they are few, a datashader image when they are many."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter
from scipy.spatial import cKDTree

from explorer.engine.arrays import Floats, Indices
from explorer.engine.runtime.cache import digest
from explorer.pictures.layers import density
from explorer.pictures.picture import Columns, Picture, Spots, image_columns, tint
from explorer.study.box import Pixels
from explorer.study.scene import Scene

MOST_GLYPHS = 2500
_ADDED = "#f59e0b"


class InView(NamedTuple):
    nodes: Indices
    alpha: Floats


def nearness(scene: Scene, points: Floats) -> Floats:
    """1 on the slice, falling to 0 with distance from it."""
    if scene.source.dimensions == 2:
        return np.ones(len(points))
    return np.clip(1 - scene.depth(points) / scene.slab, 0, 1)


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


def _gaps_on_screen(scene: Scene, nodes: Indices) -> Floats:
    """The distance in pixels from each of these nodes to the third nearest of them."""
    places = scene.places[nodes]
    if len(places) < 4:
        return np.full(len(places), 100.0)
    gaps = scene.shared("gaps", digest(nodes), lambda: cKDTree(places).query(places, [4])[0][:, 0])
    return gaps / scene.pixel


def add_nodes(picture: Picture, scene: Scene, ink: tuple[int, int, int] = (0, 0, 0)) -> None:
    """Crowded nodes are smaller and fainter, so that they never hide much of what is under them."""
    nodes, near = in_view(scene)
    if len(nodes) <= MOST_GLYPHS:
        largest = 8 if scene.settings.tool == "edit" or scene.settings.present else 5.5
        gaps, (x, y) = _gaps_on_screen(scene, nodes), scene.places[nodes].T
        size = np.clip(np.round(gaps / 2.5) / 2, 1.5, largest)
        alpha = (near * np.interp(gaps, (1, 4, 14), (0.2, 0.45, 1))).round(2)
        rim = (near * np.interp(size, (2.5, 4), (0, 0.9))).round(2)  # it would fill a small dot
        picture.dots = {"x": x, "y": y, "size": size, "alpha": alpha, "rim": rim}
        return
    pixels = screen_pixels(scene)

    def shade() -> Columns:
        counts = density.point_counts(scene.places[nodes], pixels.box, pixels.shape)
        covered = uniform_filter((counts > 0).astype(float), 9)
        strength = np.interp(covered, (0.03, 0.12, 0.6), (0.55, 0.22, 0.04))
        return image_columns(pixels, tint(ink, strength * (counts > 0)))

    picture.density = scene.shared("node density", (pixels, ink), shade)


def add_edits(picture: Picture, scene: Scene) -> None:
    """Left-out nodes are hollow, and invented ones among others are squares."""
    points, everything = scene.points, scene.all_points.plane_points

    def places(chosen: Floats) -> Floats:
        near = scene.flatten(chosen[nearness(scene, chosen) > 0])
        return near[scene.window.contains(near)][:MOST_GLYPHS]

    if points.left_out:
        out = places(everything[list(points.left_out)])
        picture.spots += [
            Spots(out, "#ffffff", 10, hollow=True),
            Spots(out, "#1b1b1b", 7, hollow=True),
        ]
        picture.legend.append(("#1b1b1b", f"hollow: {len(points.left_out):,} left out"))
    if points.added is not None and points.added.any() and not points.added.all():
        picture.spots.append(Spots(places(points.plane_points[points.added]), _ADDED, 9, "square"))
        picture.legend.append((_ADDED, f"squares: {points.added.sum():,} added by hand"))


def add_node_values(picture: Picture, scene: Scene, values: Floats) -> None:
    """Colour the nodes by the picture's scale. Those whose value is NaN are left out."""
    nodes, alpha = in_view(scene)
    known = np.isfinite(values[nodes])
    nodes, alpha = nodes[known], alpha[known]
    thinned = spacing(scene) * (len(known) / max(1, len(nodes))) ** 0.5
    if len(nodes) <= MOST_GLYPHS:
        order = np.argsort(np.abs(values[nodes]))  # the largest on top
        nodes, alpha, (x, y) = nodes[order], alpha[order], scene.places[nodes[order]].T
        size = np.clip(np.round(0.6 * _gaps_on_screen(scene, np.sort(nodes))), 3, 12)
        size = size[np.argsort(np.argsort(nodes))]
        rim = alpha * np.interp(size, (3, 8), (0.25, 1))
        picture.coloured = {
            "x": x,
            "y": y,
            "size": size,
            "alpha": alpha,
            "rim": rim,
            "value": values[nodes],
        }
        return
    pixels = screen_pixels(scene, max(2.0, thinned))
    means = density.point_means(scene.places[nodes], values[nodes], pixels.box, pixels.shape)
    picture.image = image_columns(pixels, means)
