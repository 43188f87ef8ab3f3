"""Missing values and repeated locations."""

import re

import numpy as np
import pandas as pd

from explorer.data.errors import counted
from explorer.data.reading.table import Table
from explorer.engine.arrays import Floats, Indices
from explorer.engine.errors import DuplicateNodesError
from explorer.engine.geometry.nodes import may_repeat

_NO_DATA = 1e30  # GSLIB writes 1e31, Surfer 1.70141e38 and NetCDF 9.97e36
_SENTINELS = (-9.0, -99.0, -99.9, -99.99, -999.0, -999.25, -999.9, -999.99, -9999.0, -9999.9,
              -99999.0, -999999.0, -32767.0, -32768.0, 99.0, 999.0, 999.9, 9999.0, 9999.9, 99999.0,
              32767.0, 65535.0)  # fmt: skip
_SUMMARY = re.compile(
    r"\s*((grand )?totals?|sum|summe|mean|average|min|max)\s*:?\s*", re.IGNORECASE
)


def summary_labels(table: Table) -> list[str]:
    """The labels of the rows, such as "Total", that a spreadsheet has under its data."""
    labels: list[str] = []
    texts = [column.cells for column in table.contents if column.numbers is None]
    while texts and len(labels) < min(6, table.row_count):
        if not _SUMMARY.fullmatch(label := str(texts[0].iloc[-1 - len(labels)])):
            break
        labels.append(label.strip())
    return labels[::-1] if len(labels) <= 5 and 2 * len(labels) < table.row_count else []


def is_present(numbers: Floats, missing: tuple[float, ...]) -> np.ndarray:
    present = np.abs(numbers) < _NO_DATA
    for marker in missing:
        present &= numbers != marker
    return present


def suspected_sentinels(numbers: Floats) -> dict[float, int]:
    """Usual markers for "missing" that lie well clear of the other numbers, with their counts."""
    if numbers.min() not in _SENTINELS and numbers.max() not in _SENTINELS:
        return {}
    marked = np.isin(numbers, _SENTINELS)
    if marked.all():
        return {}
    low, high = numbers[~marked].min(), numbers[~marked].max()
    found, counts = np.unique(numbers[marked], return_counts=True)
    clear = np.maximum(low - found, found - high) > 0.25 * (high - low)
    lone_negative = (found < -9) & (low >= 0)
    chosen = clear | lone_negative
    return dict(zip(found[chosen].tolist(), counts[chosen].tolist(), strict=True))


def merge_repeats(
    places: Floats, measured: Floats, rule: str
) -> tuple[Indices | None, Floats, str]:
    """The first row at each place (None if all are), what was measured there, and a note."""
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
            f"{counted(repeats, 'row')} repeat an earlier location, the first at "
            f"({', '.join(f'{c:.10g}' for c in place)}). Merge duplicates by mean, median or first."
        )
    conflicts = int((groups[0].max() > groups[0].min()).sum())
    note = (
        f"Merged {counted(repeats, 'duplicate row')} into earlier ones at the same location, by "
        f"the {rule}. The values differed at {counted(conflicts, 'location')}."
    )
    return first, groups.agg(rule).to_numpy(), note
