"""The text of a lesson, and the way through its steps."""

from explorer.dashboard.controls.layout import column, row
from explorer.dashboard.controls.maths import prose
from explorer.dashboard.controls.text import Text, heading, paragraph
from explorer.dashboard.controls.widgets import Binding, button, select
from explorer.dashboard.session import Session
from explorer.study.lessons import open_step


class LessonPanel:
    def __init__(self, session: Session) -> None:
        self._state, self._lessons = session.state, session.lessons
        self._steps = [
            (name, k) for name, each in self._lessons.items() for k in range(len(each.steps))
        ]
        titles = {
            name: f"{k}. {each.title}" for k, (name, each) in enumerate(self._lessons.items(), 1)
        }
        self._chooser = Binding(session, select("Lesson", titles), lambda name: self._open(name, 0))
        self._back = button(session, "Back", lambda: self._move(-1))
        self._next = button(session, "Next", lambda: self._move(1), variant="contained")
        self._count, self.text = Text(), Text(css_classes=["lesson"], styles={"font-size": "1.1em"})
        again = button(session, "Reset step", lambda: self._move(0), variant="text")
        buttons = row(self._back, self._next, again, self._count)
        self.layout = column(self._chooser.widget, buttons, self.text, margin=(4, 0, 8, 0))
        self._state.follow(self._follow, lambda scene: (scene.settings.lesson, scene.settings.page))

    @property
    def _position(self) -> int:
        place = self._state.settings.lesson, self._state.settings.page
        return self._steps.index(place) if place in self._steps else 0

    def _open(self, name: str, page: int) -> None:
        open_step(self._state, self._lessons, name, page)

    def _move(self, by: int) -> None:
        self._open(*self._steps[min(max(self._position + by, 0), len(self._steps) - 1)])

    def _follow(self) -> None:
        position = self._position
        name, page = self._steps[position]
        steps = self._lessons[name].steps
        step = steps[page]
        task = f'<div class="try">{prose("**Try:** " + step.task)}</div>' if step.task else ""
        self.text.html = heading(step.title) + prose(step.text) + task
        self._count.html = paragraph(f"{page + 1} of {len(steps)}", "quiet count")
        self._chooser.show(name)
        self._back.disabled, self._next.disabled = position == 0, position == len(self._steps) - 1
        self._next.label = (
            "Next lesson" if page == len(steps) - 1 and not self._next.disabled else "Next"
        )
