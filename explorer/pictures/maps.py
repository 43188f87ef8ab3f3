"""The function that paints each of the Explore tab's maps."""

from collections.abc import Callable

from explorer.pictures.error import paint_error
from explorer.pictures.picture import Picture
from explorer.pictures.structure import paint_structure
from explorer.pictures.surface import paint_surface
from explorer.pictures.weight import paint_weight
from explorer.study.inputs.display import MapInputs

Painter = Callable[[MapInputs], Picture]

PAINTERS: dict[str, Painter] = {
    "surface": paint_surface,
    "error": paint_error,
    "structure": paint_structure,
    "weight": paint_weight,
}
