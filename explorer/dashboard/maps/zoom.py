"""Buttons that do what the wheel does, for keyboards and touch screens."""

from panel.viewable import Viewable

from explorer.dashboard.controls.layout import row
from explorer.dashboard.controls.widgets import button
from explorer.dashboard.session import Session
from explorer.study.box import Box


def zoom_buttons(session: Session) -> Viewable:
    state = session.state

    def zoom(factor: float) -> None:
        view, focus = state.settings.view, state.settings.focus
        box = Box(*view) if view else state.scene.data_box.scaled(1.04)
        inside = focus and box.left < focus[0] < box.right and box.bottom < focus[1] < box.top
        x, y = focus if focus and inside else box.at(0.5, 0.5)
        fixed = (x, x, y, y)  # the probe stays where it is on the screen
        state.update(view=[at + (edge - at) * factor for edge, at in zip(box, fixed, strict=True)])

    return row(
        button(session, "Zoom in", lambda: zoom(0.5), variant="text"),
        button(session, "Zoom out", lambda: zoom(2), variant="text"),
        button(
            session, "Reset zoom", lambda: state.update(view=None, close_view=None), variant="text"
        ),
        gap=2,
        sizing_mode=None,
    )
