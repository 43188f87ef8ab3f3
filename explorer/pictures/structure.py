"""The structure map: whatever the interpolant sketches of itself, and the pieces at the probe."""

import numpy as np

from explorer.engine.arrays import Floats, Indices
from explorer.engine.geometry.outlines import outline_path
from explorer.engine.runtime.cache import digest
from explorer.engine.sketch import Boxes, Layer, Marks, NodeValues, Outlines, Rings
from explorer.pictures.layers import density
from explorer.pictures.layers.nodes import (
    MOST_GLYPHS,
    add_node_values,
    add_nodes,
    in_view,
    nearness,
    screen_pixels,
)
from explorer.pictures.picture import (
    ACCENTS,
    GREY,
    RED,
    Fill,
    Picture,
    Scale,
    Spots,
    Stroke,
    image_columns,
    tint,
)
from explorer.pictures.surface import focus_spot
from explorer.study.scene import Scene

_MOST_CORNERS = 8000  # of outlines drawn as lines
_MOST_LIT, _MOST_RINGED = 8, 300
_PIXELS_FOR_A_NUMBER = 17
_LIT = "#f59e0b"
_EVERYWHERE = (-np.inf, np.inf, -np.inf, np.inf)
_TURN = np.linspace(0, 2 * np.pi, 49)
_CIRCLE = np.vstack([np.column_stack([np.cos(_TURN), np.sin(_TURN)]), [np.nan, np.nan]])
_SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0), (np.nan, np.nan)])


def paint_structure(scene: Scene) -> Picture:
    surface, construction = scene.surface, scene.construction
    name = surface.piece_name
    if construction:
        title = f"Step {scene.step + 1:,} of {construction.steps:,}"
    elif surface.tuples is not None:
        title = f"{name.capitalize()}s, with no. {scene.piece:,} lit"
    else:
        title = f"Structure of {name} {scene.piece:,}"
    picture = Picture(title)
    accents = iter(2 * [colour for colour in ACCENTS if colour != _LIT])
    lit: set[type] = set()
    for layer in scene.sketch.layers:
        if isinstance(layer, NodeValues):
            sizes = layer.values if layer.limit is None else np.array([layer.limit])
            picture.scale = Scale.centred(sizes, layer.label, 99)
            add_node_values(picture, scene, layer.values)
            continue
        if layer.role == "selected" and type(layer) not in lit:
            colour = RED
            lit.add(type(layer))
        else:
            colour = GREY if layer.role == "context" else next(accents)
        _add_layer(picture, scene, layer, colour)
        seeded = isinstance(layer, Marks) and layer.seeded
        picture.legend.append((colour, layer.label + "; the seed is ringed" * seeded))
    few = len(in_view(scene).nodes) <= MOST_GLYPHS
    if picture.scale is None and (few or not (picture.density or picture.faint)):
        add_nodes(picture, scene, ink=(138, 143, 152))
    if not construction and surface.pieces_are_local:
        _light_by_weight(picture, scene)
    picture.spots.append(focus_spot(scene))
    return picture


def piece_outline(scene: Scene, piece: int) -> Floats:
    return _outlines(scene, scene.surface.piece_nodes(piece)[None])


def _outlines(scene: Scene, groups: Indices) -> Floats:
    """Of a few groups, without a copy of all the nodes' places."""
    own = np.arange(groups.size).reshape(groups.shape)
    return outline_path(scene.places[groups.ravel()], own, _EVERYWHERE)


