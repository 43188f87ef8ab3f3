"""The points at which predictions are wanted, with the other columns of their file."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from explorer.data.errors import FileError, listed
from explorer.data.frames import LonLatFrame
from explorer.data.pointset import PointSet
from explorer.data.reading.cleaning import is_present
from explorer.data.reading.formats.detect import read_table
from explorer.data.reading.options import ReadOptions
from explorer.data.reading.roles import with_columns
from explorer.engine.arrays import Floats


class Targets(NamedTuple):
    points: Floats  # one for every row; NaN where it is incomplete
    others: pd.DataFrame  # the cells as they were written


def read_targets(content: bytes, name: str, like: PointSet, options: ReadOptions) -> Targets:
    """By the names that `like` has, if possible. `options` gives the decimal mark and markers."""
    table = read_table(content, name, ReadOptions(decimal=options.decimal), verbatim=True)
    folded = {name.casefold() for name in table.numeric_columns if table.is_named(name)}
    names: tuple[Any, ...] = like.axis_names
    if not folded >= {name.casefold() for name in names}:
        guess = with_columns(table, ReadOptions(), needs_value=False)
        further = [name for name in table.numeric_columns if name not in (guess.x, guess.y)]
        names = (guess.x, guess.y, *(guess.extra or further))[: like.dimensions]
    if len(names) < like.dimensions:
        raise FileError(
            f"The targets need {like.dimensions} coordinates: {listed(like.axis_names)}."
        )
    names = tuple(map(table.find, names))
    points = np.column_stack([table.numbers(name) for name in names])
    for column in points.T:
        column[~is_present(column, options.missing)] = np.nan
    if isinstance(like.frame, LonLatFrame) and (np.abs(points[:, :2]) > (360, 90)).any():
        raise FileError("The targets must be longitude and latitude in degrees, as the nodes are.")
    others = {n: table.column(n).cells.to_numpy() for n in table.columns if n not in names}
    return Targets(points, pd.DataFrame(others))
