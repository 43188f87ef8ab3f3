"""The demo as one HTML file."""

from html import escape
from pathlib import Path
from string import Template
from typing import NamedTuple

from explorer.data.export.recipe import about_the_points
from explorer.data.synthetic.generators import LAYOUTS
from explorer.demo.archive import archive
from explorer.demo.lessons import add_lessons
from explorer.demo.studies import (
    MOST_LIVE_NODES,
    can_be_live,
    on_demo_screen,
    opening,
    study,
    with_live_display,
)
from explorer.engine.methods import METHODS
from explorer.pictures.caption import described
from explorer.pictures.layers import styles
from explorer.study.course.lessons import Lessons
from explorer.study.course.reading import read_lessons
from explorer.study.scene import Scene
from explorer.study.scoring.orders import Generator
from explorer.web.assets import asset, bundle

CONTAINS_THE_DATA = "The demo contains the points and their values: whoever gets it has the data."


class Demo(NamedTuple):
    html: bytes
    notes: list[str]


def tour() -> Lessons:
    """Return the introduction that a demo without data of its own opens with."""
    return read_lessons(Path(__file__).parent)


def demo_page(scene: Scene, lessons: Lessons | None = None, opens_on_lesson: bool = False) -> Demo:
    scene.fit.surface  # noqa: B018 - A demo must not open on a setting that cannot be fitted.
    scene = with_live_display(on_demo_screen(scene)).changed(maps="all", tab="explore")
    points, current = scene.points, scene.settings.method
    methods = [current if key == current.key else kind() for key, kind in METHODS.items()]
    studies, left_out = [study(scene, methods)], list[str]()
    about = f"{points.value_name} in {points.name}."
    notes = []
    if scene.settings.data in LAYOUTS:
        about = described(Generator.of(scene.settings))
    else:
        about = " ".join([about, *about_the_points(points)])
        notes.append(CONTAINS_THE_DATA)
    if not can_be_live(scene):
        notes.append(
            f"Only up to {MOST_LIVE_NODES:,} nodes in a plane are drawn live. "
            "Here every method shows stored frames."
        )
    content = {
        "lessons": add_lessons(lessons or {}, scene, studies, left_out),
        "opensOnLesson": opens_on_lesson,
        "studies": studies,
        "opening": opening(scene),
        "about": about,
        "notes": notes,
        "styles": {name: each for name, each in vars(styles).items() if name.isupper()},
    }
    html = Template(asset("demo/browser/page.html")).substitute(
        title=escape(f"Shepard Explorer: {points.name}"),
        styles=asset("web/text.css") + asset("demo/browser/page.css"),
        archive=archive(content),
        script=bundle("demo/browser/main.js"),
    )
    return Demo(html.encode(), notes + left_out)
