"""Where a table's data start, and which of the lines above them names the columns."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from explorer.data.errors import FileError
from explorer.data.reading.formats.numbers import is_word, marks_that_fit
from explorer.data.reading.names import axis_of

Row = Sequence[str]


class Heading(NamedTuple):
    start: int  # the first row of data
    labels: list[str]  # one for each column; empty where it has no name
    notes: list[str]


def count_numbers(row: Row) -> int:
    return sum(bool(marks_that_fit(cell)) for cell in row)


def usual_width(rows: Sequence[Row]) -> int:
    widths = [len(row) for row in rows if count_numbers(row) >= 2]
    return max(sorted(set(widths), reverse=True), key=widths.count, default=0)


def find_heading(rows: Sequence[Row], comments: Sequence[str] = ()) -> Heading:
    """`rows` are the first that are not blank, and `comments` the lines of comment above them."""
    width = usual_width(rows)
    if width == 0:
        raise FileError(
            "No row of the file holds two or more numbers. Each point needs a row with its x, its "
            "y and its value, set apart by commas, semicolons, tabs or spaces."
        )
    full = [row for row in rows if len(row) == width and count_numbers(row) >= 2]
    numeric = [
        column
        for column in range(width)
        if 2 * sum(bool(marks_that_fit(row[column])) for row in full) >= len(full)
    ]

    def words_in(row: Row) -> list[bool]:
        return [column < len(row) and is_word(row[column]) for column in numeric]

    # The data start at the first plain row, or earlier if the rows before it merely have gaps.
    plain = (k for k, row in enumerate(rows) if row in full and not any(words_in(row)))
    start = next(plain, rows.index(full[-1]))
    while start and count_numbers(rows[start - 1]) and len(rows[start - 1]) >= min(width, 3):
        words = words_in(rows[start - 1])
        if sum(words) >= 2 and (all(words[:2]) or _axes_named(rows[start - 1])):
            break
        start -= 1
    if list(rows[start]) == ["", *map(str, range(width - 1))]:  # as pandas writes an array
        return Heading(start + 1, ["index"] + [""] * (width - 1), [])

    above = [
        row
        for row in rows[:start]
        if sum(bool(cell.strip()) for cell in row) >= max(2, len(numeric) - 1)
    ]
    fitting = [list(row) for row in above if len(row) >= width or _axes_named(row)]
    if not _axes_named([cell for row in fitting for cell in row]):
        fitting += _names_in(comments, width)
    labels = max(fitting, key=lambda row: (_axes_named(row), len(set(row))), default=[])
    if len(labels) == width - 1 and all(row[-1].strip() for row in full):  # as R writes a table
        labels = ["row", *labels]
    skipped = start - (labels in map(list, rows[:start]) or labels[1:] in map(list, rows[:start]))
    notes = [f"Skipped {skipped} line(s) of titles or units above the data."] if skipped > 0 else []
    return Heading(start, [label.strip() for label in labels] + [""] * (width - len(labels)), notes)


def _axes_named(row: Row) -> bool:
    return {axis.number for label in row if (axis := axis_of(label))} >= {0, 1}


def _names_in(comments: Sequence[str], width: int) -> list[list[str]]:
    found = []
    for comment in reversed(comments):
        text = comment.lstrip("#%!/ \t").rpartition(":")[2]
        for separator in (r"[,;\t|]", r"\s+(?![\[(])"):
            names = [name.strip(' "') for name in re.split(separator, text.strip())]
            # Prose counts only if it ends in the names, as in "records have lon lat slope".
            if len(names) == width or (len(names) > width and _axes_named(names[-width:][:2])):
                found.append(names[-width:])
    return [names for names in found if all(map(is_word, names))]
