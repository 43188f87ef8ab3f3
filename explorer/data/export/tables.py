"""CSV files: predictions, tuples and tables of scores."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import BinaryIO

import numpy as np
import pandas as pd

from explorer.data.errors import FileError
from explorer.data.masks import NO_MASK, Mask
from explorer.data.pointset import PointSet
from explorer.data.reading.targets import Targets
from explorer.engine.interpolant import Interpolant
from explorer.engine.runtime.jobs import checkpoint

_ROWS_A_BLOCK = 100_000
_SIGNED_NUMBER = re.compile(r"[-+][0-9]*[.,]?[0-9]+([eE][-+]?[0-9]+)?")


def escape_formula(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would otherwise run as a formula."""
    risky = isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@"))
    return f"'{cell}" if risky and not _SIGNED_NUMBER.fullmatch(str(cell)) else cell


def write_rows(
    file: BinaryIO, names: Sequence[str], blocks: Iterable[np.ndarray], count: int
) -> None:
    """Write `count` blocks of rows as CSV. Numbers keep every digit, and NaN is left empty."""
    header = io.StringIO()
    csv.writer(header, lineterminator="\n").writerow(map(escape_formula, names))
    file.write(header.getvalue().encode())
    for done, block in enumerate(blocks):
        checkpoint("Writing", done / count)
        lines = "".join(",".join(map(repr, row)) + "\n" for row in block.tolist())
        file.write(lines.replace("nan", "").encode())


def write_predictions(
    file: BinaryIO, points: PointSet, surface: Interpolant, wanted: Targets, mask: Mask = NO_MASK
) -> None:
    """Write a row for every target, in order. Gradients are per unit of the data's coordinates."""
    targets, others = wanted.points, wanted.others
    shown = np.asarray(np.isfinite(targets).all(axis=1))
    shown[shown] = ~mask.hides(points, points.frame.to_plane(targets[shown]))
    spread, slopes = surface.uncertainty, slice(1, 1 + points.dimensions)
    names = [points.value_name, *(f"d({points.value_name})/d({a})" for a in points.axis_names)]
    names += [f"uncertainty of {points.value_name}"] if spread else []
    results = np.full((len(targets), len(names)), np.nan)
    if shown.any():
        places = points.frame.to_plane(targets[shown])
        results[shown, 0] = surface(places)
        gradients = surface.gradient(places)
        results[shown, slopes] = points.frame.gradients_from_plane(targets[shown], gradients)
        if spread:
            results[shown, -1] = spread(places)
    ours = pd.DataFrame(np.hstack([targets, results]), columns=[*points.axis_names, *names])
    theirs = others.rename(columns=lambda name: f"{name} (target)" if name in ours else name)
    table = pd.concat([ours, theirs.map(escape_formula)], axis=1).rename(columns=escape_formula)
    for start in range(0, len(table), _ROWS_A_BLOCK):
        checkpoint("Writing", start / len(table))
        block = table.iloc[start : start + _ROWS_A_BLOCK]
        file.write(block.to_csv(index=False, header=not start, lineterminator="\n").encode())


def write_tuples(file: BinaryIO, points: PointSet, surface: Interpolant) -> None:
    """Write a row for each node of each tuple, with the node's position and value."""
    if surface.tuples is None:
        raise FileError(
            f"{surface.method.title} does not use tuples (small groups of nodes). "
            "Choose the multinode or the triangular method."
        )
    tuples, nodes = surface.tuples, surface.tuples.ravel()
    starts = range(0, len(nodes), _ROWS_A_BLOCK)

    def block(start: int) -> np.ndarray:
        part = nodes[start : start + _ROWS_A_BLOCK]
        numbers = np.column_stack([(start + np.arange(len(part))) // tuples.shape[1], part])
        return np.column_stack([numbers.astype(object), points.points[part], points.values[part]])

    names = ["tuple", "node", *points.axis_names, points.value_name]
    write_rows(file, names, map(block, starts), len(starts))


def table_csv(table: pd.DataFrame) -> bytes:
    return (
        table.map(escape_formula)
        .rename(columns=escape_formula)
        .to_csv(index=False, lineterminator="\n")
        .encode()
    )
