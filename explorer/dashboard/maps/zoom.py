"""Buttons that do what the mouse wheel does, for keyboards and touch screens."""

from collections.abc import Callable

from panel.viewable import Viewable

from explorer.dashboard.controls.layout import row
from explorer.dashboard.controls.widgets import button, show_when
from explorer.dashboard.session import Session
from explorer.study.box import Box
from explorer.study.scene import Scene


def zoom_buttons(session: Session) -> Viewable:
    state = session.state

    def zoom(factor: float) -> None:
        view, focus = state.settings.view, state.settings.focus
        box = Box(*view) if view else state.scene.slice.overview()
        inside = focus and box.left < focus[0] < box.right and box.bottom <= focus[1] <= box.top
        x, y = focus if focus and inside else box.at(0.5, 0.5)
        fixed = (x, x, y, y)  # the probe stays where it is on the screen
        state.update(view=[at + (edge - at) * factor for edge, at in zip(box, fixed, strict=True)])

    def reset() -> None:
        state.update(view=None, close_view=None)

    def is_zoomed(scene: Scene) -> object:
        step = session.step_in(scene)
        if step and list(scene.settings.view or ()) == step.settings.get("view"):
            return False  # The lesson chose this view.
        return scene.settings.view or scene.settings.close_view

    def is_offered(scene: Scene) -> bool:
        step = session.step_in(scene)
        return step is None or step.shows is None

    def can_zoom_out(scene: Scene) -> object:
        return is_offered(scene) and is_zoomed(scene)

    def zoom_button(label: str, action: Callable[[], None]) -> Viewable:
        return button(session, label, action, variant="text")

    # Zoom in comes last, so that it stays under the pointer when the others appear.
    return row(
        show_when(session, zoom_button("Reset zoom", reset), is_zoomed),
        show_when(session, zoom_button("Zoom out", lambda: zoom(2)), can_zoom_out),
        show_when(session, zoom_button("Zoom in", lambda: zoom(0.5)), is_offered),
        gap=2,
        sizing_mode=None,
    )
