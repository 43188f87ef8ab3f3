"""What a parser returns: a file's cells, and what the file states about them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from explorer.data.reading.names import FROM_FORMAT, Axis


@dataclass(frozen=True, eq=False)
class Field:
    """One column of cells. `Column` explains the attributes that the two classes share."""

    label: str  # "" if the file gives the column no name
    cells: pd.Series
    axis: Axis | None = None
    unit: str = ""
    ambiguity: str = ""
    last_resort: bool = False
    is_identifier: bool = False
    is_vertical: bool = False
    is_measurement: bool = False
    digits: int = 0  # the width of whole numbers that are written with leading zeros
    is_text: bool = False  # True for dates and booleans, which are never read as numbers
    has_typed_cells: bool = False  # True if cells may be stored numbers, which need no parsing


class LengthUnit(NamedTuple):
    name: str
    metres: float | None  # None if the unit is not known


@dataclass(frozen=True, eq=False)
class Parsed:
    fields: Sequence[Field]
    decimal: str | None = "."  # the decimal mark; None if each column must show its own
    crs: str | None = None  # the reference system as the file states it, not yet checked
    axis_unit: LengthUnit | None = None  # the unit of x and y, if it is stated separately
    sheets: tuple[str, ...] = ()
    is_matrix: bool = False  # the labels are x, the first field is y, and the rest are values
    has_unread_arrays: bool = False


def number_field(label: str, numbers: np.ndarray) -> Field:
    return Field(label, pd.Series(np.asarray(numbers, np.float64), copy=False))


def axis_field(label: str, numbers: np.ndarray, number: int) -> Field:
    """Return the field of x (number 0), y or z. The reference system decides on degrees."""
    return Field(label, number_field(label, numbers).cells, Axis(number, False, FROM_FORMAT))


def attribute_field(label: str, cells: np.ndarray | pd.Series) -> Field:
    """Return the field for an array of any type, as binary formats and DataFrames hold them."""
    series = pd.Series(cells).reset_index(drop=True)
    if series.dtype.kind in "Mmb":
        return Field(label, series.astype(str).astype(object), is_text=True)
    if series.dtype.kind in "fiu":
        is_nullable = not isinstance(series.dtype, np.dtype)
        return Field(label, series.astype(float) if is_nullable else series)
    series = series.astype(object)
    plain = series.where(series.notna(), None).map(_plain_cell, na_action="ignore")
    return Field(label, plain, has_typed_cells=True)


def _plain_cell(cell: object) -> object:
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    if isinstance(cell, np.number):
        cell = cell.item()
    return cell if type(cell) in (int, float, str) else str(cell)
