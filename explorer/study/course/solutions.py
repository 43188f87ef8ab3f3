"""Checking that each goal's solution meets the goal. This fits surfaces, so reading does not."""

from collections.abc import Iterator

from explorer.engine.errors import InputError
from explorer.study.course.goals import MEASURES
from explorer.study.course.lessons import Lessons, open_step
from explorer.study.links import restore, with_changes
from explorer.study.state import State


def failing_solutions(lessons: Lessons) -> Iterator[str]:
    """Yield a sentence for each solution that would leave its goal unmet."""
    for name, lesson in lessons.items():
        for page, step in enumerate(lesson.steps):
            if not (step.goal and step.goal.solution):
                continue
            open_step(state := State(), lessons, name, page)
            for changes in (step.question.reveal if step.question else {}, step.goal.solution):
                restore(state, with_changes(state.settings, changes))
            start = f"In step {page + 1} of the lesson {name}, the solution"
            try:
                value = step.goal.value(state.scene)
            except InputError as refusal:
                yield f"{start} cannot be fitted. {refusal}"
                continue
            if not step.goal.is_met_by(value):
                title = MEASURES[step.goal.measure].title
                yield f"{start} does not meet the goal. With it, the {title} is {value:.3g}."
