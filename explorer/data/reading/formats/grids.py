"""Readers that give one row per grid cell: for matrices with axes, ESRI ASCII and Surfer DSAA."""

import dataclasses
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from explorer.data.errors import FileError
from explorer.data.reading.formats.numbers import column_of
from explorer.data.reading.formats.packing import damage_reported, require_table_size
from explorer.data.reading.table import Column, Table
from explorer.engine.arrays import Floats

ESRI_START = re.compile(rb"\s*n(cols|rows)\s+[0-9]+\s+[a-z]", re.IGNORECASE)
_ESRI_ENTRY = re.compile(rb"\s*(?!nan)([a-z_]+)[ \t]+(\S+)", re.IGNORECASE)


def unfolded(
    name: str,
    x: Floats,
    y: Floats,
    layers: dict[str, Floats],
    notes: Sequence[str] = (),
    axes: tuple[str, str] = ("x", "y"),
) -> Table:
    """Return a table with one row per grid cell. Each layer has the shape (len(y), len(x))."""
    require_table_size(len(x) * len(y), 2 + len(layers))
    columns = [np.tile(x, len(y)), np.repeat(y, len(x)), *(a.ravel() for a in layers.values())]
    note = f"Read each cell of a {len(x):,} × {len(y):,} grid as a point."
    return Table(name, [*axes, *layers], [*map(Column.of, columns)], (note, *notes))


def unfolded_matrix(table: Table, decimal: str | None) -> Table:
    """Return one row per cell of a table whose header holds x and whose first column holds y."""
    x = column_of(pd.Series(table.labels[1:], dtype=object), decimal or ".").numbers
    gaps = np.full(table.row_count, np.nan)
    y, *columns = (table.numbers(n) if n in table.numeric_columns else gaps for n in table.columns)
    assert x is not None
    notes = ["The top row is x, and the first column is y.", *table.notes]
    grid = unfolded(table.name, x, y, {"value": np.column_stack(columns)}, notes)
    return dataclasses.replace(grid, sheets=table.sheets)


def read_esri(content: bytes, name: str) -> Table:
    header, at = {}, 0
    with damage_reported("ESRI ASCII grid"):
        while entry := _ESRI_ENTRY.match(content, at):
            header[entry[1].decode().lower()], at = float(entry[2].replace(b",", b".")), entry.end()
        values = _cells(content[at:], int(header["nrows"]), int(header["ncols"]))[::-1]
        axes = []
        for axis, count in zip("xy", values.shape[::-1], strict=True):
            step = header.get("cellsize") or header[f"d{axis}"]
            corner = header.get(f"{axis}llcorner")
            first = header[f"{axis}llcenter"] if corner is None else corner + step / 2
            axes.append(first + step * np.arange(count))
    values[np.isclose(values, header.get("nodata_value", -9999), rtol=1e-7, atol=0)] = np.nan
    return unfolded(name, axes[0], axes[1], {"value": values})


def read_surfer(content: bytes, name: str) -> Table:
    with damage_reported("Surfer grid"):
        _, *header, rest = content.split(None, 9)
        columns, rows, left, right, bottom, top = map(float, header[:6])
        values = _cells(rest, int(rows), int(columns))
    x, y = np.linspace(left, right, int(columns)), np.linspace(bottom, top, int(rows))
    return unfolded(name, x, y, {"value": values})


def _cells(text: bytes, rows: int, columns: int) -> Floats:
    require_table_size(rows * columns, 3)
    words = text.replace(b",", b".").split(None, rows * columns)
    if len(words) != rows * columns:
        raise FileError(
            f"The grid's header promises {columns:,} × {rows:,} cells, but the file has "
            f"{'fewer' if len(words) < rows * columns else 'more'}. Save or download it again."
        )
    return np.array(words, float).reshape(rows, columns)
