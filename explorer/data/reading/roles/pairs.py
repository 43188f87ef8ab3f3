"""The choice of x and y. Names come first, then the numbers, and then the order of the columns."""

import re
from itertools import pairwise

import numpy as np

from explorer.data.errors import listed, quoted
from explorer.data.reading.names import (
    FROM_FORMAT,
    WEAK_HINT,
    axis_of,
    is_only_an_axis_name,
    is_value_name,
    value_rank,
    words_of,
)
from explorer.data.reading.roles.evidence import (
    FEWEST,
    Evidence,
    Kind,
    Spread,
    are_alike,
    are_projected,
    is_far_from_zero,
)
from explorer.data.reading.table import Table
from explorer.engine.arrays import Floats

Pair = tuple[str, str]
_SAMPLE, _MOST_COMPARED = 5000, 60
_LOCATION = re.compile(
    "(^| )(geom(etry)?|wkt|coord(inate)?s?|grid ?ref(erence)?|mgrs|geohash)( |$)"
)


class UnsettledPairError(Exception):
    """The evidence does not settle x and y. `pairs` has the most likely pair first."""

    def __init__(self, reason: str, *pairs: Pair) -> None:
        super().__init__(reason)
        self.pairs = pairs


def choose_pair(
    evidence: Evidence, free: list[str], x: str | None, y: str | None, needs_value: bool
) -> Pair:
    """Return the columns of x and y, and guess each of the two that is None.

    The guess is made among the `free` columns. If `needs_value` is True, one of those columns must
    remain for the value.
    """
    named = _named_axes(evidence, free)
    x, y = x or named[0], y or named[1]
    if x and y:
        return x, y
    rest = [name for name in free if name not in (x, y)]
    wanted = 1 if x or y else 2
    if needs_value and (value := next((n for n in rest if value_rank(n) <= 1), None)):
        rest.remove(value)  # A name such as "value" is no axis.
        needs_value = False
    leading, rest = rest[:2], _likeliest(evidence, rest, wanted + needs_value)
    if wanted == 2 and len(rest) > 2 + needs_value and _is_point_id(evidence.table, rest):
        rest = rest[1:]
    _require_no_other_coordinates(evidence.table, rest, needs_value)
    if x or y:
        return _with_partner(evidence, rest, x, y)
    pair = _by_numbers(evidence, rest, has_spare=len(rest) > 2 + needs_value)
    # Along a single survey line one coordinate is constant, and the next column is no axis.
    for name in leading:
        is_passed_over = name not in rest and evidence.is_doubted_for_its_numbers(name)
        if (
            is_passed_over
            and evidence.kind(name) == Kind.CONSTANT
            and not _is_a_map(evidence, pair)
        ):
            reason = f"{quoted(name)} is the same in every row, so it may not be a coordinate."
            raise UnsettledPairError(reason, pair, (leading[0], leading[1]))
    return pair


def _is_a_map(evidence: Evidence, pair: Pair) -> bool:
    """Return True if two columns look like a map's x and y, and not like a position and a value."""
    one, other = map(evidence.spread, pair)
    steps = np.diff(one.numbers)
    is_a_walk = ((steps > 0).all() or (steps < 0).all()) and not are_projected(one, other)
    return are_alike(one, other) and not is_a_walk


def _named_axes(evidence: Evidence, free: list[str]) -> list[str | None]:
    """Return the columns that the format or the names mark as x and y. Either may be None."""
    table = evidence.table
    found = {name: axis for name in free if (axis := table.axis(name))}
    found = {n: axis for n, axis in found.items() if evidence.kind(n) != Kind.EMPTY} or found

    def doubts(x: str, y: str) -> tuple[int, ...]:
        certainty, in_degrees = min(found[x].certainty, found[y].certainty), found[x].degrees
        is_flat = certainty < FROM_FORMAT and evidence.is_constant(x) and evidence.is_constant(y)
        is_beyond = in_degrees and not _fit_degrees(evidence.spread(x), evidence.spread(y))
        wordy = sum(not is_only_an_axis_name(n) and certainty < FROM_FORMAT for n in (x, y))
        # Lengths win ties, as they need no projection.
        return is_flat, is_beyond, -certainty, wordy, in_degrees

    names = list(found)[:_MOST_COMPARED]
    pairs = [
        (x, y)
        for x in names
        for y in names
        if (found[x].number, found[y].number) == (0, 1) and found[x].degrees == found[y].degrees
    ]
    if pairs:
        return list(min(pairs, key=lambda pair: doubts(*pair)))
    sure = {name: axis for name, axis in found.items() if axis.certainty > WEAK_HINT}
    return [next((name for name, axis in sure.items() if axis.number == k), None) for k in (0, 1)]


