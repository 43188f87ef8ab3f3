"""How the maps are drawn."""

from panel.viewable import Viewable

from explorer.dashboard.controls.layout import fold
from explorer.dashboard.controls.widgets import setting
from explorer.dashboard.session import Session

_COMMON = ("maps", "shading", "error", "weight", "nodes", "contours", "linked")
_RARER = ("palette", "colours", "extrapolate", "hull", "reach")


def display_section(session: Session) -> Viewable:
    def controls(names: tuple[str, ...]) -> list[Viewable]:
        return [setting(session, name) for name in names]

    def build() -> list[Viewable]:
        return [*controls(_COMMON), fold("Colours and masks", lambda: controls(_RARER))]

    return fold("Display", build, major=True)
