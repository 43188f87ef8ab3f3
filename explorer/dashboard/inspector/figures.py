"""The strip of figures over the maps, and the notes on the fit."""

from html import escape

from explorer.dashboard.controls.layout import column
from explorer.dashboard.controls.text import Text
from explorer.dashboard.controls.widgets import button
from explorer.dashboard.maps.grid import while_maps_are_shown
from explorer.dashboard.scheduler import View
from explorer.dashboard.session import Session
from explorer.engine import InputError
from explorer.study.scene import Scene
from explorer.web.facts import Facts, measure
from explorer.web.markup import bullets, heading, paragraph


class Figures:
    def __init__(self, session: Session) -> None:
        self.facts = Facts({}, [])
        self._state = session.state
        self.strip = Text('<dl class="figures"></dl>', css_classes=["strip"])
        self.notes, self._warning = Text(), Text()
        self._fix = button(session, "", self._accept, visible=False, variant="contained")
        self.warning = column(self._warning, self._fix, gap=0, visible=False)
        session.scheduler.add(View(while_maps_are_shown, measure, self._show, self._fail, rank=7))

    def _accept(self) -> None:
        if self.facts.fix:
            self._state.update(**self.facts.fix.settings)

    def _show(self, scene: Scene, facts: Facts) -> None:
        self.facts = facts
        cells = (f"<div><dt>{escape(k)}</dt><dd>{v}</dd></div>" for k, v in facts.figures.items())
        self.strip.html = f'<dl class="figures">{"".join(cells)}</dl>'
        self._warning.html = paragraph(facts.warning, "warning small")
        self.notes.html = heading("About this fit") + bullets(facts.notes) if facts.notes else ""
        self._fix.param.update(visible=bool(facts.fix), label=facts.fix.label if facts.fix else "")
        self.warning.visible = bool(facts.warning or facts.fix)

    def _fail(self, scene: Scene, error: InputError) -> None:
        self._show(scene, Facts(dict.fromkeys(("Nodes", "Max error", "RMS error"), "–"), []))