def _add_layer(picture: Picture, scene: Scene, layer: Layer, colour: str) -> None:
    if isinstance(layer, Marks):
        places = scene.places[layer.nodes[-MOST_GLYPHS:]]
        spread = np.ptp(places, axis=0).max() / scene.pixel if len(places) > 1 else np.inf
        legible = layer.numbered and spread > _PIXELS_FOR_A_NUMBER * len(places) ** 0.5
        size = 16 if legible else 7 if len(places) < 40 else 5
        if layer.role == "detail" and len(places) <= _MOST_RINGED:
            picture.spots.append(Spots(places, colour, 9, hollow=True))
        else:
            picture.spots.append(Spots(places, colour, size))
        if layer.seeded:
            picture.spots.append(Spots(places[:1], colour, size + 7, hollow=True))
        if legible:
            picture.numbered = places
    elif isinstance(layer, Rings):
        _add_path(picture, scene, _ring_path(scene, layer), layer.role, colour)
    elif isinstance(layer, Boxes):
        _add_path(picture, scene, _box_path(scene, layer), layer.role, colour)
    elif isinstance(layer, Outlines) and layer.role == "selected":
        path = _outlines(scene, layer.groups)
        _add_path(picture, scene, path, layer.role, colour)
    elif isinstance(layer, Outlines):
        key = (digest(layer.groups), scene.window)
        path = scene.shared("outlines", key, lambda: _outlines_in_view(scene, layer.groups))
        _add_path(picture, scene, path, layer.role, colour)


def _add_path(picture: Picture, scene: Scene, path: Floats, role: str, colour: str) -> None:
    if role == "selected":
        picture.strokes.append(Stroke(path, colour, 2.2))
    elif len(path) <= _MOST_CORNERS or picture.density:
        context = role == "context"
        stroke = Stroke(path, colour, *((0.7, 0.4) if context else (1.5, 0.9)))
        (picture.faint if context else picture.strokes).append(stroke)
    else:
        pixels = screen_pixels(scene)

        def shade() -> dict:
            counts = density.line_counts(path, pixels.box, pixels.shape)
            busiest = np.percentile(counts[counts > 0], 99) if counts.any() else 1.0
            alpha = np.sqrt(counts / max(busiest, 3)) * 0.8
            return image_columns(pixels, tint(tuple(bytes.fromhex(colour[1:])), alpha))

        picture.density = scene.shared("line density", (digest(path), colour, pixels), shade)


def _outlines_in_view(scene: Scene, groups: Indices) -> Floats:
    if scene.source.dimensions > 2:
        near = nearness(scene, scene.points.plane_points)
        groups = groups[near[groups].mean(axis=1) > 0.35]
    return outline_path(scene.places, groups, scene.window)


def _ring_path(scene: Scene, rings: Rings) -> Floats:
    """Where the rings cut the slice."""
    radii = np.sqrt(np.maximum(rings.radii**2 - scene.depth(rings.centres) ** 2, 0))
    centres, radii = rings.centres[radii > 0][:, scene.axes], radii[radii > 0]
    return scene.on_map((centres[:, None] + radii[:, None, None] * _CIRCLE).reshape(-1, 2))


def _box_path(scene: Scene, boxes: Boxes) -> Floats:
    """Where the boxes cut the slice, as far as they are in view."""
    spanned = (boxes.lower <= scene.at) & (scene.at <= boxes.upper)
    cut = np.delete(spanned, scene.axes, axis=1).all(axis=1)
    lower, upper = (corners[cut][:, None, scene.axes] for corners in (boxes.lower, boxes.upper))
    paths = scene.on_map((lower + (upper - lower) * _SQUARE).reshape(-1, 2)).reshape(-1, 6, 2)
    least, most, window = paths[:, :5].min(axis=1), paths[:, :5].max(axis=1), scene.window
    return paths[((most >= window[::2]) & (least <= window[1::2])).all(axis=1)].reshape(-1, 2)


def _light_by_weight(picture: Picture, scene: Scene) -> None:
    surface, probe = scene.surface, scene.probe
    if len(probe.pieces) == 0:
        return
    strengths = probe.weights[:_MOST_LIT] / probe.weights[0]
    pieces, strengths = probe.pieces[:_MOST_LIT][strengths > 0.03], strengths[strengths > 0.03]
    if surface.piece_name == "node":
        nodes = [surface.piece_nodes(int(piece))[0] for piece in pieces]
        picture.spots.insert(0, Spots(scene.places[nodes], _LIT, 4 + 14 * np.sqrt(strengths)))
    else:
        for piece, strength in zip(pieces, strengths, strict=True):
            alpha = (0.05 + 0.3 * strength) * (0.45 if surface.tuples is None else 1)  # large
            picture.fills.append(Fill(piece_outline(scene, int(piece))[:-1], _LIT, alpha))
    picture.legend.append((_LIT, "weight at the probe"))
