"""Finished pictures, for points that are too many or have too many coordinates to be live."""

from explorer.demo.archive import Tree
from explorer.demo.declarations import LIVE_METHODS, MOST_LIVE_NODES, STAND_INS
from explorer.engine.errors import InputError
from explorer.engine.method import Method
from explorer.engine.runtime.jobs import part_of
from explorer.pictures.caption import named
from explorer.pictures.maps import PAINTERS
from explorer.pictures.picture import Layer, Raster, Scale
from explorer.study.box import Screen
from explorer.study.scene import Browser, Scene
from explorer.web.facts import measure
from explorer.web.packing import pack

_SIDE = 320  # pixels, for a square map
_CELLS_PER_PIXEL = 0.7  # Finer pictures of all the methods would make the file too large.
_LINE_SCREEN = Screen(720, 200, interactive=False)


def why_not_live(scene: Scene) -> str:
    """Return the sentence that says why the browser cannot fit this scene, or "" if it can."""
    count, method = len(scene.points.values), scene.settings.method
    if scene.source.dimensions > 2:
        reason = f"It fits up to 2 coordinates, and the points have {scene.source.dimensions}"
    elif count > MOST_LIVE_NODES:
        reason = f"It fits up to {MOST_LIVE_NODES:,} nodes, and there are {count:,}"
    elif method.key not in (*LIVE_METHODS, *STAND_INS):
        reason = f"It cannot fit the method {method.title}"
    else:
        return ""
    return f"This page is not live, and shows finished pictures. {reason}."


def stills(scene: Scene, methods: list[Method]) -> Tree:
    """Return the pictures and figures of each method, by its key."""
    stored = {}
    for done, method in enumerate(methods):
        with part_of("Making the demo", done / len(methods), (done + 1) / len(methods)):
            try:
                stored[method.key] = _still(_on_a_small_screen(scene.changed(method=method)))
            except InputError as refusal:
                stored[method.key] = {"refusal": str(refusal), "pictures": {}}
    return stored


def stored_layer(layer: Layer, scale: Scale | None = None) -> Tree:
    stored: Tree = {"kind": type(layer).__name__, **layer._asdict()}
    if isinstance(layer, Raster) and scale:
        stored["values"] = pack(layer.values, scale)
    return stored


def _on_a_small_screen(scene: Scene) -> Scene:
    stretch = min(max(scene.slice.shape, 1 / 3), 3) ** 0.5
    square = Screen(_SIDE, _SIDE, _CELLS_PER_PIXEL, interactive=False)
    whole = square._replace(width=_SIDE * stretch, height=_SIDE / stretch)
    browser = Browser(_LINE_SCREEN) if scene.slice.is_line else Browser(whole, square)
    settings = scene.changed(present=False, tool="probe", show_probe=False).settings
    return Scene(settings, scene.source, browser)


def _still(scene: Scene) -> Tree:
    facts, pictures = measure(scene), {}
    for name in scene.maps:
        picture = PAINTERS[name](scene.inputs(name))
        layers = [stored_layer(layer, picture.scale) for layer in picture.layers]
        pictures[name] = picture._replace(layers=())._asdict() | {"layers": layers}
    return {
        "pictures": pictures,
        "figures": {name: text for name, text in facts.figures.items() if name != "Computing time"},
        "notes": [f"The method is {named(scene.settings.method)}.", *facts.notes],
        "warning": facts.warning,
    }
