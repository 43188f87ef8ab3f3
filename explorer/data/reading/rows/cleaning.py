"""Detection of missing values and summary rows, and merging of rows at the same location."""

import re

import numpy as np
import pandas as pd

from explorer.data.errors import counted
from explorer.data.reading.table import Table
from explorer.engine.arrays import Floats, Indices
from explorer.engine.errors import DuplicateNodesError
from explorer.engine.geometry.nodes import may_repeat

_FILLS = (1e20, 1e21)  # fill values of climate models and GSLIB, unless all the data are so large
_NO_DATA = 1e30  # GSLIB writes 1e31, Surfer 1.70141e38 and NetCDF 9.97e36
_SENTINELS = (-9.0, -99.0, -99.9, -99.99, -999.0, -999.25, -999.9, -999.99, -9999.0, -9999.9,
              -99999.0, -999999.0, -32767.0, -32768.0, 99.0, 999.0, 999.9, 9999.0, 9999.9, 99999.0,
              32767.0, 65535.0)  # fmt: skip
_SUMMARY = re.compile(
    r"\s*((grand )?totals?|sum|summe|mean|average|min|max)\s*:?\s*", re.IGNORECASE
)


def summary_labels(table: Table) -> list[str]:
    """Return the labels of summary rows, such as "Total", at the bottom of a spreadsheet."""
    labels: list[str] = []
    texts = [column.cells for column in table.contents if column.numbers is None or column.words]
    while texts and len(labels) < min(6, table.row_count):
        if not _SUMMARY.fullmatch(label := str(texts[0].iloc[-1 - len(labels)])):
            break
        labels.append(label.strip())
    return labels[::-1] if len(labels) <= 5 and 2 * len(labels) < table.row_count else []


def is_marker(numbers: Floats, marker: float) -> np.ndarray:
    """Flag the numbers that equal `marker`, also in single precision (-999.9 is -999.900024)."""
    single = float(np.float32(marker)) if abs(marker) < _NO_DATA else marker
    return (numbers == marker) | (np.abs(numbers - single) <= 1e-8 * abs(single))


def is_present(numbers: Floats, missing: tuple[float, ...]) -> np.ndarray:
    sizes = np.abs(numbers)
    present = sizes < _NO_DATA
    if ((sizes > 1e19) & present).any():
        fills = np.logical_or.reduce([is_marker(sizes, fill) for fill in _FILLS])
        present &= ~(fills & (sizes[present & ~fills].max(initial=0) < 1e15))
    for marker in missing:
        present &= ~is_marker(numbers, marker)
    return present


def suspected_sentinels(numbers: Floats) -> dict[float, int]:
    """Count each common no-data marker, such as -9999, that lies far from the other numbers."""
    ends = np.array([numbers.min(), numbers.max()])
    if not any(is_marker(ends, each).any() for each in _SENTINELS):
        return {}
    found = {each: hits for each in _SENTINELS if (hits := is_marker(numbers, each)).any()}
    others = numbers[~np.logical_or.reduce(list(found.values()))]
    if not others.size:
        return {}
    low, high = others.min(), others.max()
    return {
        each: int(hits.sum())
        for each, hits in found.items()
        if max(low - each, each - high) > 0.25 * (high - low) or each < -9 < 0 <= low
    }


def merge_repeats(
    places: Floats, measured: Floats, rule: str
) -> tuple[Indices | None, Floats, str]:
    """Return each location's first row (None if none repeats), its merged values and a note."""
    if not may_repeat(places):
        return None, measured, ""
    groups = pd.DataFrame(measured).groupby(list(places.T), sort=False)
    first = np.flatnonzero(groups.cumcount().to_numpy() == 0)
    repeats = len(places) - len(first)
    if repeats == 0:
        return None, measured, ""
    if rule == "refuse":
        place = places[np.setdiff1d(np.arange(len(places)), first)[0]]
        raise DuplicateNodesError(
            f"An earlier location is repeated in {counted(repeats, 'row')}, first at "
            f"({', '.join(f'{c:.10g}' for c in place)}). To merge such rows, set duplicates to "
            "mean, median or first."
        )
    conflicts = int((groups[0].max() > groups[0].min()).sum())
    note = (
        f"Merged {counted(repeats, 'duplicate row')} with earlier rows at the same location, "
        f"using the {rule} value. The values differed at {counted(conflicts, 'location')}."
    )
    return first, groups.agg(rule).to_numpy(), note
