"""From a file's bytes to a source, and back. No path is taken, so no visitor can name one."""

import dataclasses
from typing import Any, NamedTuple

import numpy as np

from explorer.data.export.script import reading_arguments, script
from explorer.data.pointset import PointSet, default_axis_names
from explorer.data.reading.formats.detect import read_table
from explorer.data.reading.options import ReadOptions
from explorer.data.reading.points import to_points
from explorer.data.reading.table import Table
from explorer.data.synthetic.generators import LAYOUTS
from explorer.data.work import is_work, load_work, safe_stem, save_work, work_name
from explorer.engine.arrays import Floats
from explorer.engine.errors import DimensionError, InputError
from explorer.engine.runtime.jobs import checkpoint
from explorer.study.links import flatten, restore
from explorer.study.scene import Scene
from explorer.study.settings import OWN
from explorer.study.source import Source, built_in_source
from explorer.study.state import DEFAULTS, State

# Saved beside the settings: the box, which edits may leave wider than the nodes, and the
# built-in data whose truth the edited points still have.
_BOX, _ORIGIN = "box", "origin"
PASTED = "pasted points"


class Loaded(NamedTuple):
    source: Source
    settings: dict[str, Any] | None = None  # those of saved work


def from_table(table: Table, options: ReadOptions) -> Loaded:
    checkpoint("Reading the file")
    reading = to_points(table, options)
    points, names = reading.points, default_axis_names(reading.points.dimensions)
    if not any(map(table.is_named, (*points.axis_names, points.value_name))):
        points = dataclasses.replace(points, axis_names=names, value_name="value")
    return Loaded(Source.of(points, table, reading._replace(points=points)))


def from_bytes(name: str, content: bytes, options: ReadOptions) -> Loaded:
    if is_work(content):
        return from_work(content)
    return from_table(read_table(content, name, options), options)


def from_work(content: bytes) -> Loaded:
    points, settings = load_work(content)
    if points.dimensions < 2:
        raise DimensionError("The maps need at least two coordinates, and this file has one.")
    box, origin = settings.pop(_BOX, None), settings.pop(_ORIGIN, None)
    made = _rebuilt(settings | {"data": origin}) if origin else None
    if made is None or made.dimensions != points.dimensions:
        made = origin = None
    elif settings.get("data") != OWN and not _same(made, points):
        settings["data"] = OWN  # a newer library generates other points; the saved ones count
    whole = dataclasses.replace(points.whole or points, truth=made.truth if made else None)
    points = whole.without(points.left_out)
    return Loaded(
        Source.of(points, box=_checked_box(box, points.dimensions), origin=origin), settings
    )


def _rebuilt(settings: dict[str, Any]) -> PointSet | None:
    trial = State()
    restore(trial, settings)
    try:
        return (
            built_in_source(trial.settings).load()
            if trial.settings.data == settings["data"]
            else None
        )
    except InputError:
        return None


def _same(one: PointSet, other: PointSet) -> bool:
    return np.array_equal(one.points, other.points) and np.array_equal(one.values, other.values)


def _checked_box(box: object, dimensions: int) -> tuple[Floats, Floats] | None:
    try:
        corners = np.array(box, float)
    except (TypeError, ValueError):
        return None
    sound = corners.shape == (2, dimensions) and (np.abs(corners) < 1e100).all()
    return (corners[0], corners[1]) if sound and (corners[0] < corners[1]).all() else None


def show(state: State, loaded: Loaded) -> None:
    state.notice = ""
    if not loaded.settings:
        state.open(loaded.source)
        return
    state.load(loaded.source)
    if problems := restore(state, loaded.settings):
        state.notice = " ".join(["Some saved settings could not be used:", *problems])


def work_file(scene: Scene) -> dict[str, bytes]:
    source = scene.source
    extra = {_BOX: [source.lower.tolist(), source.upper.tolist()], _ORIGIN: source.origin}
    return {work_name(scene.points): save_work(scene.points, flatten(scene.settings) | extra)}


def script_files(scene: Scene) -> dict[str, bytes]:
    """The script and, for points in no file of the user's, the saved work that it reads."""
    settings, reading, points = scene.settings, scene.source.reading, scene.points
    files, keywords = {}, {}
    whole, origin = points.whole or points, scene.source.origin
    built_in = origin and _rebuilt(flatten(settings) | {"data": origin})
    data, left_out = (
        origin if origin and built_in and _same(built_in, whole) else OWN,
        points.left_out,
    )
    if data in LAYOUTS:
        call = "generate", data
        names = ("count", "function", "dimensions", "seed", "noise", "degree")
        keywords = {
            name: getattr(settings, name)
            for name in names
            if name in names[:2] or getattr(settings, name) != getattr(DEFAULTS, name)
        }
    elif data != OWN:
        call = "load_example", data
    elif reading and reading.points is whole and points.name != PASTED:
        call, keywords = ("read_points", points.name), reading_arguments(reading.options)
    else:
        call, files = ("read_points", work_name(points)), work_file(scene)
        left_out = ()  # the saved work leaves them out
    code = script(
        *call,
        keywords,
        settings.method,
        settings.gradients,
        scene.axes,
        scene.at,
        settings.log,
        left_out,
    )
    if points.left_out:
        numbers = points.left_out if whole.rows is None else whole.rows[list(points.left_out)]
        kind = "nodes" if whole.rows is None else "rows of the file"
        code += f"\n# These {kind} are left out: {', '.join(map(str, numbers))}.\n"
    return {f"{safe_stem(points.name)}-surface.py": code.encode()} | files
