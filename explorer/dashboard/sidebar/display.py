"""How the maps are drawn."""

from functools import partial

from panel.viewable import Viewable

from explorer.dashboard.controls.layout import fold
from explorer.dashboard.controls.widgets import setting, show_when, typed_setting
from explorer.dashboard.session import Session
from explorer.study.scene import Scene

_COMMON = ("maps", "shading", "error", "weight", "nodes", "contours", "linked")
_RARER = ("palette", "colours", "extrapolate", "hull", "reach")
_TYPED = {  # each with an example
    "title": "Zinc in the topsoil",
    "unit": "mg/kg",
    "limits": "0, 1000",
    "contour_levels": "500, 720",
}
_OF_A_LINE = ("show_truth", "show_local")
_OF_A_MAP = ("shading", "contours", "linked", "palette", "hull", "limits", "contour_levels")


def _applies(name: str, scene: Scene) -> bool:
    return name not in (_OF_A_MAP if scene.slice.is_line else _OF_A_LINE)


def _may_be_a_section(scene: Scene) -> bool:
    is_plain_example = scene.source.is_made_up and scene.source.dimensions == 2
    return not (scene.slice.is_line or is_plain_example)


def display_section(session: Session) -> Viewable:
    def controls(names: tuple[str, ...]) -> list[Viewable]:
        return [show_when(session, setting(session, n), partial(_applies, n)) for n in names]

    def typed() -> list[Viewable]:
        return [
            show_when(session, typed_setting(session, name, example), partial(_applies, name))
            for name, example in _TYPED.items()
        ]

    def vertical_axis() -> list[Viewable]:
        return [setting(session, "vertical"), typed_setting(session, "exaggeration", "automatic")]

    def build() -> list[Viewable]:
        return [
            *controls(_COMMON + _OF_A_LINE),
            fold("Colours and masks", lambda: controls(_RARER)),
            fold("Title, unit and levels", typed),
            show_when(session, fold("Vertical axis", vertical_axis), _may_be_a_section),
        ]

    return fold("Display", build, major=True)
