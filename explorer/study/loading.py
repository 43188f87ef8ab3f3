"""Turning a file's bytes into a source. Nothing here takes a path, so no visitor can name one."""

import dataclasses
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from explorer.data.export.script import reading_arguments
from explorer.data.opening import with_options_for_work
from explorer.data.pointset import PointSet, default_axis_names, locked
from explorer.data.reading.formats.detect import read_table
from explorer.data.reading.options import ReadOptions
from explorer.data.reading.points import to_points
from explorer.data.reading.table import Table
from explorer.data.work import is_work, load_work
from explorer.engine.arrays import Floats
from explorer.engine.errors import InputError
from explorer.engine.runtime.jobs import checkpoint
from explorer.study.advice import open_points
from explorer.study.links import restore
from explorer.study.settings import OWN
from explorer.study.source import LISTED, DataFile, Source
from explorer.study.state import State

# Saved work has these keys beside the settings.
BOX_KEY = "box"  # the data's box, which may be wider than the nodes after edits
ORIGIN_KEY = "origin"  # the built-in data whose true function the edited points still have
FILE_KEY = "read_from"  # only in the work that a browser keeps, as its user still has the file
PASTED = "pasted points"


class Loaded(NamedTuple):
    source: Source
    settings: dict[str, object] | None = None  # the settings, if the file is saved work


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
    file = _checked_file(settings.pop(FILE_KEY, None))
    box, origin = settings.pop(BOX_KEY, None), settings.pop(ORIGIN_KEY, None)
    made = built_in_points(settings | {"data": origin}) if origin and origin != LISTED else None
    if made is None or made.dimensions != points.dimensions:
        made, origin = None, LISTED if origin == LISTED else None
    elif settings.get("data") != OWN and not same_points(made, points):
        settings["data"] = OWN  # Newer libraries may generate other points than were saved.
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


def built_in_points(settings: Mapping[str, object]) -> PointSet | None:
    """Return the built-in points that flat settings describe, or None if they describe none."""
    trial = State()
    restore(trial, settings)
    try:
        return trial.source.points if trial.settings.data == settings["data"] else None
    except InputError:
        return None


def same_points(one: PointSet, other: PointSet) -> bool:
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
        open_points(state, loaded.source)
        return
    state.load(loaded.source)
    if problems := restore(state, loaded.settings):
        state.notice = " ".join(["Some saved settings could not be used:", *problems])
