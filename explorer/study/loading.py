"""From a file's bytes to a source, and back. No path is taken, so no visitor can name one."""

import dataclasses
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from explorer.data.crs import with_crs
from explorer.data.export.recipe import Recipe
from explorer.data.export.script import DataCall, reading_arguments, script
from explorer.data.pointset import PointSet, default_axis_names, locked
from explorer.data.reading.formats.detect import read_table
from explorer.data.reading.options import ReadOptions
from explorer.data.reading.points import to_points, with_options_for_work
from explorer.data.reading.table import Table
from explorer.data.synthetic.generators import LAYOUTS
from explorer.data.work import SUFFIX, is_work, load_work, safe_stem, save_work
from explorer.engine.arrays import Floats
from explorer.engine.errors import DimensionError, InputError
from explorer.engine.runtime.jobs import checkpoint
from explorer.study.links import flatten, restore
from explorer.study.scene import Scene
from explorer.study.settings import OWN
from explorer.study.source import DataFile, Source, built_in_source
from explorer.study.state import DEFAULTS, State

# Saved beside the settings: the box, which edits may leave wider than the nodes, and the
# built-in data whose truth the edited points still have.
_BOX, _ORIGIN = "box", "origin"
_FILE = "read_from"  # only in the work that a browser keeps, whose user still has that file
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
    points, file = locked(points), None
    if points.name != PASTED:
        file = DataFile(points.name, reading_arguments(reading.options), points.checksum)
    return Loaded(Source.of(points, table, reading._replace(points=points), file=file))


def from_bytes(name: str, content: bytes, options: ReadOptions) -> Loaded:
    if is_work(content):
        return from_work(content, options)
    return from_table(read_table(content, name, options), options)


def from_work(content: bytes, options: ReadOptions | None = None) -> Loaded:
    points, settings = load_work(content)
    if options:
        points = with_options_for_work(points, options)
        if options.crs:
            settings["crs"] = points.crs
    file = _checked_file(settings.pop(_FILE, None))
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
        Source.of(points, box=_checked_box(box, points.dimensions), origin=origin, file=file),
        settings,
    )


def _checked_file(stored: object) -> DataFile | None:
    """The keywords become code in a script, so only valid reading options are accepted."""
    match stored:
        case [str(name), dict(keywords), str(checksum)]:
            with suppress(TypeError, InputError):
                return DataFile(name, reading_arguments(ReadOptions(**keywords)), checksum)
    return None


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


def work_file(scene: Scene, names_its_file: bool = False) -> dict[str, bytes]:
    source = scene.source
    extra = {_BOX: [source.lower.tolist(), source.upper.tolist()], _ORIGIN: source.origin}
    content = save_work(
        scene.points,
        flatten(scene.settings) | extra | ({_FILE: source.file} if names_its_file else {}),
    )
    return {safe_stem(scene.points.name) + SUFFIX: content}


def exported_points(scene: Scene) -> PointSet:
    """Return the points with the reference system that was typed on the page, if one was."""
    return with_crs(scene.points, scene.settings.crs)


def recipe_of(scene: Scene) -> Recipe:
    settings = scene.settings
    through = tuple(scene.source.frame.from_plane(scene.at[None])[0].tolist())
    return Recipe(
        settings.method,
        settings.log,
        settings.gradients,
        scene.mask,
        scene.axes,
        through,
        settings.grid_size,
        settings.cell_size,
    )


def script_files(scene: Scene) -> dict[str, bytes]:
    """Return the script and, if no file of the user's holds these points, a file that does."""
    points, files = exported_points(scene), {}
    call = _built_in_call(scene) or _file_call(scene, points)
    if call is None:
        # The checksum keeps this name apart from work that the user saved earlier.
        name = f"{safe_stem(points.name)}-{points.checksum[:6]}{SUFFIX}"
        (files[name],) = work_file(scene).values()
        call = DataCall("read_points", name, {})
    code = script(call, points, recipe_of(scene))
    return {f"{safe_stem(points.name)}-surface.py": code.encode()} | files


def _built_in_call(scene: Scene) -> DataCall | None:
    """Return the call that makes these points, if they are built-in ones without edits."""
    settings, origin, left_out = scene.settings, scene.source.origin, scene.points.left_out
    built_in = origin and _rebuilt(flatten(settings) | {"data": origin})
    if not (origin and built_in and _same(built_in, scene.all_points)):
        return None
    if origin not in LAYOUTS:
        return DataCall("load_example", origin, {}, left_out)
    keywords = {"count": settings.count, "function": settings.function}
    for name in ("dimensions", "seed", "noise", "degree"):
        if getattr(settings, name) != getattr(DEFAULTS, name):
            keywords[name] = getattr(settings, name)
    return DataCall("generate", origin, keywords, left_out)


def _file_call(scene: Scene, points: PointSet) -> DataCall | None:
    """Return the call that reads these points, if they are those of a file without edits."""
    file = scene.source.file
    if file is None or file.checksum != scene.all_points.checksum:
        return None
    keywords = dict(file.keywords)
    if scene.settings.crs:
        # Left to a guess, a reference system in degrees could change how distances are measured.
        keywords |= {"crs": points.crs, "coordinates": points.frame.kind}
    return DataCall("read_points", file.name, keywords, points.left_out)
