"""The reader for a list of positions on a line, whose rows hold only one number each."""

import pandas as pd

from explorer.data.errors import FileError
from explorer.data.reading.cells.numbers import is_word
from explorer.data.reading.formats.heading import count_numbers
from explorer.data.reading.formats.packing import require_file_size, require_table_size
from explorer.data.reading.formats.parsed import Field, Parsed
from explorer.data.reading.formats.text.comments import COMMENT
from explorer.data.reading.formats.text.encoding import as_utf8
from explorer.data.reading.formats.text.rows import split_cells
from explorer.data.reading.notes import Notes

_SAMPLE = 300


def read_positions(content: bytes, decimal: str | None) -> Parsed | None:
    """Return the cells if the content is text with one number in each row, and otherwise None."""
    require_file_size(len(content))
    try:
        text = as_utf8(content, None, Notes())
    except FileError:  # The general reader knows the binary formats.
        return None
    lines = [line.decode() for line in text.split(b"\n") if _is_row(line)]
    if not lines:
        return None
    separator = _separator(lines[:_SAMPLE], decimal)
    sample = split_cells(lines[:_SAMPLE], separator)
    width = len(sample[0])
    if max(map(count_numbers, sample)) != 1:
        return None
    require_table_size(len(lines), width)
    rows = split_cells(lines, separator)
    if any(len(row) != width for row in rows):
        return None
    has_header = not count_numbers(rows[0]) and any(map(is_word, rows[0]))
    labels = [label.strip() for label in rows.pop(0)] if has_header else [""] * width
    mark = decimal or ("." if separator == "," or b"," not in text else None)
    columns = (pd.Series(cells, dtype=object) for cells in zip(*rows, strict=True))
    return Parsed(list(map(Field, labels, columns)), decimal=mark)


def _is_row(line: bytes) -> bool:
    return bool(line.strip()) and not COMMENT.match(line)


def _separator(lines: list[str], decimal: str | None) -> str:
    """Return the separator of the first line, so that "0,5" under the header "x" stays whole."""
    for separator in "\t;|" if decimal == "," else "\t;|,":
        if separator in lines[0]:
            return separator
    return " " if any(map(is_word, lines[1:])) else "\t"
