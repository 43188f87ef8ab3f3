"""The work that a link cannot hold, as a visitor's browser keeps it against a lost connection."""

import dataclasses
from typing import NamedTuple

from explorer.engine.runtime.limits import LIMITS, MEGABYTE
from explorer.study.box import Screen
from explorer.study.links import lacks_its_points, open_query
from explorer.study.loading import work_file
from explorer.study.scene import Scene
from explorer.study.settings import OWN, Settings
from explorer.study.source import Source
from explorer.study.state import State

_MOST_MB = 8  # more would hold up the maps on Wi-Fi, at every edit


class Kept(NamedTuple):
    own: Source | None
    aside_own: Source | None  # this and the next are of the work that a lesson has set aside
    aside_query: str | None


def fits_in_browser(source: Source) -> bool:
    points = source.load().whole or source.load()
    numbers = (1 + (points.gradients is not None)) * points.points.size + 2 * len(points.values)
    return 8 * numbers <= min(_MOST_MB, LIMITS.max_file_mb) * MEGABYTE


def packed(source: Source, settings: Settings) -> bytes:
    """As saved work. The settings tell which test function edited points still have."""
    (content,) = work_file(
        Scene(dataclasses.replace(settings, data=OWN), source, Screen()), names_its_file=True
    ).values()
    return content


def resume(state: State, query: str, kept: Kept, reloaded: bool) -> None:
    """`state` has been opened with `query`, without the kept points.

    After a reload the address may lag an edit behind, so it need not name these very points.
    """
    own, in_lesson = kept.own, state.settings.tab == "learn"
    if kept.aside_query is not None and not in_lesson:
        own = kept.aside_own
    wanted = lacks_its_points(query, state.own) and (reloaded or not lacks_its_points(query, own))
    if own and (wanted or state.settings.data != OWN):
        state.own = own
    if own and wanted:
        open_query(state, query, whatever_the_points=True)
    if kept.aside_query is not None and in_lesson and state.aside:
        work = State()
        work.own = kept.aside_own or state.aside.own
        open_query(work, kept.aside_query, whatever_the_points=kept.aside_own is not None)
        state.aside = work.snapshot()
