"""Checks on whether the first numeric columns can be x and y, when no column name says so."""

import re

import numpy as np

from explorer.data.errors import listed, quoted
from explorer.data.reading.names import axis_of, value_rank, words_of
from explorer.data.reading.options import SuggestedOptions, UnsettledError
from explorer.data.reading.table import Table
from explorer.engine.arrays import Floats

_SAMPLE, _FEWEST = 5000, 6
_LOCATION = re.compile(
    "(^| )(geom(etry)?|wkt|coord(inate)?s?|grid ?ref(erence)?|mgrs|geohash)( |$)"
)


def _columns(table: Table, names: list[str]) -> Floats:
    """Return the complete rows near the top of the table, as an array (columns, rows)."""
    numbers = np.array([np.asarray(table.column(name).numbers)[:_SAMPLE] for name in names])
    return numbers[:, (np.abs(numbers) < 1e20).all(axis=0)]


def _is_whole(column: Floats) -> bool:
    return not (column % 1).any()


def _is_projected(x: Floats, y: Floats) -> bool:
    """Return True if x and y look like eastings and northings: far from zero for their spread."""
    return all(np.abs(each).min() > max(1e4, 2 * np.ptp(each)) for each in (x, y))


def looks_projected(table: Table, x: str, y: str) -> bool:
    """Return True if the numbers in two columns look like eastings and northings."""
    columns = _columns(table, [x, y])
    return columns.size > 0 and _is_projected(*columns)


def is_location_name(name: str) -> bool:
    return bool(_LOCATION.search(words_of(name)))


def looks_like_point_id(table: Table, names: list[str]) -> bool:
    """Return True if the first of three or more columns looks like a point ID."""
    first, second, third = _columns(table, names[:3])
    if len(first) < 3 or not _is_whole(first) or len(np.unique(first)) < 0.9 * len(first):
        return False
    if _is_projected(second, third) and not _is_projected(first, second):
        return True
    in_runs = np.median(np.diff(np.sort(first))) == 1
    return not _is_whole(second) and bool(
        in_runs or not _is_whole(third) or table.column(names[0]).words
    )


def require_no_other_coordinates(
    table: Table, names: list[str], value: str | None, needs_value: bool
) -> None:
    """Raise UnsettledError if the first two columns may not be the real coordinates."""

    def ask(ambiguity: str, *pairs: tuple[str, str]) -> UnsettledError:
        flags = " or ".join(f"--x {quoted(x)} --y {quoted(y)}" for x, y in pairs)
        offers = []
        for x, y in pairs:
            after = names[names.index(y) + 1 :] or [n for n in names if n not in (x, y)]
            roles = {"x": x, "y": y, "value": value or min(after, key=value_rank, default=None)}
            offers.append(SuggestedOptions(f"x is {x}, y is {y}", roles))
        return UnsettledError(f"{ambiguity} Choose the columns, as in {flags}.", *offers)

    if len(names) < 2:
        return
    first_two = names[0], names[1]
    if len(halves := [name for name in names if name.endswith((" (first)", " (second)"))]) == 2:
        raise ask(
            "Each cell holds both coordinates, and the file does not say which comes first.",
            (halves[1], halves[0]),
            (halves[0], halves[1]),
        )
    for name in table.columns:
        axis, cells = axis_of(name), table.column(name).cells.iloc[:100].dropna()
        meant = (axis and axis.certainty > 1) or is_location_name(name)
        has_digits = len(cells) > 0 and re.search("[0-9]", str(cells.iloc[0]))
        if meant and has_digits and name not in table.numeric_columns:
            example = f"{quoted(name)} seems to hold coordinates, but {quoted(cells.iloc[0])}"
            raise ask(
                f"{example} is not a coordinate. Write the coordinates as numbers.", first_two
            )
    if len(names) >= 4 + (needs_value and not value) and _are_grid_indices(
        _columns(table, names[:4])
    ):
        ambiguity = f"{listed(first_two)} look like row and column numbers, not coordinates."
        raise ask(ambiguity, (names[2], names[3]), first_two)
    unnamed = not any(table.labels)
    if unnamed and len(names) >= 8 and _is_grid_without_axes(_columns(table, names[:50])):
        raise ask(
            "The table looks like a grid without coordinates. Add x as the top row and y as the "
            "first column.",
            first_two,
        )


def _are_grid_indices(columns: Floats) -> bool:
    indices, places = columns[:2], columns[2:]
    if columns.shape[1] < _FEWEST or not all(
        _is_whole(each) and len(np.unique(each)) > 0.9 * np.ptp(each) for each in indices
    ):
        return False
    if _is_projected(*places):
        return True
    design = np.column_stack([*indices, np.ones(columns.shape[1])])
    slopes = np.linalg.lstsq(design, places.T)[0]
    follows = ((places.T - design @ slopes).std(axis=0) < 0.02 * places.std(axis=1)).all()
    return bool(follows and abs(np.linalg.det(slopes[:2])) > 0.2 * (slopes[:2] ** 2).sum())


def _is_grid_without_axes(columns: Floats) -> bool:
    """Return True if the first columns run smoothly into the rest, as in a grid without axes."""
    if columns.shape[1] < _FEWEST:
        return False
    steps = np.abs(np.diff(columns, axis=0)).mean(axis=1)
    return bool(steps[:3].max() < min(0.6 * columns.std(), 3 * np.median(steps)))
