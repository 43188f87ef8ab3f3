"""Parsing of numbers with decimal commas, thousands separators and words for "missing"."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import pandas as pd

from explorer.data.errors import listed, quoted
from explorer.data.reading.formats.cells import (
    count_quantities,
    is_known_unit,
    split_unit,
    stated_limit,
)
from explorer.data.reading.table import Column

MISSING_WORDS = ("", "na", "n/a", "#n/a", "nan", "null", "none", "nd", "miss", "missing",
                 "-", ".", "?", "*")  # fmt: skip

_SPACES = "[ \u00a0\u202f\u2009'’]"
_EXPONENT = r"(?:[eEdD][-+]?[0-9]+)?"
_QUOTES_AND_PADDING = '^[\\s\u00a0\'="]+|[\\s\u00a0"°]+$'
_TO_ASCII = str.maketrans("−０１２３４５６７８９．，－＋", "-0123456789.,-+")
_LEDGER_NEGATIVE = re.compile(r"\(([0-9.,]+)\)|([0-9][0-9.,]*)-")


def _normalised(cell: str) -> str:
    """Strip quotes and padding, convert to ASCII digits, and rewrite (5) and 5- as -5."""
    text = re.sub(_QUOTES_AND_PADDING, "", cell).translate(_TO_ASCII)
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
    """Return the decimal marks with which the cell parses as a number: "", ".", "," or both."""
    bare = _normalised(cell[:400])
    return "".join(mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(bare))


@lru_cache(maxsize=4096)
def numbers_in(cell: str) -> int:
    return 1 if marks_that_fit(cell) else count_quantities(cell[:400])


def is_word(cell: str) -> bool:
    return cell.strip().lower() not in MISSING_WORDS and not numbers_in(cell)


def evident_marks(cells: Iterable[str]) -> set[str]:
    """Return each decimal mark that is the only way to parse at least one of the cells."""
    return {marks for cell in cells if len(marks := marks_that_fit(cell)) == 1}


def column_of(cells: pd.Series, decimal: str | None, forced: bool = False) -> Column:
    """Parse cells into a Column. `decimal` is the file's mark, or the user's if `forced`."""
    if cells.dtype.kind in "fiu":
        return Column.of(cells.to_numpy())
    codes, distinct = pd.factorize(cells)
    texts = pd.Series(distinct.astype(str), dtype=object)
    sample = texts.iloc[:: len(texts) // 500 + 1]
    if not any(marks_that_fit(split_unit(stated_limit(c) or c)[0]) for c in sample.str.strip()):
        return Column(cells, None)
    counts = np.bincount(codes[codes >= 0], minlength=len(texts))
    written = texts.map(_normalised).astype(object)
    bare, below, unit, mixed = _strip_units(written, counts)
    fits = {mark: bare.str.fullmatch(pattern).to_numpy(bool) for mark, pattern in _NUMBER.items()}
    needed = [mark for mark, other in (".,", ",.") if (fits[mark] & ~fits[other]).any()]
    ambiguity = ""
    if forced or not needed:
        two_ways = bare[fits["."] & fits[","] & bare.str.contains("[.,]").to_numpy(bool)]
        if decimal is None and len(two_ways):
            example = quoted(two_ways.iloc[0])
            ambiguity = f"{example} may hold a decimal mark or a thousands separator."
    elif len(needed) == 2:
        examples = (quoted(bare[fits[mark] & ~fits[other]].iloc[0]) for mark, other in (".,", ",."))
        ambiguity = "it mixes decimal points and commas, as in {} and {}.".format(*examples)
    else:
        decimal = needed[0]
    mark = decimal or "."
    words = ~fits[mark] & ~below & ~bare.str.lower().isin(MISSING_WORDS).to_numpy(bool)
    # A few repeated words mark missing values. Many different words make a column of text.
    if words.sum() > 3 and counts[words].sum() > counts[fits["."] | fits[","]].sum():
        return Column(cells, None)
    separators = f"{_SPACES}|[{',' if mark == '.' else '.'}]"
    plain = bare[fits[mark]].str.replace(separators, "", regex=True).str.replace(mark, ".")
    numbers = np.full(len(texts) + 1, np.nan)  # the last stands for empty cells, whose code is -1
    numbers[:-1][fits[mark]] = [float(text.lower().replace("d", "e")) for text in plain]
    grouped = bare[fits[mark]].str.contains(separators).any()
    limits = np.where(np.append(below, False), np.nan_to_num(numbers, nan=np.inf), np.nan)
    numbers[:-1][below] = np.nan
    advice = 'Set the decimal mark to "." or "," (--decimal on the command line).'
    notes = ["has thousands separators"] if grouped else []
    if unit:
        notes.append(f"is in {quoted(unit)}")
    return Column(
        cells,
        numbers[codes],
        tuple(text for text in written[~fits[mark] & ~below][:20] if text),
        " and ".join(notes),
        mixed or (ambiguity and f"{ambiguity} {advice}"),
        unit,
        limits[codes] if below.any() else None,
        last_resort=bool(unit) and not is_known_unit(unit),
    )


def _strip_units(written: pd.Series, counts: np.ndarray) -> tuple[pd.Series, np.ndarray, str, str]:
    """Return the cells without "<" or unit, a below-limit mask, the unit and any ambiguity."""
    texts, below = written.to_numpy(object, copy=True), np.zeros(len(written), bool)
    plain = written.str.fullmatch(f"{_pattern('.')}|{_pattern(',')}").to_numpy(bool)
    stripped: dict[int, str] = {}
    units: Counter[str] = Counter()
    for k in np.flatnonzero(~plain).tolist():
        if (limit := stated_limit(texts[k])) is not None:
            texts[k], below[k] = limit, True
        number, unit = split_unit(texts[k])
        if unit and marks_that_fit(number):
            stripped[k] = number
            units[unit] += counts[k]
    # Count the numbers that lack a unit. Zero does not need one.
    without = counts[plain & ~written.str.fullmatch("[0.,]+").to_numpy(bool)].sum()
    if units.total() <= without:  # most numbers are plain, so cells with a suffix count as missing
        return pd.Series(texts, dtype=object), below, "", ""
    texts[list(stripped)] = list(stripped.values())
    spellings = {re.sub(r"[ .]", "", unit).replace("l", "L"): unit for unit in units}
    found = [*spellings.values(), "none"] if without else list(spellings.values())
    mixed = ""
    if len(found) > 1:
        mixed = f"it mixes the units {listed(found, 4)}. Convert its cells to one unit."
    return pd.Series(texts, dtype=object), below, units.most_common(1)[0][0], mixed
