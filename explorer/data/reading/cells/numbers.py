"""Parsing of numbers with decimal commas, thousands separators and words for "missing"."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from explorer.data.reading.cells.quantities import count_quantities, split_unit

MISSING_WORDS = ("", "na", "n/a", "#n/a", "nan", "null", "none", "nd", "miss", "missing",
                 "-", ".", "?", "*")  # fmt: skip

_SPACES = "[ \u00a0\u202f\u2009'’]"
_EXPONENT = r"(?:[eEdD][-+]?[0-9]+)?"
_QUOTES_AND_PADDING = '^[\\s\u00a0\'="]+|[\\s\u00a0"°]+$'
_TO_ASCII = str.maketrans("−０１２３４５６７８９．，－＋", "-0123456789.,-+")
_LEDGER_NEGATIVE = re.compile(r"\(([0-9.,]+)\)|([0-9][0-9.,]*)-")


def normalised(cell: str) -> str:
    """Strip quotes and padding, convert to ASCII digits, and rewrite (5) and 5- as -5."""
    text = re.sub(_QUOTES_AND_PADDING, "", cell).translate(_TO_ASCII)
    negative = _LEDGER_NEGATIVE.fullmatch(text)
    return f"-{negative[1] or negative[2]}" if negative else text


def _pattern(decimal: str) -> str:
    """Return the regular expression for a number that has this decimal mark."""
    mark, other = (r"\.", ",") if decimal == "." else (",", r"\.")
    grouped = (
        rf"[1-9][0-9]{{0,2}}(?:(?:{other}[0-9]{{2,3}})*{other}[0-9]{{3}}|(?:{_SPACES}[0-9]{{3}})+)"
    )
    return rf"[-+]?(?:(?:{grouped}|[0-9]+)(?:{mark}[0-9]*)?|{mark}[0-9]+){_EXPONENT}"


NUMBER = {decimal: re.compile(_pattern(decimal)) for decimal in ".,"}


def marks_that_fit(cell: str) -> str:
    """Return the decimal marks with which the cell parses as a number: "", ".", "," or both."""
    bare = normalised(cell[:400])
    return "".join(mark for mark, pattern in NUMBER.items() if pattern.fullmatch(bare))


@lru_cache(maxsize=4096)
def numbers_in(cell: str) -> int:
    """Count the numbers in a cell: 0 for text, 1 for a number, or 2 for a pair of coordinates."""
    return 1 if marks_that_fit(cell) else count_quantities(cell[:400])


def is_word(cell: str) -> bool:
    """Return True if the cell is text that is neither a number nor a marker of missing data."""
    return cell.strip().lower() not in MISSING_WORDS and not numbers_in(cell)


def evident_marks(cells: Iterable[str]) -> set[str]:
    """Return each decimal mark that is the only way to parse at least one of the cells."""
    return {marks for cell in cells if len(marks := marks_that_fit(cell)) == 1}


def plain_numbers(cells: Sequence[str]) -> list[float]:
    """Return the numbers in the cells that hold one, perhaps with a unit, and skip the rest."""
    bare = [split_unit(normalised(cell))[0] for cell in cells]
    mark = "," if evident_marks(bare) == {","} else "."
    return [
        float(re.sub(separators(mark), "", text).replace(mark, ".").lower().replace("d", "e"))
        for text in bare
        if NUMBER[mark].fullmatch(text)
    ]


def separators(mark: str) -> str:
    """Return a pattern for the thousands separators that go with this decimal mark."""
    return f"{_SPACES}|[{',' if mark == '.' else '.'}]"
