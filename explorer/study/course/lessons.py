"""Lessons are TOML files: each step's text and settings. docs/lessons.md has the format."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from explorer.data.errors import FileError, printable
from explorer.study.links import restore
from explorer.study.settings import FlatSettings, Settings
from explorer.study.state import State

VERSION = 1
_BUILT_IN = Path(__file__).parents[2] / "lessons"


class Step(NamedTuple):
    title: str
    text: str
    task: str
    settings: FlatSettings

    @property
    def labels(self) -> list[str]:
        """What its task has in bold. Controls of these names are shown with it."""
        return re.findall(r"\*\*(.+?)\*\*", self.task)


class Lesson(NamedTuple):
    title: str
    steps: tuple[Step, ...]


Lessons = dict[str, Lesson]


@cache
def built_in_lessons() -> Lessons:
    return read_lessons(_BUILT_IN)


def all_lessons(folder: str | Path | None = None) -> Lessons:
    """A lecturer's own come first, and replace built-in ones of the same name."""
    own = read_lessons(Path(folder)) if folder else {}
    return own | {name: lesson for name, lesson in built_in_lessons().items() if name not in own}


def open_step(state: State, lessons: Lessons, name: str, page: int) -> None:
    place = {"tab": "learn", "lesson": name, "page": page, "present": state.settings.present}
    state.notice = " ".join(restore(state, lessons[name].steps[page].settings | place))


def step_at(lessons: Lessons, settings: Settings, by: int = 0) -> tuple[str, int]:
    """The lesson and page that lie so many steps on, through all the lessons."""
    steps = [(name, k) for name, each in lessons.items() for k in range(len(each.steps))]
    here = settings.lesson, settings.page
    return steps[min(max((steps.index(here) if here in steps else 0) + by, 0), len(steps) - 1)]


def read_lessons(folder: Path) -> Lessons:
    paths = sorted(folder.glob("*.toml"))
    if not paths:
        raise FileError(f"There is no lesson in {printable(str(folder))}. Lessons are .toml files.")
    # The number that orders the files is no part of a lesson's name, which links hold.
    return {path.stem.lstrip("0123456789-") or path.stem: _read(path) for path in paths}


def _read(path: Path) -> Lesson:
    try:
        stored = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        _expect(
            stored, {"title": str, "step": list}, {"version": int, "settings": dict}, "the file"
        )
        if stored.get("version", VERSION) != VERSION:
            raise ValueError(f"this program reads lessons of version {VERSION}")
        steps = [
            _step(each, k, stored.get("settings", {})) for k, each in enumerate(stored["step"], 1)
        ]
    except (OSError, ValueError) as error:
        raise FileError(f"The lesson {printable(path.name)} cannot be used: {error}") from error
    return Lesson(stored["title"], tuple(steps))


def _step(stored: Any, number: int, shared: dict[str, Any]) -> Step:
    _expect(stored, {"title": str, "text": str}, {"try": str, "settings": dict}, f"step {number}")
    settings = shared | stored.get("settings", {})
    if problems := restore(State(), settings):
        raise ValueError(f"in step {number}, {problems[0]}")
    return Step(stored["title"], stored["text"], stored.get("try", ""), settings)


def _expect(stored: Any, needed: dict[str, type], optional: dict[str, type], where: str) -> None:
    for key, kind in needed.items():
        if not isinstance(stored, dict) or not stored.get(key) or not isinstance(stored[key], kind):
            raise ValueError(f"{where} needs a {'[[step]]' if kind is list else key}.")
    for key in stored.keys() - needed.keys():
        if not isinstance(stored[key], optional.get(key, ())):
            raise ValueError(f"{where} has {key!r}, but takes only {', '.join(needed | optional)}.")
