"""The weight map: a piece's weight or local function, a cardinal function, or their sum."""

import numpy as np

from explorer.pictures.layers.contours import contour_path
from explorer.pictures.layers.nodes import MOST_GLYPHS, add_nodes, in_view
from explorer.pictures.layers.rasters import OUT_OF_VIEW, add_image, field_raster
from explorer.pictures.picture import Picture, Scale, Spots, Stroke
from explorer.pictures.surface import value_scale
from explorer.study.box import Pixels
from explorer.study.scene import Scene

_DECADES = 6  # a raster is right to 1e-7
_OWN_NODES = "#35e0ff"  # no colour of the weights' palette is like it
_LEBESGUE_SIDE = 160  # it takes a raster for every node or group of nodes


def paint_weight(scene: Scene) -> Picture:
    if scene.pixels is None:
        return Picture("Weight", notice=OUT_OF_VIEW)
    return _PAINTERS[scene.settings.weight](scene, scene.pixels)


def _weight(scene: Scene, pixels: Pixels) -> Picture:
    surface, piece = scene.surface, scene.piece
    node = 0 if surface.pieces_are_local else scene.node
    whose = "" if surface.pieces_are_local else f"node {node:,} at "
    picture = Picture(f"Weight of {whose}{surface.piece_name} {piece:,}")
    raster = field_raster(
        scene, pixels, ("weight", piece, node), lambda: surface.weight(piece, node)
    )
    peak = float(np.nanmax(raster.values, initial=0))
    if scene.settings.weight == "linear":
        top = 1.0 if peak > 0.5 or peak < 1e-6 else peak
        shown = add_image(picture, scene, pixels, raster.values)
        levels = [top * share for share in (0.1, 0.3, 0.5, 0.7, 0.9)]
        picture.scale = Scale("magma", 0.0, top, "weight")
    else:
        top = 0.0 if surface.pieces_are_local or not peak else np.ceil(np.log10(peak))
        logarithms = np.log10(np.maximum(raster.values, 10 ** (top - _DECADES - 0.5)))
        shown = add_image(picture, scene, pixels, logarithms)
        bottom = top - _DECADES
        if not surface.pieces_are_local:  # a level's filter may fall very slowly
            bottom = max(bottom, np.floor(np.nanmin(shown, initial=top - 1)))
        levels = np.arange(bottom + 1, top).tolist()
        picture.scale = Scale("magma", bottom, top, "weight", log=True)
    picture.faint.append(Stroke(contour_path(pixels, shown, levels, every=3), "#ffffff", 0.7, 0.55))
    if scene.settings.nodes and len(in_view(scene).nodes) <= MOST_GLYPHS:
        add_nodes(picture, scene)
    _add_piece(picture, scene)
    return picture


def _local(scene: Scene, pixels: Pixels) -> Picture:
    surface, piece = scene.surface, scene.piece
    picture = Picture(f"Local function of {surface.piece_name} {piece:,}")
    raster = field_raster(scene, pixels, ("local", piece), lambda: surface.local(piece))
    if surface.pieces_are_local:
        shown = add_image(picture, scene, pixels, surface.in_own_unit(raster.values))
        picture.scale = value_scale(scene, shown)
    else:
        label = "ln " * surface.logarithmic + scene.points.value_name
        picture.scale = Scale.centred(add_image(picture, scene, pixels, raster.values), label)
    _add_piece(picture, scene)
    return picture


def _cardinal(scene: Scene, pixels: Pixels) -> Picture:
    node = scene.node
    picture = Picture(f"Cardinal function of node {node:,}")
    raster = field_raster(scene, pixels, ("cardinal", node), lambda: scene.surface.cardinal(node))
    add_image(picture, scene, pixels, raster.values)
    picture.scale = Scale("diverging", -1.0, 1.0, "response to a unit value")
    picture.spots.append(Spots(scene.places[[node]], "#ffffff", 4))
    return picture


def _lebesgue(scene: Scene, pixels: Pixels) -> Picture:
    lebesgue = scene.surface.lebesgue()
    picture = Picture("Lebesgue function" + ("" if lebesgue.exact else " (estimate from below)"))
    box = pixels.box
    coarse = Pixels.covering(box, max(box.width, box.height) / _LEBESGUE_SIDE)
    raster = field_raster(scene, coarse, "lebesgue", lambda: lebesgue)
    shown = add_image(picture, scene, coarse, raster.values)
    top = max(2.0, Scale.centred(shown, "", 99).high)
    bottom = min(1.0, float(np.nanmin(shown, initial=1.0).round(1)))
    picture.scale = Scale("magma", bottom, top, "amplification of noise")
    return picture


def _add_piece(picture: Picture, scene: Scene) -> None:
    nodes = scene.surface.piece_nodes(scene.piece)
    places = scene.places[nodes if len(nodes) else [scene.node]]
    picture.spots.append(Spots(places, _OWN_NODES, 7 if len(nodes) < 30 else 5))


_PAINTERS = {
    "weight": _weight,
    "linear": _weight,
    "local": _local,
    "cardinal": _cardinal,
    "lebesgue": _lebesgue,
}
