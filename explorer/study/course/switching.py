"""Switching between a lesson and the visitor's own work, so that neither is lost."""

from explorer.study.settings import OWN
from explorer.study.state import State


def set_work_aside(state: State) -> None:
    """Remember the visitor's own work. Call this before a lesson changes any setting."""
    state.work_aside = state.work_aside or state.snapshot()


def resume_lesson(state: State) -> bool:
    """Go back to the lesson that the visitor left. Return False if there is none."""
    lesson = state.lesson_aside
    if lesson is None:
        return False
    set_work_aside(state)
    if lesson.settings.data != OWN:
        lesson = lesson._replace(own=state.own)  # a file may have been opened in the meantime
    state.return_to(lesson, "learn")
    return True


def leave_lesson(state: State, tab: str, keep: bool = False) -> None:
    """Open another tab with the visitor's own work or, if `keep`, with the lesson's settings."""
    work, state.work_aside = state.work_aside, None
    if work is None:
        state.update(tab=tab)
        return
    state.lesson_aside = state.snapshot()
    if keep:  # The visitor's points stay available, unless the lesson's points were edited.
        own = state.own if state.settings.data == OWN else work.own
        state.load(own, data=state.settings.data, tab=tab)
    else:
        state.notice = ""
        state.return_to(work, tab)