def _likeliest(evidence: Evidence, names: list[str], count: int) -> list[str]:
    """Return the columns without dates, IDs and the like, but keep at least `count` columns."""
    # The few whole numbers along a side of a grid look like codes, so codes stay.
    ranks = [max(evidence.kind(name), Kind.CODE) for name in names]
    worst = sorted(ranks)[count - 1]
    return [name for name, rank in zip(names, ranks, strict=True) if rank <= worst]


def _with_partner(evidence: Evidence, names: list[str], x: str | None, y: str | None) -> Pair:
    """Complete a pair of which one column is known."""
    known, table = str(x or y), evidence.table
    axis = table.axis(known)
    in_degrees = bool(axis and axis.degrees and evidence.spread(known).largest <= 360)

    def pair(name: str) -> Pair:
        return x or name, y or name

    def suits(name: str) -> bool:
        spreads = [evidence.spread(each) for each in pair(name)]
        if in_degrees and not _fit_degrees(*spreads):
            return False
        is_as_far = are_projected(*spreads) or not any(map(is_far_from_zero, spreads))
        return are_alike(*spreads) and is_as_far and not is_value_name(name)

    def distance(name: str) -> int:
        return abs(table.columns.index(name) - table.columns.index(known))

    if len(names) == 1 or len(evidence.spread(known).numbers) < FEWEST:
        return pair(names[0])
    suitable = sorted(filter(suits, names[:_MOST_COMPARED]), key=distance)
    beside = [name for name in suitable if distance(name) == 1]
    if len(suitable) == 1 or len(beside) == 1 or names[0] in beside:
        return pair(suitable[0])
    if not (suitable or in_degrees or is_far_from_zero(evidence.spread(known))):
        return pair(names[0])  # Axes may have unlike units, as x and time do.
    raise UnsettledPairError(
        f"{quoted(known)} is a coordinate, but it is not clear which column is the other one.",
        *map(pair, (suitable or sorted(names, key=distance))[:3]),
    )


def _by_numbers(evidence: Evidence, names: list[str], has_spare: bool) -> Pair:
    """Return the first two columns, unless two later ones look more like a map's coordinates."""
    first, *later = pairwise(names[:_MOST_COMPARED])
    spreads = {pair: tuple(map(evidence.spread, pair)) for pair in (first, *later)}
    if min(len(each.numbers) for each in spreads[first]) < FEWEST:
        return first
    values_in = {pair: sum(map(is_value_name, pair)) for pair in spreads}
    alike = [pair for pair in spreads if are_alike(*spreads[pair]) and not values_in[pair]]
    projected = [pair for pair in alike if _are_map_metres(*spreads[pair])]
    degrees = [pair for pair in alike if _are_map_degrees(*spreads[pair])]
    # Without a header, x comes first by custom. With one, the latitude often comes first.
    if first in degrees and evidence.table.is_named(first[0]):
        orders = _in_order(evidence, first)
        if orders[0] != first:
            reason = f"{listed(first)} look like degrees, and the latitude seems to come first."
            raise UnsettledPairError(reason, orders[0], first)
    if first in projected or first in degrees or are_projected(*spreads[first]):
        return first
    if first in alike:  # Only a pair that is written more precisely can cast doubt on this one.
        places = max(each.decimals for each in spreads[first])
        is_grid = all(2 * each.distinct <= len(each.numbers) for each in spreads[first])
        finer = [
            pair
            for pair in degrees
            if spreads[pair][0].decimals > places + 1 and _are_apart(*spreads[pair])
        ]
        degrees = [] if is_grid else finer
    elif len(projected) == 1 and not degrees:
        return projected[0]
    rivals = [*projected, *(each for pair in degrees for each in _in_order(evidence, pair))]
    if rivals:
        reason = f"{listed(rivals[0])} look more like coordinates than the first columns do."
        raise UnsettledPairError(reason, *rivals[:3], first)
    is_unlike = first not in alike and _differ_in_every_way(*spreads[first])
    if alike and (values_in[first] or (has_spare and is_unlike)):
        reason = f"{listed(first)} do not look like the two coordinates of a map."
        raise UnsettledPairError(reason, *alike[:2], first)
    if has_spare and values_in[first] == 2:
        raise UnsettledPairError("No two columns look like coordinates.", first)
    return first


def _fit_degrees(longitude: Spread, latitude: Spread) -> bool:
    return longitude.largest <= 360 and latitude.largest <= 90


def _are_map_degrees(one: Spread, other: Spread) -> bool:
    """Return True for the range and precision of longitudes and latitudes, in either order."""
    if not (_fit_degrees(one, other) or _fit_degrees(other, one)):
        return False
    is_regional = any(each.smallest > max(10, each.extent / 2) for each in (one, other))
    is_global = max(one.largest, other.largest) > 90 and min(one.bounds + other.bounds) < -10
    return min(one.decimals, other.decimals) >= 3 and (is_regional or is_global)


def _are_map_metres(one: Spread, other: Spread) -> bool:
    """Return True for eastings and northings, but not for two readings of one large quantity."""
    is_large = max(one.largest, other.largest) > 1e5
    return is_large and are_projected(one, other) and _are_apart(one, other)


