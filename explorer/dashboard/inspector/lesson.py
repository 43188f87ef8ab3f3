"""The text of a lesson, and the way through its steps."""

from explorer.dashboard.controls.layout import column, row
from explorer.dashboard.controls.text import Text
from explorer.dashboard.controls.widgets import Binding, button, select
from explorer.dashboard.session import Session
from explorer.study.course.lessons import open_step, step_at
from explorer.study.course.switching import leave_lesson
from explorer.web.markup import heading
from explorer.web.maths import prose


def turn_page(session: Session, by: int) -> None:
    open_step(session.state, session.lessons, *step_at(session.lessons, session.state.settings, by))


class LessonPanel:
    def __init__(self, session: Session) -> None:
        self._state, self._lessons = state, lessons = session.state, session.lessons
        titles = {name: f"{k}. {each.title}" for k, (name, each) in enumerate(lessons.items(), 1)}
        self._chooser = Binding(
            session, select("Lesson", titles), lambda name: open_step(state, lessons, name, 0)
        )
        self._back = button(session, "Back", lambda: turn_page(session, -1))
        self._next = button(session, "Next", lambda: turn_page(session, 1), variant="contained")
        self.text = Text(css_classes=["lesson"], styles={"font-size": "1.05em"})
        again = button(session, "Reset", lambda: turn_page(session, 0), variant="text")
        keep = button(
            session,
            "Keep exploring this",
            lambda: leave_lesson(state, "explore", keep=True),
            variant="text",
        )
        buttons = row(self._back, self._next, again, keep, gap=4)
        self.layout = column(self._chooser.widget, buttons, self.text, gap=6, margin=(4, 0, 0, 0))
        state.follow(self._follow, lambda scene: (scene.settings.lesson, scene.settings.page))

    def _follow(self) -> None:
        before, here, after = (step_at(self._lessons, self._state.settings, k) for k in (-1, 0, 1))
        name, page = here
        steps = self._lessons[name].steps
        step = steps[page]
        task = f'<div class="try">{prose("**Try:** " + step.task)}</div>' if step.task else ""
        title = heading(f"{step.title} ({page + 1} of {len(steps)})")
        self.text.html = title + prose(step.text) + task
        self._chooser.show(name)
        self._back.disabled, self._next.disabled = before == here, after == here
        self._next.label = "Next" if after[0] == name else "Next lesson"
