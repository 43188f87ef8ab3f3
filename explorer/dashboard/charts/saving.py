"""Saving plots as figures. HoloViews is imported only then, as the first picture must not wait."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from bokeh.models import CustomJS, Plot

from explorer.dashboard.assets import asset
from explorer.dashboard.session import Session
from explorer.data.work import safe_stem
from explorer.pictures.caption import caption
from explorer.pictures.maps import Painter
from explorer.study.scene import Scene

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


def add_menu(
    session: Session,
    plot: Plot,
    drawing: Drawing,
    actions: Mapping[str, Callable[[], None]] | None = None,
) -> None:
    """Plain buttons in the plot's own element, as each Panel component slows the page's load."""
    choices: dict[str, Callable[[], None]] = {
        kind: partial(save_figure, session, plot.name, drawing, kind) for kind in FORMATS
    }
    choices |= actions or {}

    def act(attribute: str, old: list, new: list) -> None:
        if new and isinstance(new[0], str) and new[0] in choices:
            session.guarded(choices[new[0]])()

    arguments = {"plot": plot, "actions": list(actions or ())}
    plot.js_on_change("inner_width", CustomJS(args=arguments, code=asset("charts/menu.js")))
    plot.on_change("tags", act)


def drawing_of_tab(scene: Scene) -> tuple[Sequence["Panel"], str]:
    from explorer.plots.panels import tab_panels

    return tab_panels(scene), caption(scene)


def drawing_of_map(paint: Painter, scene: Scene) -> tuple[Sequence["Panel"], str]:
    from explorer.plots.panels import map_panel

    return [map_panel(scene, paint)], caption(scene)
