"""Parsers for cells with more than a number: a unit, a detection limit, an angle or a point."""

import re
from typing import NamedTuple

_DECIMAL = r"[0-9]+(?:[.,][0-9]*)?"
_WITH_UNIT = re.compile(
    r"(.*?[0-9])\s*((?:[^\W\d_]|[%°‰µ])(?:[^\W\d]|[%°/·²³ .^-]|(?<=[a-z^-])[123]){0,14})"
)
_KNOWN_UNITS = re.compile(
    r"[kcdmµμun]?m[23²³]?( ?a\.?s\.?l\.?)?|ft|feet|in|mi|met(er|re)s?|(°|deg) ?[CFK]?|%|‰|pp[mbt]"
    r"|[kmµμun]?(g|S|Bq|mol|Sv) ?/ ?\w+|nT|m?Gal|[hkM]?Pa|m?bar|(k?m|mm)/\w+|kts?|mph|dBA?|kg|g|t",
    re.IGNORECASE,
)
_BELOW = re.compile(
    r"(?:<=?|≤|＜)\s*(.*)|t|tr\.?|trace|n\.?d\.?|b\.?d\.?l?\.?|lo[dq]|bql", re.IGNORECASE
)
_SIDE = r"(?i:north|south|east|west|nord|sud|sur|norte|oeste|este|ouest|est|ost|[NSEWO])"
_ANGLE = re.compile(
    rf"(?P<before>{_SIDE})?\s*(?P<sign>[-+−])?\s*(?P<d>{_DECIMAL})\s*(?P<mark>[°º˚*]|deg|d)?"
    rf"(?:[\s:-]*(?<![0-9.,])(?P<m>{_DECIMAL})\s*(?:(?P<lettered>m(?:in)?)|['′’´])?"
    rf"(?:[\s:-]*(?<![0-9.,])(?P<s>{_DECIMAL})\s*(?:[\"″”]|['′’´]{{2}}|(?(lettered)s(?:ec)?))?)?)?"
    rf"\s*(?P<after>{_SIDE})?"
)
_SIDES = {"n": "N", "s": "S", "e": "E", "w": "W", "oe": "W", "ou": "W", "os": "E"}
POINT = re.compile(
    r"\s*(?:SRID=(?P<srid>[0-9]+)\s*;\s*)?(?:MULTI)?POINT\s*(?P<kind>ZM|Z|M)?\s*"
    r"\(+(?P<numbers>[-+.eE0-9\s]+)\)+\s*",
    re.IGNORECASE,
)


class Angle(NamedTuple):
    degrees: float  # negative after a minus sign, or in the south or west
    side: str  # the hemisphere: N, S, E, W, "" or O, which is east in German and west in Spanish
    sexagesimal: bool
    marked: bool  # written with a degree sign


def split_unit(cell: str) -> tuple[str, str]:
    """Split a cell such as "12 m" into its number and its unit. The unit is "" if there is none."""
    found = _WITH_UNIT.fullmatch(cell[:60])
    return (found[1], found[2].strip()) if found else (cell, "")


def is_known_unit(text: str) -> bool:
    return bool(_KNOWN_UNITS.fullmatch(text))


def stated_limit(cell: str) -> str | None:
    """Return the detection limit in a cell such as "<0.5", "" for a word like "ND", or None."""
    found = _BELOW.fullmatch(cell)
    return (found[1] or "") if found else None


def hemisphere_of(word: str) -> str:
    """Return the letter of the hemisphere that the word names, or "" if it names none."""
    if not re.fullmatch(_SIDE, word := word.strip().lower()):
        return ""
    return _SIDES.get(word[:2]) or _SIDES.get(word[0], "O")


def angle_of(cell: str) -> Angle | None:
    """Parse an angle such as 33°28'57"S or -33.5, or return None if the cell is not an angle."""
    found = _ANGLE.fullmatch(cell.strip()) if len(cell) < 40 else None
    if not found or (found["before"] and found["after"]):
        return None
    written = [part.replace(",", ".") for part in found.group("d", "m", "s") if part]
    parts, side = list(map(float, written)), hemisphere_of(found["before"] or found["after"] or "")
    if any(part > 60 for part in parts[1:]) or any("." in part for part in written[:-1]):
        return None
    negative = found["sign"] in ("-", "−")
    if negative and side in ("N", "E"):
        return None
    size = sum(part / 60**place for place, part in enumerate(parts))
    signed = -size if negative or side in ("S", "W") else size
    return Angle(signed, side, len(parts) > 1, bool(found["mark"]))


def count_quantities(cell: str) -> int:
    """Count the numbers (0, 1 or 2) in a cell such as an angle, a WKT point or "12 m"."""
    if not re.search("[0-9]", cell := cell.strip()) or re.fullmatch("(?i)[NSEWO][0-9]+", cell):
        return 0  # W3 is a well's name far more often than a longitude
    if POINT.fullmatch(cell) or angle_pair(cell):
        return 2
    angle = angle_of(cell)
    if angle and (angle.side or angle.marked or (angle.sexagesimal and cell.count(":") == 2)):
        return 1
    number, unit = split_unit(stated_limit(cell) or cell)
    has_unit_or_limit = is_known_unit(unit) if unit else stated_limit(cell) is not None
    is_number = re.fullmatch(r"[-+−]?[0-9.,]+(?:[eE][-+]?[0-9]+)?", number)
    return 1 if is_number and has_unit_or_limit else 0


def angle_pair(cell: str) -> tuple[Angle, Angle] | None:
    """Return longitude and latitude from a cell that has both with hemispheres, or else None."""
    cell = cell.strip("() ")
    if len(cell) >= 70:
        return None
    for gap in re.finditer(r"\s*[,;/]\s*|\s+", cell):
        one, other = angle_of(cell[: gap.start()]), angle_of(cell[gap.end() :])
        for east, north in ((one, other), (other, one)):
            if east and north and east.side in ("E", "W") and north.side in ("N", "S"):
                return east, north
    return None
