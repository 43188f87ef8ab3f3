"""The button that takes back a change made by dragging, adding or removing a node directly."""

from panel.viewable import Viewable

from explorer.dashboard.controls.layout import BuiltOnDemand, column
from explorer.dashboard.controls.widgets import button
from explorer.dashboard.session import Session
from explorer.study.editing.pointer import can_drag_directly
from explorer.study.scene import Scene
from explorer.study.settings import OWN


def undo_button(session: Session, tab: str) -> Viewable:
    """Return a button that is shown on this tab once its points have been changed."""

    def is_needed(scene: Scene) -> bool:
        step = session.step_in(scene)
        is_edited = scene.settings.data == OWN and not (step and step.source == scene.source)
        return scene.settings.tab == tab and is_edited and can_drag_directly(scene)

    undo = BuiltOnDemand(
        lambda: [button(session, "Undo", session.editor.undo, variant="text")],
        column(sizing_mode=None),
    )
    session.state.follow(lambda: undo.show(is_needed(session.state.scene)), is_needed)
    return undo.place
