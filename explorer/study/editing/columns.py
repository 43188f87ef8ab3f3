"""Switching to another column or date of the same file, while the rest of the work stays."""

from typing import Any, Literal

import numpy as np

from explorer.data.opening import left_out_rows, without_rows
from explorer.data.reading.names import is_id_or_date
from explorer.data.reading.table import cell_texts
from explorer.study.scene import Scene
from explorer.study.settings import ON_THE_MAP
from explorer.study.source import Source
from explorer.study.state import State

_MOST_ENTRIES = 500
# These would otherwise be reset when the other column has values at other places.
_KEPT = ("across", "up", "vertical", "exaggeration", "crs", "cell_size")


def value_columns(source: Source) -> list[str]:
    """Return the columns that could be mapped at the same places, with the present one."""
    table, options = source.table, source.read_options
    if table is None:
        return []
    taken = {
        options.x,
        options.y,
        *(options.extra or ()),
        *options.gradients,
        filter_column(source),
    }
    return [
        name
        for name in table.numeric_columns
        if name == options.value or not (name in taken or is_id_or_date(name))
    ]


def filter_column(source: Source) -> str | None:
    """Return the column, such as a date, that tells apart rows at the same place."""
    if source.table is None or source.reading is None:
        return None
    offered = (offer.options.get("where") for offer in source.reading.offers)
    where = str(source.read_options.where or next(filter(None, offered), ""))
    label = where.partition("=")[0].casefold()
    return next((name for name in source.table.columns if name.casefold() == label), None)


def filter_entries(source: Source) -> list[str]:
    """Return the entries of `filter_column`, in the order of the file."""
    if source.table is None or (name := filter_column(source)) is None:
        return []
    return [each for each in cell_texts(source.table.column(name)).unique() if each][:_MOST_ENTRIES]


def has_other_edits(source: Source) -> bool:
    """Return True if nodes were moved, added, deleted or given other values."""
    return bool(source.reading and source.reading.points.checksum != source.all_points.checksum)


def is_other_column(old: Source, new: Source) -> bool:
    """Return True if two sources have the same table and the same coordinates."""

    def axes(source: Source) -> object:
        options = source.read_options
        return options.x, options.y, options.extra or (), source.frame.kind

    return old.table is not None and old.table is new.table and axes(old) == axes(new)


def show_other_column(state: State, new: Source, **changes: object) -> None:
    """Show `new`, with the present method, masks, site, view and left-out rows."""
    scene, old = state.scene, state.source
    rows = left_out_rows(old.points) | old.absent_rows
    if not scene.settings.keep_left_out:
        rows = frozenset()
    points = without_rows(new.points, rows)
    new = new.with_points(
        points,
        boundary=old.boundary,
        validation=old.validation,
        absent_rows=rows - left_out_rows(points),
        value_settings=old.value_settings,
    )
    kept = {name: getattr(scene.settings, name) for name in _KEPT} | _same_places(scene, new)
    if distance := scene.mask.distance:
        kept["reach"] = (
            scene.settings.reach if new.extent == old.extent else min(1.0, distance / new.extent)
        )
    if new.value_name != old.value_name:  # The reason for a suggestion was about the old column.
        state.advice = state.advice.about_masks_only()
    state.load(new, **kept | changes)


def _same_places(scene: Scene, new: Source) -> dict[str, Any]:
    """Return the view, probe and slice. A projection's centre moves when the points change."""
    settings, plane, old = scene.settings, scene.slice, scene.source

    def moved(points: np.ndarray) -> np.ndarray:
        return (
            points if new.frame == old.frame else new.frame.to_plane(old.frame.from_plane(points))
        )

    places: dict[str, Any] = {}
    for name in ON_THE_MAP:
        # A view lists both x and then both y, while the others list one place after another.
        order: Literal["C", "F"] = "F" if name.endswith("view") else "C"
        places[name] = given = getattr(settings, name)
        if given and new.frame != old.frame and not plane.is_line:
            corners = np.reshape(given, (-1, 2), order=order)
            places[name] = tuple(plane.flatten(moved(plane.lift(corners))).ravel(order).tolist())
    if old.dimensions > 2:
        places["at"] = tuple(moved(plane.at[None])[0].tolist())
    return places
