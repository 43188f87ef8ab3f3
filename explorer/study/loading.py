"""Turning a file's bytes into a source. Nothing here takes a path, so no visitor can name one."""

import dataclasses
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from explorer.data.errors import quoted
from explorer.data.export.script import reading_arguments
from explorer.data.opening import (
    ABSENT_ROWS_KEY,
    absent_rows,
    column_changes,
    with_options_for_work,
    without_column_choice,
)
from explorer.data.pointset import PointSet, default_axis_names, locked
from explorer.data.reading.formats.detect import read_table
from explorer.data.reading.options import ReadOptions
from explorer.data.reading.points import to_points
from explorer.data.reading.table import Table
from explorer.data.work import Survey, is_work, load_work
from explorer.engine.arrays import Floats
from explorer.engine.errors import InputError
from explorer.engine.runtime.jobs import checkpoint
from explorer.study.advice import open_points
from explorer.study.editing.columns import show_other_column
from explorer.study.editing.site import with_boundary_of
from explorer.study.links import flatten, restore
from explorer.study.settings import OF_THE_VALUE, OPTIONS, OWN
from explorer.study.source import LISTED, DataFile, Source
from explorer.study.state import State

# Saved work has these keys beside the settings.
BOX_KEY = "box"  # the data's box, which may be wider than the nodes after edits
ORIGIN_KEY = "origin"  # the built-in data whose true function the edited points still have
FILE_KEY = "read_from"  # only in the work that a browser keeps, as its user still has the file
VALUE_SETTINGS_KEY = "value_settings"  # the titles and limits of the columns that are not mapped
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
    """Open saved work. The options may choose another of its columns, or a reference system."""
    points, settings, survey = load_work(content)
    if options:
        points = with_options_for_work(points, without_column_choice(options, survey))
        if options.crs:
            settings["crs"] = points.crs
    remembered = {
        "absent_rows": absent_rows(settings),
        "value_settings": _checked_value_settings(settings.pop(VALUE_SETTINGS_KEY, None)),
    }
    settings.pop(ABSENT_ROWS_KEY, None)
    source = _with_survey(_saved_source(points, settings), survey).changed(**remembered)
    if not (options and (changes := column_changes(survey, options))):
        return Loaded(source, settings)
    state = State()
    show(state, Loaded(source, settings))
    show_other_column(state, other_column(source, **changes), crs=points.crs or "")
    return Loaded(state.source, dict(flatten(state.settings)))


def other_column(source: Source, **changes: Any) -> Source:
    """Read the source's table again, with these changes to the read options."""
    assert source.table is not None
    return from_table(source.table, dataclasses.replace(source.read_options, **changes)).source


def _with_survey(source: Source, survey: Survey) -> Source:
    if survey.boundary:
        survey.boundary.require_suits(source.points)
    source = source.changed(boundary=survey.boundary, validation=survey.validation)
    if survey.table is None or survey.options is None:
        return source
    try:
        reading = to_points(survey.table, survey.options)
    except InputError:  # A later reader may refuse the table, and the saved points must still open.
        return source
    if reading.points.checksum == source.points.checksum:
        reading = reading._replace(points=source.points)
    return source.changed(table=survey.table, reading=reading)


def _checked_value_settings(stored: object) -> dict[str, dict[str, object]]:
    checked = {}
    for value_name, settings in stored.items() if isinstance(stored, dict) else ():
        with suppress(InputError, KeyError, TypeError):
            checked[value_name] = {key: OPTIONS[key].check(settings[key]) for key in OF_THE_VALUE}
    return checked


def _saved_source(points: PointSet, settings: dict[str, Any]) -> Source:
    """Return the source of saved points, and take the keys that describe it out of `settings`."""
    file = _checked_file(settings.pop(FILE_KEY, None))
    box, origin = settings.pop(BOX_KEY, None), settings.pop(ORIGIN_KEY, None)
    made = built_in_points(settings | {"data": origin}) if origin and origin != LISTED else None
    if made is None or made.dimensions != points.dimensions:
        made, origin = None, LISTED if origin == LISTED else None
    elif settings.get("data") != OWN and not same_points(made, points):
        settings["data"] = OWN  # Newer libraries may generate other points than were saved.
    whole = dataclasses.replace(points.whole or points, truth=made.truth if made else None)
    points = whole.without(points.left_out)
    return Source.of(points, box=_checked_box(box, points.dimensions), origin=origin, file=file)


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
        earlier = state.own if state.settings.data == OWN else None
        open_points(state, with_boundary_of(earlier, loaded.source))
        state.notice = state.notice or _site_notice(earlier, state.source)
        return
    state.load(loaded.source)
    if problems := restore(state, loaded.settings):
        state.notice = " ".join(["Some saved settings could not be used:", *problems])


def show_other_reading(state: State, source: Source) -> None:
    """Show the open file as it was read with other options, which may call for another method."""
    state.notice = ""
    show_other_column(state, source, to_suggest=() if state.method_is_chosen else ("method",))


def _site_notice(earlier: Source | None, source: Source) -> str:
    sentences = []
    if earlier and earlier.boundary:
        fate = "was kept" if source.boundary else "does not suit these points, and was removed"
        sentences.append(f"The boundary {quoted(earlier.boundary.name)} {fate}.")
    if earlier and earlier.validation:
        sentences.append("The validation points belonged to the earlier data, and were removed.")
    return " ".join(sentences)