def _are_apart(one: Spread, other: Spread) -> bool:
    """Return True if the ranges of two columns do not overlap."""
    return one.bounds[1] < other.bounds[0] or other.bounds[1] < one.bounds[0]


def _differ_in_every_way(one: Spread, other: Spread) -> bool:
    """Return True if two columns differ greatly in both their extent and their precision."""
    small, large = sorted([one.extent, other.extent])
    return large > 20 * small and abs(one.decimals - other.decimals) > 1


def _in_order(evidence: Evidence, pair: Pair) -> list[Pair]:
    """Return the ways in which two columns can be longitude and latitude, the likelier first."""
    orders = [each for each in (pair[::-1], pair) if _fit_degrees(*map(evidence.spread, each))]
    # Most surveys are made at middle latitudes, and most lists give the latitude first.
    return sorted(orders, key=lambda each: not 23 < evidence.spread(each[1]).largest < 67)


def _columns(table: Table, names: list[str]) -> Floats:
    """Return the complete rows near the top of the table, as an array (columns, rows)."""
    numbers = np.array([np.asarray(table.column(name).numbers)[:_SAMPLE] for name in names])
    return numbers[:, (np.abs(numbers) < 1e20).all(axis=0)]


def looks_projected(table: Table, x: str, y: str) -> bool:
    """Return True if the numbers in two columns look like eastings and northings."""
    return are_projected(*map(Spread, _columns(table, [x, y])))


def is_location_name(name: str) -> bool:
    return bool(_LOCATION.search(words_of(name)))


def _is_point_id(table: Table, names: list[str]) -> bool:
    """Return True if the first of three or more columns looks like a point ID."""
    first, second, third = map(Spread, _columns(table, names[:3]))
    if len(first.numbers) < 3 or not first.is_whole or first.distinct < 0.9 * len(first.numbers):
        return False
    if are_projected(second, third) and not are_projected(first, second):
        return True
    in_runs = np.median(np.diff(np.sort(first.numbers))) == 1
    return not second.is_whole and bool(
        in_runs or not third.is_whole or table.column(names[0]).words
    )


def _require_no_other_coordinates(table: Table, names: list[str], needs_value: bool) -> None:
    """Raise UnsettledPairError if the table's layout says that the coordinates are elsewhere."""
    if len(names) < 2:
        return
    first_two = names[0], names[1]
    if len(halves := [name for name in names if table.column(name).is_half_of_pair]) == 2:
        raise UnsettledPairError(
            "Each cell holds both coordinates, and the file does not say which comes first.",
            (halves[1], halves[0]),
            (halves[0], halves[1]),
        )
    for name in table.columns:
        axis, cells = axis_of(name), table.column(name).cells.iloc[:100].dropna()
        meant = (axis and axis.certainty > WEAK_HINT) or is_location_name(name)
        has_digits = len(cells) > 0 and re.search("[0-9]", str(cells.iloc[0]))
        if meant and has_digits and name not in table.numeric_columns:
            example = f"{quoted(name)} seems to hold coordinates, but {quoted(cells.iloc[0])}"
            raise UnsettledPairError(
                f"{example} is not a coordinate. Write the coordinates as numbers.", first_two
            )
    if len(names) >= 4 + needs_value and _are_grid_indices(_columns(table, names[:4])):
        reason = f"{listed(first_two)} look like row and column numbers, not coordinates."
        raise UnsettledPairError(reason, (names[2], names[3]), first_two)
    unnamed = not any(table.labels)
    if unnamed and len(names) >= 8 and _is_grid_without_axes(_columns(table, names[:50])):
        raise UnsettledPairError(
            "The table looks like a grid without coordinates. Add x as the top row and y as the "
            "first column.",
            first_two,
        )


def _are_grid_indices(columns: Floats) -> bool:
    """Return True if the first two of four columns number the rows and columns of a grid."""
    indices, places = columns[:2], columns[2:]
    if columns.shape[1] < FEWEST or not all(
        each.is_whole and each.distinct > 0.9 * np.ptp(each.numbers)
        for each in map(Spread, indices)
    ):
        return False
    if are_projected(*map(Spread, places)):
        return True
    design = np.column_stack([*indices, np.ones(columns.shape[1])])
    slopes = np.linalg.lstsq(design, places.T)[0]
    follows = ((places.T - design @ slopes).std(axis=0) < 0.02 * places.std(axis=1)).all()
    return bool(follows and abs(np.linalg.det(slopes[:2])) > 0.2 * (slopes[:2] ** 2).sum())


def _is_grid_without_axes(columns: Floats) -> bool:
    """Return True if the first columns run smoothly into the rest, as in a grid without axes."""
    if columns.shape[1] < FEWEST:
        return False
    steps = np.abs(np.diff(columns, axis=0)).mean(axis=1)
    return bool(steps[:3].max() < min(0.6 * columns.std(), 3 * np.median(steps)))
