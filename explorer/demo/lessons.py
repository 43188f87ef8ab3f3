"""Lessons in the demo. A step brings its own points, and the controls that its task names."""

from explorer.demo.archive import Tree
from explorer.demo.studies import on_demo_screen, opening, study
from explorer.engine.methods import METHODS
from explorer.study.course.lessons import Lessons, Step, open_step
from explorer.study.scene import Scene
from explorer.study.settings import titles
from explorer.study.state import State
from explorer.web.maths import prose

_ALWAYS_THERE = {"Method", "RMS error", "Max error", "Explore"}
# A step that differs from the demo's own study in no more than these can use that study.
_FREE = ("method", "tab", "lesson", "page", "maps")


def add_lessons(
    lessons: Lessons, main: Scene, studies: list[Tree], left_out: list[str]
) -> list[Tree]:
    """Return the lessons. Steps with other data are added to `studies`, omissions to `left_out`."""
    stored = []
    for name, lesson in lessons.items():
        steps = []
        for page, step in enumerate(lesson.steps):
            state = State()
            open_step(state, lessons, name, page)
            if (tool := state.settings.tool) == "probe":
                steps.append(
                    _step(step, on_demo_screen(state.scene), main, studies) | {"page": page}
                )
            else:
                left_out.append(
                    f"Left out, as its {titles('tool')[tool]} tool needs the server: step "
                    f'{page + 1} of "{lesson.title}", {step.title}.'
                )
        if steps:
            stored.append({"name": name, "title": lesson.title, "steps": steps})
    return stored


def _step(step: Step, scene: Scene, main: Scene, studies: list[Tree]) -> Tree:
    method, position = scene.settings.method, 0
    if not _is_offered(scene, main, studies[0]):
        named = [kind() for kind in METHODS.values() if kind.title in step.task]
        others = [each for each in named if each.key != method.key and "Method" in step.labels]
        position = len(studies)
        studies.append(study(scene, [method, *others], step.labels))
    there = {control["label"] for control in studies[position]["methods"][method.key]["controls"]}
    can_be_done = set(step.labels) <= there | _ALWAYS_THERE
    return {
        "title": step.title,
        "text": prose(step.text),
        "task": prose(f"**Try:** {step.task}") if step.task and can_be_done else "",
        "study": position,
        "opening": opening(scene),
    }


def _is_offered(scene: Scene, main: Scene, stored: Tree) -> bool:
    alike = scene.changed(**{name: getattr(main.settings, name) for name in _FREE})
    method, offer = scene.settings.method, stored["methods"].get(scene.settings.method.key)
    if alike.settings != main.settings or offer is None:
        return False
    stops = {name: [value] for name, value in offer["parameters"].items()}
    stops |= {control["name"]: control["stops"] for control in offer["controls"]}
    return all(each is None or getattr(method, name) in each for name, each in stops.items())
