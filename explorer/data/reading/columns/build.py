"""The steps that turn a parsed file into a table."""

from dataclasses import replace

import numpy as np
import pandas as pd

from explorer.data.reading.columns.coordinates import with_coordinates
from explorer.data.reading.columns.reference import with_reference_system
from explorer.data.reading.columns.values import column_of, typed_column
from explorer.data.reading.formats.grids import unfolded
from explorer.data.reading.formats.parsed import Parsed
from explorer.data.reading.notes import Notes
from explorer.data.reading.options import ReadOptions
from explorer.data.reading.table import Table


def build_table(parsed: Parsed, name: str, options: ReadOptions, notes: Notes) -> Table:
    """Type the columns, convert their coordinates to numbers, and apply the reference system."""
    table = _typed_table(parsed, name, options.decimal)
    if parsed.is_matrix:
        cells = _unfolded_matrix(table, options.decimal or parsed.decimal, notes)
        table = _typed_table(cells, name, None)
    table = with_coordinates(replace(table, crs=parsed.crs), notes)
    table = with_reference_system(table, parsed.axis_unit, options.crs, notes)
    return replace(
        table,
        notes=tuple(notes.texts),
        sheets=parsed.sheets,
        has_unread_arrays=parsed.has_unread_arrays,
    )


def _typed_table(parsed: Parsed, name: str, chosen_mark: str | None) -> Table:
    mark = chosen_mark or parsed.decimal
    columns = [typed_column(field, mark, forced=bool(chosen_mark)) for field in parsed.fields]
    return Table(name, [field.label for field in parsed.fields], columns)


def _unfolded_matrix(table: Table, decimal: str | None, notes: Notes) -> Parsed:
    """Return one row per cell of a table whose header holds x and whose first column holds y."""
    x = column_of(pd.Series(table.labels[1:], dtype=object), decimal or ".").numbers
    gaps = np.full(table.row_count, np.nan)
    y, *columns = (table.numbers(n) if n in table.numeric_columns else gaps for n in table.columns)
    assert x is not None
    cells = unfolded(x, y, {"value": np.column_stack(columns)}, notes)
    notes.add("The top row is x, and the first column is y.")
    return cells
