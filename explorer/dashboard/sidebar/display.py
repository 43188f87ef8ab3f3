"""How the maps are drawn."""

from functools import partial

from panel.viewable import Viewable

from explorer.dashboard.controls.layout import fold
from explorer.dashboard.controls.widgets import setting, show_when
from explorer.dashboard.session import Session
from explorer.study.scene import Scene

_COMMON = ("maps", "shading", "error", "weight", "nodes", "contours", "linked")
_RARER = ("palette", "colours", "extrapolate", "hull", "reach")
_OF_A_LINE = ("show_truth", "show_local")
_OF_A_MAP = ("shading", "contours", "linked", "palette", "hull")


def _applies(name: str, scene: Scene) -> bool:
    return name not in (_OF_A_MAP if scene.slice.is_line else _OF_A_LINE)


def display_section(session: Session) -> Viewable:
    def controls(names: tuple[str, ...]) -> list[Viewable]:
        return [show_when(session, setting(session, n), partial(_applies, n)) for n in names]

    def build() -> list[Viewable]:
        return [
            *controls(_COMMON + _OF_A_LINE),
            fold("Colours and masks", lambda: controls(_RARER)),
        ]

    return fold("Display", build, major=True)
