"""Helpers shared by the GIS formats, which turn a layer of points with attributes into a table."""

import struct
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from explorer.data.crs import crs_name, parse_crs
from explorer.data.errors import counted, quoted
from explorer.data.reading.formats.numbers import column_of
from explorer.data.reading.formats.packing import require_table_size
from explorer.data.reading.table import Column, Table, coordinate_column
from explorer.engine.errors import ParameterError

_POINT, _MULTIPOINT = 1, 4
Place = Sequence[float]  # x, y and perhaps a height


def attribute_column(cells: np.ndarray | pd.Series, decimal: str | None) -> Column:
    series = pd.Series(cells).reset_index(drop=True)
    if series.dtype.kind in "Mmb":  # dates and booleans are not measurements
        return Column(series.astype(str).astype(object), None)
    if series.dtype.kind not in "fiu":
        series = series.astype(object).map(_hashable, na_action="ignore")
    return column_of(series, decimal or ".", bool(decimal))


def _hashable(cell: object) -> object:
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    return cell if type(cell) in (int, float, str) else str(cell)


def layer_table(
    name: str,
    places: Sequence[Sequence[Place]],
    attributes: Mapping[str, np.ndarray | pd.Series],
    crs: object,
    decimal: str | None,
    axes: Sequence[str] | None = None,
) -> Table:
    """Build a table with one row per point. `places` lists the points of each feature."""
    counts = np.array([len(each) for each in places], int)
    require_table_size(int(counts.sum()), len(attributes) + 3)
    found = np.array([[*p[:3], np.nan][:3] for each in places for p in each], float).reshape(-1, 3)
    owners = np.repeat(np.arange(len(places)), counts)
    empty = int((counts == 0).sum())
    notes = [f"Left out {counted(empty, 'feature')} without a point."] if empty else []
    stated, degrees = stated_crs(crs, notes)
    columns = [coordinate_column(found[:, k], k, degrees) for k in (0, 1)]
    if np.isfinite(found[:, 2]).any():  # a height is the value only if nothing else is
        columns.append(replace(Column.of(found[:, 2]), last_resort=True))
    axes = axes or (("longitude", "latitude", "height") if degrees else ("x", "y", "height"))
    labels = [*axes[: len(columns)], *attributes]
    columns += [attribute_column(pd.Series(a).iloc[owners], decimal) for a in attributes.values()]
    return Table(name, labels, columns, tuple(notes), crs=stated)


def stated_crs(crs: object, notes: list[str]) -> tuple[str | None, bool]:
    """Return a reference system's name (None if unknown) and whether it is in degrees."""
    try:
        return (crs_name(crs), parse_crs(crs).is_geographic) if crs else (None, False)
    except ParameterError:
        notes.append(f"The file's reference system, {quoted(crs)}, is not known.")
        return None, False


def places_in_wkb(geometries: Iterable[bytes | None]) -> list[list[Place]]:
    return [_places(blob, 0)[0] if blob else [] for blob in geometries]


def _places(blob: bytes, at: int) -> tuple[list[Place], int]:
    """Parse an ISO or extended WKB point or multipoint. Return its points and its end offset."""
    order = "<" if blob[at] else ">"
    (code,) = struct.unpack_from(f"{order}I", blob, at + 1)
    extra, kind = divmod(code & 0xFFFF, 1000)
    height, measure = bool(code >> 31 or extra % 2), bool(code >> 30 & 1 or extra > 1)
    at += 5 + 4 * (code >> 29 & 1)
    if kind == _POINT:
        numbers = struct.unpack_from(f"{order}{2 + height + measure}d", blob, at)
        return [numbers[: 2 + height]], at + 8 * len(numbers)
    places: list[Place] = []
    if kind == _MULTIPOINT:
        (count,), at = struct.unpack_from(f"{order}I", blob, at), at + 4
        for _ in range(count):
            more, at = _places(blob, at)
            places += more
    return places, at
