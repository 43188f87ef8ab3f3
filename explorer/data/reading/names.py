"""Guesses at a column's role from its name."""

import re
import unicodedata
from typing import NamedTuple


class Axis(NamedTuple):
    number: int  # 0 for x, 1 for y
    degrees: bool
    certainty: int  # from 1 for a weak hint to 4 for an axis that the file format defines


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"(^| )({words})( |$)")


_TAIL = "(loc(ation)?|coord(inate)?|pos(ition)?|utm|m|km)"
_AXES = (
    (
        _any_of("(dec(imal)?)?longitud[eo]?|lon|lng|lange(ngrad)?|долгота|经度|経度"),
        Axis(0, True, 2),
    ),
    (_any_of("(dec(imal)?)?latitud[eo]?|lat|breite(ngrad)?|широта|纬度|緯度"), Axis(1, True, 2)),
    (re.compile("^long( |$)| long$"), Axis(0, True, 1)),
    (re.compile("^(x|x 1)$"), Axis(0, False, 3)),
    (re.compile("^(y|x 2)$"), Axis(1, False, 3)),
    (_any_of(f"x{_TAIL}?|(utm|coord|pos)x|eastings?|utm ?e|rechtswert"), Axis(0, False, 2)),
    (_any_of(f"y{_TAIL}?|(utm|coord|pos)y|northings?|utm ?n|hochwert"), Axis(1, False, 2)),
    (re.compile("^(east|e|ost|este)( m| km)?$"), Axis(0, False, 1)),
    (re.compile("^(north|n|nord|norte)( m| km)?$"), Axis(1, False, 1)),
)
_AXIS_FILLER = re.compile(
    f"{_TAIL}s?|[0-9]+|ft|deg(rees?)?|dec(imal)?|dd|geo|wgs|nad|etrs|gps|nav|map|grid|proj|"
    "station|stn|site|point|cent(er|re|roid)|in|met(er|re)s?"
)
_ID_OR_DATE = _any_of(
    "id|fid|objectid|index|idx|no|nr|num|number|identification|code|row|unnamed|year|month|day|date|"
    "time|timestamp|zone|epsg"
)
_NUMBERED_THING = re.compile("^(station|stn|site|sample|point|pt|pnt|pid|punkt|well|line|track|#)$")
_DERIVED = _any_of(
    "err(or)?|sigma|std|sd|uncertainty|accuracy|velocity|speed|d[a-z]? ?d[xy]|grad(ient)?"
)
_FUNCTION_OF_X = re.compile(r"\s*([fghpuvyF]|sin|cos|exp|ln|log)\s?\(x\)\s*")
_VALUES = (
    re.compile("^(values?|val|f|v|wert|valor|valeur)$"),
    re.compile("^z( m)?$"),
    _any_of("value|temp(erature)?|rain(fall)?|precip(itation)?|concentration|thickness|anomaly"),
    _any_of("z|elev(ation)?|height|alt(itude)?|depth|hohe"),
)


def words_of(label: str) -> str:
    """Split a column name into lower-case words without accents, joined by spaces."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=[0-9])", " ", label[:200])
    bare = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+|#", bare.casefold()))


def axis_of(label: str) -> Axis | None:
    words = words_of(label)
    if _DERIVED.search(words) or _FUNCTION_OF_X.fullmatch(label):
        return None
    return next((axis for pattern, axis in _AXES if pattern.search(words)), None)


def is_only_an_axis_name(label: str) -> bool:
    """Return True for a name such as "x_utm" or "station_lat", but not for "x_wind"."""
    others = [word for word in words_of(label).split() if not axis_of(word)]
    return bool(axis_of(label)) and all(map(_AXIS_FILLER.fullmatch, others))


def numbered_axis(label: str) -> int | None:
    """Return the number in a name such as "x3", or None for any other name."""
    match = re.fullmatch("x ([0-9]{1,2})", words_of(label))
    return int(match[1]) if match else None


def is_id_or_date(label: str) -> bool:
    """Return True if the name suggests an ID, a counter or a date rather than a measurement."""
    words = words_of(label)
    return not axis_of(label) and bool(_ID_OR_DATE.search(words) or _NUMBERED_THING.match(words))


def is_value_name(label: str) -> bool:
    """Return True if the name suggests a measured value, as "depth" does."""
    return value_rank(label) < len(_VALUES)


def value_rank(label: str) -> int:
    """Rank a column name: the lower the rank, the likelier the column holds the measured value."""
    words = words_of(label)
    return next((k for k, pattern in enumerate(_VALUES) if pattern.search(words)), len(_VALUES))
