"""The choice of tool, with the chosen tool's panel under it."""

import panel_material_ui as pmui
from panel.viewable import Viewable

from explorer.dashboard.controls.layout import OneOf, column
from explorer.dashboard.controls.text import Text
from explorer.dashboard.controls.widgets import WIDE, bind
from explorer.dashboard.inspector.edit import EditPanel
from explorer.dashboard.inspector.probe import ProbePanel
from explorer.dashboard.inspector.steps import StepsPanel
from explorer.dashboard.session import Session
from explorer.study.settings import titles
from explorer.web.markup import paragraph

_PANELS: dict[str, type[ProbePanel | StepsPanel | EditPanel]] = {
    "probe": ProbePanel,
    "steps": StepsPanel,
    "edit": EditPanel,
}
_SECTION = (
    "Drag across the surface map to draw a line. An end near a node moves onto it, so that the "
    "cut passes through the node and shows its flat spot or cusp."
)


class Inspector:
    def __init__(self, session: Session) -> None:
        self._session, self._state = session, session.state
        self.panels: dict[str, ProbePanel | StepsPanel | EditPanel] = {}
        tools = pmui.RadioButtonGroup(
            options={title: tool for tool, title in titles("tool").items()},
            variant="outlined",
            sx={
                "& button": {"textTransform": "none", "py": 0.4},
                "& button.Mui-selected": {"color": "text.primary", "bgcolor": "#1e88e540"},
            },
            **WIDE,
        )
        bind(session, tools, lambda scene: scene.settings.tool, self._choose)
        self._shown = OneOf(self._build, column(tools, gap=10))
        self.layout = self._shown.place
        self._state.follow(self._arrange, lambda scene: scene.settings.tool)

    def _choose(self, tool: str) -> None:
        """Switch to a tool, and show the map that it works on if that map is hidden."""
        maps = self._state.settings.maps
        needed = {"steps": "structure", "section": "surface", "edit": "surface"}.get(tool, "")
        self._state.update(tool=tool, maps=maps if needed in maps else "all")

    def _build(self, tool: str) -> Viewable:
        if tool == "section":
            return Text(paragraph(_SECTION, "quiet"))
        self.panels[tool] = _PANELS[tool](self._session)
        return self.panels[tool].layout

    def _arrange(self) -> None:
        self._shown.show(self._state.settings.tool)
