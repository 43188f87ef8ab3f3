"""Messages that float over the page, so that the pictures under them stay where they are."""

from html import escape

from explorer.dashboard.controls.layout import column, row
from explorer.dashboard.controls.text import Text
from explorer.dashboard.controls.widgets import button
from explorer.dashboard.session import Session

_FLOATING = """
:host { position: absolute !important; z-index: 10; left: 50%; bottom: 14px; translate: -50%;
        width: min(680px, 90%) !important; }
"""
# The cards are light in both themes, so their text must not take the dark theme's colour.
_CARD = """
:host {{ background: {}; padding: 8px 12px; border-radius: 6px; box-shadow: 0 2px 10px #0006; }}
:host > * {{ color: #1b1b1b !important; }}
"""


class Banner:
    """Shows why a setting cannot be drawn until that is fixed, and a notice until dismissed."""

    def __init__(self, session: Session) -> None:
        self._state, self._scheduler = session.state, session.scheduler
        self.problem, self.notice = Text(), Text()
        self._remedy = button(session, "", self._apply_remedy, variant="contained")
        dismiss = button(
            session, "Dismiss", lambda: setattr(self._state, "notice", ""), variant="contained"
        )
        self._problem_card = row(self.problem, self._remedy, css=_CARD.format("#ffe3e3"))
        self._notice_card = row(self.notice, dismiss, css=_CARD.format("#fff3cd"))
        self.layout = column(self._problem_card, self._notice_card, css=_FLOATING)
        self._scheduler.param.watch(lambda _: self._follow(), "problem")
        self._state.param.watch(lambda _: self._follow(), "notice")
        self._follow()

    def _apply_remedy(self) -> None:
        if (problem := self._scheduler.problem) and problem.remedy:
            self._state.update(method=problem.remedy.method)

    def _follow(self) -> None:
        problem, notice = self._scheduler.problem, self._state.notice
        self.problem.html = f'<div role="alert">{escape(str(problem))}</div>' if problem else ""
        self.notice.html = f'<div role="alert">{escape(notice)}</div>' if notice else ""
        remedy = problem and problem.remedy
        self._remedy.param.update(visible=bool(remedy), label=remedy.label if remedy else "")
        self._problem_card.visible, self._notice_card.visible = bool(problem), bool(notice)


def activity(session: Session) -> Text:
    """Return the progress indicator that the page's header shows during slow work."""
    text = Text(
        css_classes=["working"], align="center", styles={"min-width": "0", "overflow": "hidden"}
    )

    def follow(event: object) -> None:
        if not (busy := session.scheduler.activity):
            text.html = ""
            return
        stage, fraction = busy
        bar = f'<progress value="{fraction}"></progress>' if fraction else "<progress></progress>"
        text.html = f'<div class="activity" role="status">{bar}{escape(stage)}…</div>'

    session.scheduler.param.watch(follow, "activity")
    return text
