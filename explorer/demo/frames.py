"""Finished pictures, which the demo stores for the methods that it cannot evaluate itself."""

import re

from explorer.demo.archive import Tree
from explorer.pictures.maps import PAINTERS
from explorer.pictures.picture import Layer, Raster, Scale
from explorer.study.scene import Scene
from explorer.web.facts import measure
from explorer.web.packing import pack
from explorer.web.probe import probe_report


def stored_frame(scene: Scene) -> Tree:
    facts, report = measure(scene), probe_report(scene)
    pictures: Tree = {}
    for name in scene.maps:
        title, _, layers, scale, _, notice = PAINTERS[name](scene.inputs(name))
        pictures[name] = {
            "title": title,
            "scale": scale,
            "notice": notice,
            "home": scene.home(name),
        }
        pictures[name]["layers"] = [stored_layer(layer, scale) for layer in layers]
    return {
        "pictures": pictures,
        "figures": {name: text for name, text in facts.figures.items() if name != "Computing time"},
        "notes": [*filter(None, [facts.warning]), *facts.notes],
        "probe": re.sub(" Click a map[^<]*", "", report.html) + report.structure_html,
    }


def stored_layer(layer: Layer, scale: Scale | None = None) -> Tree:
    stored: Tree = {"kind": type(layer).__name__, **layer._asdict()}
    if isinstance(layer, Raster) and scale:
        stored["values"] = pack(layer.values, scale)
    return stored
