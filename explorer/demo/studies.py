"""One set of points in the demo, with the methods and the parameters' values that it offers."""

import dataclasses
from collections.abc import Collection, Iterable
from itertools import product
from typing import Any

import numpy as np

from explorer.demo.archive import Tree
from explorer.demo.blends import about_the_data, grid_over, stored_fit
from explorer.demo.frames import stored_frame
from explorer.engine.errors import InputError
from explorer.engine.method import Method
from explorer.engine.parameters import ParameterValue
from explorer.engine.runtime.jobs import part_of
from explorer.study.box import Screen
from explorer.study.scene import Browser, Scene
from explorer.study.scoring.sweep import sweepable
from explorer.study.state import DEFAULTS
from explorer.web.maths import typeset

MOST_LIVE_NODES = 2000
_MOST_NODES_WITH_ALL_STOPS = 600
_SIDE, _SHARPNESS = 360, 0.66  # A stored picture's side in pixels, and its raster cells per pixel.
_COORDINATE_POINTS = 25
# The choices of each display setting that the browser can draw, besides the default.
_LIVE_DISPLAY = {
    "shading": (),
    "contours": (),
    "error": ("log",),
    "weight": ("linear", "local"),
}

Stops = dict[str, list[ParameterValue]]


def on_demo_screen(scene: Scene) -> Scene:
    box = scene.slice.data_box
    stretch = min(max(box.width / box.height, 1 / 3), 3) ** 0.5
    screen = Screen(_SIDE * stretch, _SIDE / stretch, _SHARPNESS)
    settings = dataclasses.replace(scene.settings, present=False, tool="probe")
    return Scene(settings, scene.source, Browser(screen, Screen(_SIDE, _SIDE, _SHARPNESS)))


def with_live_display(scene: Scene) -> Scene:
    undrawable = (
        name for name, also in _LIVE_DISPLAY.items() if getattr(scene.settings, name) not in also
    )
    return scene.changed(**{name: getattr(DEFAULTS, name) for name in undrawable})


def can_be_live(scene: Scene) -> bool:
    small = len(scene.points.values) <= MOST_LIVE_NODES
    plane = scene.source.dimensions == 2 and scene.slice.axes == (0, 1)
    return small and plane and with_live_display(scene).settings == scene.settings


def study(scene: Scene, methods: Iterable[Method], labels: Collection[str] | None = None) -> Tree:
    """Return all that the demo stores for these points. `labels` names the parameters to offer."""
    usable = [each for each in methods if not each.dimension_refusal(scene.source.dimensions)]
    offered = {}
    for done, method in enumerate(usable):
        with part_of("Making the demo", done / len(usable), (done + 1) / len(usable)):
            offered[method.key] = _stored_method(scene.changed(method=method), labels)
    plane, whole = scene.slice, scene.slice.overview(scene.settings.extrapolate)
    limits = whole.scaled(3)
    own = scene.source.frame.from_plane(plane.lift(grid_over(limits, _COORDINATE_POINTS)))
    own = own[:, plane.axes].T.reshape(2, _COORDINATE_POINTS, -1)
    if plane.globe:
        own[0] = (own[0] - plane.globe.longitude + 180) % 360 + plane.globe.longitude - 180
    return {
        "methods": offered,
        "count": len(scene.points.values),
        "box": scene.slice.data_box,
        "whole": whole,
        "limits": limits,
        "coordinates": list(own),
        "labels": plane.axis_labels,
        "inDegrees": bool(plane.globe),
        "data": about_the_data(scene) if any(each["live"] for each in offered.values()) else None,
    }


def opening(scene: Scene) -> Tree:
    """Return the settings with which a study is first shown."""
    settings, method = scene.settings, scene.settings.method
    names = ("piece", "view", "linked", "error", "weight")
    return {name: getattr(settings, name) for name in names} | {
        "method": method.key,
        "parameters": dataclasses.asdict(method),
        "maps": scene.maps,
        "focus": scene.slice.flatten(scene.selection.point[None])[0].tolist(),
    }


def _stored_method(scene: Scene, labels: Collection[str] | None) -> Tree:
    method = scene.settings.method
    live = method.is_blend and can_be_live(scene)
    stops = _live_stops(scene, labels) if live else _frame_stops(scene, labels)
    made: dict[str, Tree] = {}  # keyed by setting, because a parameter may have no effect
    entries = []
    for values in product(*stops.values()):
        other = method.replace(**dict(zip(stops, values, strict=True)))
        if other.setting not in made:
            made[other.setting] = _entry(scene.changed(method=other), live)
        entries.append(list(made).index(other.setting))
    controls = [
        {
            "name": name,
            "label": declared.label,
            "help": declared.help,
            "onlyWhen": dict(declared.only_when),
            "stops": stops.get(name),
            "titles": [_title(value, declared.none_means) for value in stops.get(name, ())],
            "slider": declared.slider,
            "high": declared.high,
        }
        for name, declared in method.parameters().items()
        if name in stops or (live and name == "mu")
    ]
    return {
        "title": method.title,
        "summary": method.summary,
        "formula": typeset(method.formula),
        "live": live,
        "parameters": dataclasses.asdict(method),
        "controls": controls,
        "axes": list(stops),  # `entries` runs over their stops, the last fastest
        "entries": entries,
        "stored": list(made.values()),
    }


def _entry(scene: Scene, live: bool) -> Tree:
    try:
        return stored_fit(scene, _stops(scene, "mu", 4)) if live else stored_frame(scene)
    except InputError as refusal:
        return {"refusal": str(refusal)}


def _live_stops(scene: Scene, labels: Collection[str] | None) -> Stops:
    method, many = scene.settings.method, len(scene.points.values) > _MOST_NODES_WITH_ALL_STOPS
    stops: Stops = {}
    for name, declared in method.parameters().items():
        if name != "mu" and (labels is None or declared.label in labels):
            values = _stops(scene, name, 3 if many and stops else 6, lowest=not stops)
            stops[name] = [each for each in values if method.replace(**{name: each}).is_blend]
    return {name: values for name, values in stops.items() if len(values) > 1}


def _frame_stops(scene: Scene, labels: Collection[str] | None) -> Stops:
    method, count = scene.settings.method, len(scene.points.values)
    declared = method.parameters()
    names = sorted(sweepable(method), key=lambda name: (declared[name].advanced, name != "mu"))
    if labels is not None:
        names = [name for name in names if declared[name].label in labels]
    most = (6, 3) if count <= MOST_LIVE_NODES else (4, 2) if count <= 20_000 else (3,)
    return {name: _stops(scene, name, size) for name, size in zip(names, most, strict=False)}


def _stops(scene: Scene, name: str, most: int, lowest: bool = False) -> list[Any]:
    """Return at most `most` values of a parameter, including its present value."""
    method = scene.settings.method
    present, usual = getattr(method, name), method.parameters()[name].sweep_on(scene.source.extent)
    others = [each for each in usual if each != present]
    if lowest:  # a fit grows with the square of its degree
        others = others[: most - 1]
    elif len(others) >= most:
        spread = np.linspace(0, len(others) - 1, most - 1) if most > 2 else [len(others) // 2]
        others = [others[round(place)] for place in spread]
    return sorted([present, *others], key=lambda each: (each is None, each))


def _title(value: ParameterValue, none_means: str | None) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    text = f"{value:g}" if isinstance(value, float) else str(none_means if value is None else value)
    return text.capitalize()
