"""Numbers as people write them: decimal commas, thousands separators and words for "missing"."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from explorer.data.errors import quoted
from explorer.data.reading.table import Column

MISSING_WORDS = (
    "",
    "na",
    "n/a",
    "#n/a",
    "nan",
    "null",
    "none",
    "nd",
    "miss",
    "missing",
    "-",
    ".",
    "?",
)

_SPACES = "[ \u00a0\u202f\u2009'’]"
_EXPONENT = r"(?:[eEdD][-+]?[0-9]+)?"
_DRESSING = '^[\\s\u00a0\'="]+|[\\s\u00a0"°]+$'
_PLAIN = str.maketrans("−０１２３４５６７８９．，－＋", "-0123456789.,-+")
_LEDGER_NEGATIVE = re.compile(r"\(([0-9.,]+)\)|([0-9][0-9.,]*)-")


def _bare(cell: str) -> str:
    """Without quotes and padding, in plain digits, and with (5) and 5- as -5."""
    text = re.sub(_DRESSING, "", cell).translate(_PLAIN)
    negative = _LEDGER_NEGATIVE.fullmatch(text)
    return f"-{negative[1] or negative[2]}" if negative else text


def _pattern(decimal: str) -> str:
    mark, other = (r"\.", ",") if decimal == "." else (",", r"\.")
    grouped = (
        rf"[1-9][0-9]{{0,2}}(?:(?:{other}[0-9]{{2,3}})*{other}[0-9]{{3}}|(?:{_SPACES}[0-9]{{3}})+)"
    )
    return rf"[-+]?(?:(?:{grouped}|[0-9]+)(?:{mark}[0-9]*)?|{mark}[0-9]+){_EXPONENT}"


_NUMBER = {decimal: re.compile(_pattern(decimal)) for decimal in ".,"}


def marks_that_fit(cell: str) -> str:
    """The decimal marks with which the cell is a number: "", ".", "," or both."""
    bare = _bare(cell[:400])
    return "".join(mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(bare))


def is_word(cell: str) -> bool:
    return cell.strip().lower() not in MISSING_WORDS and not marks_that_fit(cell)


def evident_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell cannot be read without."""
    return {marks for cell in cells if len(marks := marks_that_fit(cell)) == 1}


def column_of(cells: pd.Series, decimal: str | None, forced: bool = False) -> Column:
    """`decimal` is the mark that the rest of the file uses, or with `forced` the user's choice."""
    if cells.dtype.kind in "fiu":
        return Column.of(cells.to_numpy())
    codes, distinct = pd.factorize(cells)
    texts = pd.Series(distinct.astype(str), dtype=object)
    sample = texts.iloc[:: len(texts) // 500 + 1]
    if not any(map(marks_that_fit, sample)):
        return Column(cells, None)
    bare = texts.map(_bare).astype(object)
    fits = {mark: bare.str.fullmatch(pattern).to_numpy(bool) for mark, pattern in _NUMBER.items()}
    needed = [mark for mark, other in (".,", ",.") if (fits[mark] & ~fits[other]).any()]
    doubt = ""
    if forced or not needed:
        two_ways = bare[fits["."] & fits[","] & bare.str.contains("[.,]").to_numpy(bool)]
        if decimal is None and len(two_ways):
            doubt = f"{quoted(two_ways.iloc[0])} may hold a decimal mark or a thousands separator."
    elif len(needed) == 2:
        examples = (quoted(bare[fits[mark] & ~fits[other]].iloc[0]) for mark, other in (".,", ",."))
        doubt = "it mixes decimal points and commas, as in {} and {}.".format(*examples)
    else:
        decimal = needed[0]
    mark = decimal or "."
    words = ~fits[mark] & ~bare.str.lower().isin(MISSING_WORDS).to_numpy(bool)
    counts = np.bincount(codes[codes >= 0], minlength=len(texts))
    # A few words over and over are markers; many different ones make a column of text.
    if words.sum() > 3 and counts[words].sum() > counts[fits["."] | fits[","]].sum():
        return Column(cells, None)
    separators = f"{_SPACES}|[{',' if mark == '.' else '.'}]"
    plain = bare[fits[mark]].str.replace(separators, "", regex=True).str.replace(mark, ".")
    numbers = np.full(len(texts) + 1, np.nan)  # the last stands for empty cells, whose code is -1
    numbers[:-1][fits[mark]] = [float(text.lower().replace("d", "e")) for text in plain]
    grouped = bare[fits[mark]].str.contains(separators).any()
    return Column(
        cells,
        numbers[codes],
        tuple(text for text in bare[~fits[mark]][:20] if text),
        "has thousands separators" if grouped else "",
        doubt and f'{doubt} Set the decimal mark to "." or "," (--decimal on the command line).',
    )
