"""The choice of test function, with a box for one's own."""

import panel_material_ui as pmui
from panel.viewable import Viewable

from explorer.dashboard.controls.layout import BuiltOnDemand, column
from explorer.dashboard.controls.text import Text
from explorer.dashboard.controls.widgets import WIDE, Binding, bind, select
from explorer.dashboard.session import Session
from explorer.data.synthetic.formula import LONGEST
from explorer.engine.errors import InputError
from explorer.study.scene import Scene
from explorer.study.settings import titles
from explorer.web.markup import paragraph

_OWN = "own"


def _choice(scene: Scene) -> str:
    return scene.settings.function if scene.settings.function in titles("function") else _OWN


def function_control(session: Session) -> Viewable:
    state, latest = session.state, "sin(3x)*y^2"
    chooser = select("Test function", titles("function") | {_OWN: "Your own…"})
    bind(
        session, chooser, _choice, lambda key: state.update(function=latest if key == _OWN else key)
    )
    box = BuiltOnDemand(lambda: _formula_box(session))

    def follow() -> None:
        nonlocal latest
        box.show(own := _choice(state.scene) == _OWN)
        latest = state.settings.function if own else latest

    state.follow(follow, lambda scene: scene.settings.function)
    return column(chooser, box.place)


def _formula_box(session: Session) -> list[Viewable]:
    """Return the box for a formula. A formula with a mistake stays in it, to be corrected."""
    state, mistake = session.state, Text(visible=False)

    def write(text: str) -> None:
        try:
            state.update(function=text)
            mistake.visible = False
        except InputError as refusal:
            mistake.param.update(html=paragraph(str(refusal), "refusal small"), visible=True)

    box = Binding(session, pmui.TextInput(label="Formula", max_length=LONGEST, **WIDE), write)

    def follow() -> None:
        if _choice(state.scene) == _OWN:
            box.show(state.settings.function)
            mistake.visible = False

    state.follow(follow, lambda scene: scene.settings.function)
    return [box.widget, mistake]
