"""The text of a lesson with its question, and the way through its steps."""

from panel.viewable import Viewable

from explorer.dashboard.controls.layout import column, fold, row
from explorer.dashboard.controls.text import Text
from explorer.dashboard.controls.undo import undo_button
from explorer.dashboard.controls.widgets import Binding, button, select, show_when
from explorer.dashboard.inspector.goal import GoalPanel
from explorer.dashboard.session import Session
from explorer.study.course.lessons import (
    answer,
    current_step,
    is_on_visitors_points,
    open_step,
    step_at,
    try_step_on,
)
from explorer.study.course.switching import leave_lesson
from explorer.web.glossary import glossary_html
from explorer.web.lesson_text import ASK_AGAIN, question_html, task_html
from explorer.web.markup import heading, paragraph
from explorer.web.maths import prose

_ON_OWN_POINTS = (
    "The pictures now show your own points, so the numbers in the text may not apply. "
    "Reset brings back the lesson's points."
)


def turn_page(session: Session, by: int) -> None:
    open_step(session.state, session.lessons, *step_at(session.lessons, session.state.settings, by))


class LessonPanel:
    def __init__(self, session: Session) -> None:
        self._session, self._state, self._lessons = session, session.state, session.lessons
        state, self._asks_again = session.state, False
        self._chooser = Binding(
            session,
            select("Lesson", {name: each.title for name, each in self._lessons.items()}),
            lambda name: open_step(state, self._lessons, name, 0),
        )
        self._back = button(session, "Back", lambda: turn_page(session, -1))
        self._next = button(session, "Next", lambda: turn_page(session, 1))
        reset = button(session, "Reset", lambda: turn_page(session, 0), variant="text")
        self._place = Text(styles={"text-align": "right", "font-size": "min(1em, 18px)"})
        self.text = Text(css_classes=["lesson"])
        self.text.on_choice = session.guarded(self._choose)
        self.goal = GoalPanel(session, self._record)
        extras = column(
            button(
                session,
                "Keep exploring this",
                lambda: leave_lesson(state, "explore", keep=True),
                variant="text",
            ),
            fold("Try this step on your own points", self._own_points_controls),
            fold("Glossary", lambda: [Text(glossary_html())]),
            gap=0,
            margin=(14, 0, 0, 0),
        )
        for hidden_on_a_projector in (self._chooser.widget, extras):
            show_when(session, hidden_on_a_projector, lambda scene: not scene.settings.present)
        self.layout = column(
            self._chooser.widget,
            row(self._back, self._next, reset, undo_button(session, "learn"), self._place, gap=4),
            column(self.text, self.goal.layout, gap=0),
            extras,
            gap=6,
            margin=(4, 0, 0, 0),
        )
        session.progress_watchers.append(self._show_progress)
        state.follow(
            self._follow,
            lambda s: (
                s.settings.tab,
                s.settings.lesson,
                s.settings.page,
                s.settings.answer,
                s.source,
            ),
        )

    def _own_points_controls(self) -> list[Viewable]:
        state, session = self._state, self._session

        def use_loaded() -> None:
            if state.work_aside and (own := state.work_aside.own):
                try_step_on(state, state.settings, own)

        loaded = button(session, "Use my points", use_loaded)
        show_when(session, loaded, lambda scene: scene.settings.tab == "learn" and self._has_own)
        return [row(*session.file_buttons(), loaded, gap=6)]

    @property
    def _has_own(self) -> bool:
        return bool(self._state.work_aside and self._state.work_aside.own)

    def _choose(self, choice: int) -> None:
        self._asks_again = choice == ASK_AGAIN
        answer(self._state, current_step(self._lessons, self._state.settings), choice)
        self._show_text()

    def _follow(self) -> None:
        settings = self._state.settings
        if settings.tab != "learn":
            return
        before, here, after = (step_at(self._lessons, settings, by) for by in (-1, 0, 1))
        step, self._asks_again = current_step(self._lessons, settings), False
        self._show_text()
        self._back.disabled = before == here
        self._next.param.update(
            disabled=after == here,
            label="Next" if after[0] == here[0] else "Next lesson",
            variant="outlined" if step.awaits_answer(settings) else "contained",
        )
        self._record(is_done=not (step.goal or step.awaits_answer(settings)))

    def _show_text(self) -> None:
        settings = self._state.settings
        step = current_step(self._lessons, settings)
        html = heading(step.title) + prose(step.text)
        if step.question:
            html += question_html(
                step.question, None if self._asks_again else step.chosen(settings)
            )
        if not step.awaits_answer(settings):
            html += task_html(step.task)
        if is_on_visitors_points(self._state):
            html += paragraph(_ON_OWN_POINTS, "quiet small")
        self.text.html = html

    def _record(self, is_done: bool) -> None:
        self._session.progress.visit(*step_at(self._lessons, self._state.settings), is_done)
        self._session.announce_progress()

    def _show_progress(self) -> None:
        progress, lessons = self._session.progress, self._lessons
        name, page = step_at(lessons, self._state.settings)
        titles = {}
        for number, (key, lesson) in enumerate(lessons.items(), 1):
            tick = " ✓" if progress.has_finished(lessons, key) else ""
            titles[f"{number}. {lesson.title}{tick}"] = key
        self._chooser.show(name, options=titles)
        tick = " ✓" if progress.has_done(name, page) else ""
        self._place.html = paragraph(
            f"Page {page + 1} of {len(lessons[name].steps)}{tick}", "quiet inline"
        )
