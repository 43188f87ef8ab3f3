"""The four linked maps and the cross-section, with what the mouse does on them."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from bokeh.events import Pan, PanEnd, PanStart, PointEvent, Tap
from panel.viewable import Viewable

from explorer.dashboard.controls.layout import BuiltOnDemand, fill
from explorer.dashboard.maps.arrangement import arrangement, aspect_of
from explorer.dashboard.maps.map import BORDERS, Map
from explorer.dashboard.maps.viewport import Viewport
from explorer.dashboard.scheduler import View
from explorer.dashboard.serving.priority import is_crowded
from explorer.dashboard.session import Session
from explorer.engine.errors import InputError
from explorer.pictures.layers.geography import add_geography
from explorer.pictures.maps import PAINTERS
from explorer.pictures.picture import Picture
from explorer.pictures.surface import paint_bare_nodes
from explorer.study.scene import CLOSE_UPS, Scene
from explorer.study.settings import OWN

MAP_TABS = ("explore", "learn")

_RANKS = {"surface": 0, "structure": 2, "error": 3, "weight": 6}
_COARSE_CELLS_A_PIXEL = 0.35
_USUAL_LAYERS = {
    "surface": ("dots", "strokes", "spots"),
    "error": (),
    "structure": ("fills", "faint", "dots", "strokes", "spots", "numbered"),
    "weight": ("faint", "dots", "spots"),
}


class _Painted(NamedTuple):
    picture: Picture
    has_surface: bool  # the strip of figures reports why not
    sharp: bool = True


def while_maps_are_shown(scene: Scene) -> Hashable | None:
    return scene.key if scene.settings.tab in MAP_TABS else None


class MapGrid:
    def __init__(self, session: Session) -> None:
        self._session, self._state = session, session.state
        viewport = Viewport(session, MAP_TABS)
        self.maps = {
            name: Map(viewport, name, PAINTERS[name], _USUAL_LAYERS[name]) for name in PAINTERS
        }
        self._good_source: dict[str, Hashable] = {}  # whose surface each map last showed
        self._pieces_are_global = False  # as levels are; a click then leaves the chosen one
        self._line_start: tuple[float, float] | None = None
        self._coarse: tuple[Hashable, object] | None = None  # the scene of a coarse surface
        self._grid = fill(
            *(each.pane for each in self.maps.values()), css=":host { display: grid !important; }"
        )
        self._below = BuiltOnDemand(self._build_section, fill(styles={"flex": "0.85 1 0"}))
        self.layout = fill(self._grid, self._below.place)
        for name, rank in _RANKS.items():
            key, paint = partial(self._key, name), partial(_paint, name, name != "surface")
            show, fail = partial(self._show, name), partial(self._fail, name)
            session.scheduler.add(View(key, paint, show, fail, rank))
            self._listen(name, Tap, self._tap)
        sharpen, show = partial(_paint, "surface", True), partial(self._show, "surface")
        session.scheduler.add(View(self._key_to_sharpen, sharpen, show, rank=2))
        for event, action in ((PanStart, self._press), (Pan, self._drag), (PanEnd, self._release)):
            self._listen("surface", event, action)
        self.maps["surface"].on_lasso(session.guarded(session.editor.lasso))
        self._state.follow(
            self._arrange,
            lambda scene: (
                scene.maps,
                scene.settings.tool,
                scene.settings.mouse,
                scene.settings.linked,
                scene.settings.present,
                aspect_of(scene),
            ),
        )

    def _build_section(self) -> list[Viewable]:
        from explorer.dashboard.charts.chart import Chart  # slow to import
        from explorer.plots.panels import drawn_section

        def key(scene: Scene) -> Hashable | None:
            settings = scene.settings
            shown = settings.tool == "section" and while_maps_are_shown(scene)
            return (scene.fit_key, scene.slice_key, settings.section) if shown else None

        self.section = Chart(self._session, "section", key, drawn_section, rank=1)
        return [self.section.pane]

    def _arrange(self) -> None:
        scene, settings = self._state.scene, self._state.settings
        shown, aspect = scene.maps, aspect_of(scene)
        styles, beside = arrangement(shown, aspect, settings.linked, BORDERS[settings.present][0])
        self._grid.styles = styles
        for name, each in self.maps.items():
            each.set_shown(name in shown)
            follows_data = name not in CLOSE_UPS or settings.linked or len(shown) == 2
            each.shape(aspect if follows_data else None, shares_y_axis=name in beside)
            each.menu.offer(self._actions(name))
        self._below.show(settings.tool == "section")
        self.maps["surface"].allow_panning(settings.tool not in ("section", "edit"))
        if settings.tool == "edit" and settings.mouse in ("out", "back"):
            self.maps["surface"].use_lasso()

    def _actions(self, name: str) -> dict[str, Callable[[], None]]:
        update, scene = self._state.update, self._state.scene
        linked, actions = scene.settings.linked, dict[str, Callable[[], None]]()
        if name in CLOSE_UPS:
            actions["Close up" if linked else "Link zoom"] = partial(update, linked=not linked)
        if len(scene.maps) > 1:
            return actions | {"Enlarge": partial(update, maps=name)}
        if scene.changed(maps="all").maps == scene.maps:  # there is room for one only
            return actions
        return actions | {"All maps": partial(update, maps="all")}

    def _key(self, name: str, scene: Scene) -> Hashable | None:
        return while_maps_are_shown(scene) if name in scene.maps else None

    def _key_to_sharpen(self, scene: Scene) -> Hashable | None:
        return self._coarse if self._coarse and self._coarse[0] == scene.key else None

    def _show(self, name: str, scene: Scene, result: _Painted) -> None:
        picture, good, sharp = result
        if name == "surface":
            self._coarse = None if sharp else (scene.key, object())
        new_points = scene.settings.data == OWN and self._good_source.get(name) != scene.source.key
        if good:
            self._good_source[name] = scene.source.key
            self._pieces_are_global = not scene.surface.pieces_are_local
        # After a refusal the last good picture stays, faded, unless the user's points are new.
        if good or new_points or name not in self._good_source:
            self.maps[name].show(scene.of_map(name), picture)
        else:
            self.maps[name].mark_stale()

    def _fail(self, name: str, scene: Scene, error: InputError) -> None:
        self.maps[name].show(
            scene.of_map(name), Picture(name.capitalize(), notice="This could not be drawn.")
        )

    def _listen(self, name: str, event: type, action: Callable[[str, float, float], None]) -> None:
        attempt = self._session.guarded(action)

        def handle(happened: PointEvent) -> None:
            if happened.x is not None and happened.y is not None:
                attempt(name, happened.x, happened.y)

        self.maps[name].plot.on_event(event, handle)

    def _tap(self, name: str, x: float, y: float) -> None:
        if self._state.settings.tool == "edit" and name == "surface":
            self._session.editor.tap(x, y)
            return
        kept = self._state.settings.piece if self._pieces_are_global else None
        self._state.update(focus=(x, y), piece=kept)

    def _press(self, name: str, x: float, y: float) -> None:
        self._line_start = (x, y) if self._state.settings.tool == "section" else None
        if self._state.settings.tool == "edit":
            self._session.editor.grab(x, y)

    def _drag(self, name: str, x: float, y: float) -> None:
        if self._line_start:
            self._state.update(section=(*self._line_start, x, y))
        self._session.editor.drag(x, y)

    def _release(self, name: str, x: float, y: float) -> None:
        self._drag(name, x, y)
        self._line_start = None
        self._session.editor.drop(x, y)


def _paint(name: str, sharp: bool, scene: Scene) -> _Painted:
    """Unless it must be `sharp`, a crowded server draws it coarsely for now."""
    try:
        scene.surface  # noqa: B018
    except InputError:
        if name == "surface":
            return _Painted(add_geography(paint_bare_nodes(scene), scene), False)
        return _Painted(Picture(name.capitalize(), notice="There is no surface yet."), False)
    if not (sharp := sharp or not is_crowded()):
        scene = replace(scene, screen=scene.screen._replace(ratio=_COARSE_CELLS_A_PIXEL))
    return _Painted(PAINTERS[name](scene.of_map(name)), True, sharp)
