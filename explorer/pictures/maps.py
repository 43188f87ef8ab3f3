"""The Explore tab's maps, by name."""

from collections.abc import Callable

from explorer.pictures.error import paint_error
from explorer.pictures.layers.geography import with_geography
from explorer.pictures.picture import Picture
from explorer.pictures.structure import paint_structure
from explorer.pictures.surface import paint_surface
from explorer.pictures.weight import paint_weight
from explorer.study.scene import Scene

Painter = Callable[[Scene], Picture]

# Each takes `scene.of_map(name)`.
PAINTERS: dict[str, Painter] = {
    "surface": with_geography(paint_surface),
    "error": with_geography(paint_error),
    "structure": with_geography(paint_structure),
    "weight": with_geography(paint_weight),
}
