"""Excel workbooks. Formulas give their stored results, and are never run."""

import io
import warnings
from itertools import islice
from typing import Any

import pandas as pd

from explorer.data.errors import FileError, listed, quoted
from explorer.data.reading.formats.heading import find_heading, usual_width
from explorer.data.reading.formats.numbers import column_of
from explorer.data.reading.formats.packing import MAX_COLUMNS, damage_reported, require_table_size
from explorer.data.reading.table import Column, Table
from explorer.engine.runtime.jobs import checkpoint

_SAMPLE_ROWS = 100


def read_workbook(content: bytes, name: str, sheet: str | None, decimal: str | None) -> Table:
    from openpyxl import load_workbook  # slow to import

    with damage_reported("workbook"), warnings.catch_warnings(action="ignore"):
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = {each.title: each for each in book.worksheets}
        if sheet is not None and sheet not in sheets:
            raise FileError(f"There is no sheet {quoted(sheet)}. There are {listed(list(sheets))}.")
        with_numbers = (
            title
            for title, each in sheets.items()
            if usual_width(_as_text(list(islice(_rows(each), _SAMPLE_ROWS))))
        )
        chosen = sheet or next(with_numbers, next(iter(sheets)))
        rows = list(_rows(sheets[chosen]))
    width = max(map(len, rows), default=0)
    rows = [row + (None,) * (width - len(row)) for row in rows]
    heading = find_heading(_as_text(rows[:_SAMPLE_ROWS]))
    columns = zip(*rows[heading.start :], strict=True)
    notes = [f"Read the sheet {quoted(chosen)}."] if len(sheets) > 1 else []
    contents = [_column(cells, decimal) for cells in columns]
    return Table(name, heading.labels, contents, (*notes, *heading.notes), sheets=tuple(sheets))


def _rows(sheet: Any) -> Any:
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    for count, row in enumerate(sheet.iter_rows(values_only=True)):
        if count % 1000 == 0 or len(row) > MAX_COLUMNS:
            checkpoint("Reading the workbook")
            require_table_size(count, len(row))
        if any(cell not in (None, "") for cell in row):
            yield tuple(row)


def _as_text(rows: list[tuple[Any, ...]]) -> list[list[str]]:
    return [["" if cell is None else str(cell) for cell in row] for row in rows]


def _column(cells: tuple[Any, ...], decimal: str | None) -> Column:
    """Cells that Excel holds as numbers are such, whatever mark those typed as text have."""
    stored = pd.Series(
        [cell if type(cell) in (int, float) else None for cell in cells], dtype=float
    )
    series = pd.Series(cells, dtype=object)
    typed = column_of(series.where(stored.isna()), decimal, forced=bool(decimal))
    if stored.isna().all():
        return typed
    words = series[stored.isna()].dropna().astype(str)
    if typed.numbers is None and words.nunique() > 3 and len(words) > stored.count():
        return Column(series, None)
    if typed.numbers is None:
        return Column(series, stored.to_numpy(), tuple(words.unique()[:20]))
    numbers = stored.fillna(pd.Series(typed.numbers)).to_numpy()
    return Column(series, numbers, typed.words, typed.note, typed.doubt)
