"""Saving plots as figures. HoloViews is imported only then, as the first picture must not wait."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from bokeh.models import CustomJS, Plot

from explorer.dashboard.session import Session
from explorer.data.work import safe_stem
from explorer.pictures.caption import caption
from explorer.pictures.maps import Painter
from explorer.study.scene import MAPS, Scene
from explorer.web.assets import asset

if TYPE_CHECKING:
    from explorer.plots.figures import Panel

FORMATS = {"pdf": "PDF", "png": "PNG", "svg": "SVG"}

# Runs in a worker thread, and gives the panels and their caption.
Drawing = Callable[[Scene], tuple[Sequence["Panel"], str]]


def save_figure(session: Session, name: str, drawing: Drawing, kind: str) -> None:
    scene = session.state.scene

    def make() -> dict[str, bytes]:
        from explorer.plots.figures import write_figure

        return {
            f"{safe_stem(scene.points.name)}-{name}.{kind}": write_figure(*drawing(scene), kind)
        }

    session.saver.download(make)


class Menu:
    """Plain buttons in the plot's own element, as each Panel component slows the page's load."""

    def __init__(self, session: Session, plot: Plot, drawing: Drawing) -> None:
        self._plot, self._act = plot, session.guarded(self._choose)
        self._saves: Mapping[str, Callable[[], None]] = {
            kind: partial(save_figure, session, plot.name, drawing, kind) for kind in FORMATS
        }
        self._actions: Mapping[str, Callable[[], None]] = {}
        script = CustomJS(args={"plot": plot}, code=asset("dashboard/charts/menu.js"))
        for change in ("inner_width", "tags"):
            plot.js_on_change(change, script)
        plot.toolbar.on_change("tags", lambda attr, old, new: self._act(new))

    def offer(self, actions: Mapping[str, Callable[[], None]]) -> None:
        """Further buttons, by their labels."""
        self._actions, self._plot.tags = actions, list(actions)

    def _choose(self, pressed: list) -> None:
        if pressed and (action := {**self._saves, **self._actions}.get(str(pressed[0]))):
            action()


def drawing_of_tab(scene: Scene) -> tuple[Sequence["Panel"], str]:
    from explorer.plots.panels import tab_panels

    return tab_panels(scene), caption(scene)


def drawing_of_map(name: str, paint: Painter, scene: Scene) -> tuple[Sequence["Panel"], str]:
    from explorer.plots.panels import map_panel

    alone = scene.changed(maps=name).of_map(name) if name in MAPS else scene
    return [map_panel(alone, paint)], caption(scene)
