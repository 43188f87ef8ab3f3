"""Stored pictures, for any method and any display, as the dashboard would draw them."""

from typing import Any

import numpy as np

from explorer.pictures.maps import PAINTERS
from explorer.pictures.picture import Picture
from explorer.study.scene import Scene
from explorer.web.facts import measure
from explorer.web.packing import pack
from explorer.web.probe import read


def stored_frame(scene: Scene) -> dict[str, Any]:
    facts, reading = measure(scene), read(scene)
    pictures = {
        name: _stored(PAINTERS[name](scene.of_map(name)), scene.of_map(name)) for name in scene.maps
    }
    return {
        "pictures": pictures,
        "figures": {name: text for name, text in facts.figures.items() if name != "Fit and draw"},
        "notes": [*filter(None, [facts.warning]), *facts.notes],
        "probe": reading.html.replace(" Click a map to move the probe.", "") + reading.structure,
    }


def _stored(picture: Picture, scene: Scene) -> dict[str, Any]:
    layers = vars(picture) | {"home": scene.home, "ticks": None, "legend": None}
    if picture.image and picture.scale:
        layers["image"] = picture.image | {
            "image": [pack(picture.image["image"][0], picture.scale)]
        }
    layers["spots"] = [each._replace(size=np.atleast_1d(each.size) * 1.0) for each in picture.spots]
    return layers
