"""A table in the form that saved work holds: a description for JSON, and arrays by name.

The keys here are a part of the format, so they do not follow the names of `Table`'s fields.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from explorer.data.errors import printable
from explorer.data.reading.formats.packing import require_table_size
from explorer.data.reading.names import Axis
from explorer.data.reading.table import Column, Table
from explorer.engine.arrays import Floats

Stored = dict[str, Any]


def stored_table(table: Table) -> tuple[Stored, dict[str, Floats]]:
    """Return the description and the arrays. A column's arrays are named by its position."""
    columns = []
    arrays: dict[str, Any] = {}
    for position, (label, column) in enumerate(zip(table.labels, table.contents, strict=True)):
        stored: Stored = {
            "label": label,
            "words": column.words,
            "note": column.note,
            "ambiguity": column.ambiguity,
            "unit": column.unit,
            "axis": column.axis and tuple(column.axis),
            "last_resort": column.last_resort,
            "is_identifier": column.is_identifier,
            "is_vertical": column.is_vertical,
            "is_measurement": column.is_measurement,
            "is_half_of_pair": column.is_half_of_pair,
        }
        own = {"numbers": column.numbers, "limits": column.limits}
        if not _are_its_numbers(column):
            codes, distinct = pd.factorize(column.cells)
            own["cells"], stored["entries"] = codes, list(map(_as_json, distinct))
        stored["arrays"] = [name for name, array in own.items() if array is not None]
        arrays |= {f"{position}-{name}": own[name] for name in stored["arrays"]}
        columns.append(stored)
    about = {"name": table.name, "rows": table.row_count, "notes": table.notes, "crs": table.crs}
    return about | {"columns": columns}, arrays


def restored_table(stored: Stored, array_named: Callable[[str], Floats]) -> Table:
    """Undo `stored_table`. Damaged content raises one of Python's own exceptions."""
    rows, columns = int(stored["rows"]), []
    require_table_size(rows, len(stored["columns"]))
    for position, each in enumerate(stored["columns"]):
        arrays = {name: array_named(f"{position}-{name}").reshape(rows) for name in each["arrays"]}
        if "cells" in arrays:
            entries = np.array([*map(_as_json, each["entries"]), np.nan], object)
            cells = pd.Series(entries[arrays["cells"].astype(np.int64)], dtype=object)
        else:
            cells = pd.Series(arrays["numbers"], copy=False)
        columns.append(
            Column(
                cells,
                arrays.get("numbers"),
                words=tuple(map(printable, each["words"])),
                note=printable(each["note"]),
                ambiguity=printable(each["ambiguity"]),
                unit=printable(each["unit"]),
                limits=arrays.get("limits"),
                axis=Axis(*each["axis"]) if each["axis"] else None,
                last_resort=bool(each["last_resort"]),
                is_identifier=bool(each.get("is_identifier")),
                is_vertical=bool(each.get("is_vertical")),
                is_measurement=bool(each.get("is_measurement")),
                is_half_of_pair=bool(each.get("is_half_of_pair")),
            )
        )
    return Table(
        printable(stored["name"]),
        [str(each["label"]) for each in stored["columns"]],
        columns,
        notes=tuple(map(printable, stored["notes"])),
        crs=str(stored["crs"]) if stored["crs"] else None,
    )


def stored_size(table: Table) -> int:
    """Return about how many bytes the table takes in saved work, before it is compressed."""
    return sum(
        table.row_count * (8 if column.cells.dtype.kind in "fiu" else 32)
        for column in table.contents
    )


def _are_its_numbers(column: Column) -> bool:
    return (
        column.numbers is not None
        and column.cells.dtype.kind in "fiu"
        and np.array_equal(column.cells, column.numbers, equal_nan=True)
    )


def _as_json(cell: object) -> object:
    plain = cell.item() if isinstance(cell, np.generic) else cell
    return plain if type(plain) in (int, float, str) else str(plain)
