"""The choice of the column that names the points."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from explorer.data.reading.cells.quantities import POINT
from explorer.data.reading.names import is_place_name, is_station_name
from explorer.data.reading.roles.evidence import sampled_rows
from explorer.data.reading.table import Column, Table, cell_texts
from explorer.engine.arrays import Indices

_SAMPLE = 200
_MOST_NUMBERED = 100_000  # Writing out more numbers than this would slow the reading noticeably.


def row_names(table: Table, rows: Indices) -> NDArray[np.object_] | None:
    """Return these rows' station or borehole, or else their text that mostly differs."""
    sample = rows[sampled_rows(len(rows), _SAMPLE)]
    ranked = [
        (rank, position)
        for position, name in enumerate(table.columns)
        if (rank := _rank(name, table.contents[position], sample, len(rows))) is not None
    ]
    if not ranked:
        return None
    column = table.contents[min(ranked)[1]]
    cells = column.cells.iloc[rows]
    if column.numbers is not None:
        cells = cell_texts(Column(cells, None))
    return cells.to_numpy(object)


def _rank(name: str, column: Column, sample: Indices, count: int) -> int | None:
    """Return how well a column names the rows, from 0 for the best, or None if it does not."""
    is_text = column.numbers is None
    is_station = column.is_identifier or is_station_name(name)
    if not (is_text or ((is_station or is_place_name(name)) and count <= _MOST_NUMBERED)):
        return None
    cells: pd.Series = column.cells.iloc[sample].dropna()
    distinct = cells.nunique()
    mostly_differ = distinct > len(sample) / 2  # Names differ, while categories repeat.
    if (is_station and distinct > 1) or (is_place_name(name) and mostly_differ):
        if is_text:
            return 0 if is_station else 1
        return 2 if is_station else 3
    return 4 if is_text and mostly_differ and not POINT.fullmatch(str(cells.iloc[0])) else None
