"""The reader for a pandas DataFrame."""

import pandas as pd

from explorer.data.errors import FileError
from explorer.data.reading.formats.packing import require_table_size
from explorer.data.reading.formats.parsed import Parsed, attribute_field


def read_dataframe(frame: pd.DataFrame) -> Parsed:
    """Return the columns, and then the index if it has a name or holds text."""
    if frame.empty:
        raise FileError(
            "The DataFrame is empty. Give each point a row with its coordinates and value."
        )
    require_table_size(*frame.shape)
    is_unnamed = frame.columns.equals(pd.RangeIndex(frame.shape[1]))
    columns = [frame.iloc[:, position] for position in range(frame.shape[1])]
    fields = [attribute_field("" if is_unnamed else _label(each.name), each) for each in columns]
    for level, name in enumerate(frame.index.names):
        index = frame.index.get_level_values(level)
        if name not in frame.columns and (name is not None or index.dtype.kind not in "iu"):
            fields.append(
                attribute_field("index" if name is None else str(name), index.to_series())
            )
    # The shapes in a GeoDataFrame became WKT, and their array knows the reference system.
    crs = next(filter(None, (getattr(each.array, "crs", None) for each in columns)), None)
    has_commas = any(
        isinstance(cell, str) and "," in cell
        for field in fields
        if field.has_typed_cells
        for cell in field.cells
    )
    return Parsed(fields, decimal=None if has_commas else ".", crs=crs and crs.to_wkt())


def _label(name: object) -> str:
    return " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name)
