"""Readers that give one row per grid cell: for matrices with axes, ESRI ASCII and Surfer DSAA."""

import re

import numpy as np

from explorer.data.errors import FileError
from explorer.data.reading.formats.packing import damage_reported, require_table_size
from explorer.data.reading.formats.parsed import Parsed, number_field
from explorer.data.reading.notes import Notes
from explorer.engine.arrays import Floats

ESRI_START = re.compile(rb"\s*n(cols|rows)\s+[0-9]+\s+[a-z]", re.IGNORECASE)
_ESRI_ENTRY = re.compile(rb"\s*(?!nan)([a-z_]+)[ \t]+(\S+)", re.IGNORECASE)


def unfolded(
    x: Floats,
    y: Floats,
    layers: dict[str, Floats],
    notes: Notes,
    axes: tuple[str, str] = ("x", "y"),
) -> Parsed:
    """Return one row per grid cell. Each layer has the shape (len(y), len(x))."""
    require_table_size(len(x) * len(y), 2 + len(layers))
    columns = [np.tile(x, len(y)), np.repeat(y, len(x)), *(a.ravel() for a in layers.values())]
    notes.add(f"Read each cell of a {len(x):,} × {len(y):,} grid as a point.")
    return Parsed([*map(number_field, [*axes, *layers], columns)])


def read_esri(content: bytes, notes: Notes) -> Parsed:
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
    return unfolded(axes[0], axes[1], {"value": values}, notes)


def read_surfer(content: bytes, notes: Notes) -> Parsed:
    with damage_reported("Surfer grid"):
        _, *header, rest = content.split(None, 9)
        columns, rows, left, right, bottom, top = map(float, header[:6])
        values = _cells(rest, int(rows), int(columns))
    x, y = np.linspace(left, right, int(columns)), np.linspace(bottom, top, int(rows))
    return unfolded(x, y, {"value": values}, notes)


def _cells(text: bytes, rows: int, columns: int) -> Floats:
    require_table_size(rows * columns, 3)
    words = text.replace(b",", b".").split(None, rows * columns)
    if len(words) != rows * columns:
        raise FileError(
            f"The grid's header promises {columns:,} × {rows:,} cells, but the file has "
            f"{'fewer' if len(words) < rows * columns else 'more'}. Save or download it again."
        )
    return np.array(words, float).reshape(rows, columns)
