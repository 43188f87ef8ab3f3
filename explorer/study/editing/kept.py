"""The points that a visitor's browser keeps, so that they survive a lost connection."""

import dataclasses
from typing import NamedTuple

from explorer.engine.runtime.limits import LIMITS, MEGABYTE
from explorer.study.exports import work_file, work_size
from explorer.study.links import lacks_its_points, open_query
from explorer.study.scene import Scene
from explorer.study.settings import OWN, Settings
from explorer.study.source import Source
from explorer.study.state import State

_MOST_MB = 8  # Sending more at every edit would delay the maps on Wi-Fi.


class Kept(NamedTuple):
    own: Source | None
    aside_own: Source | None  # The last two fields describe the work that a lesson set aside.
    aside_query: str | None


def fits_in_browser(source: Source) -> bool:
    return work_size(source, with_table=False) <= _most_bytes()


def _most_bytes() -> int:
    return min(_MOST_MB, LIMITS.max_file_mb) * MEGABYTE


def packed(source: Source, settings: Settings) -> bytes:
    """Return the points as saved work, whose settings name their test function if they have one."""
    (content,) = work_file(
        Scene(dataclasses.replace(settings, data=OWN), source),
        names_its_file=True,
        most_size=_most_bytes(),
    ).values()
    return content


def resume(state: State, query: str, kept: Kept, reloaded: bool) -> None:
    """Give the kept points back to a state that was opened from `query` alone.

    After a reload the address may be one edit behind, so it need not name exactly these points.
    """
    own, in_lesson = kept.own, state.settings.tab == "learn"
    if kept.aside_query is not None and not in_lesson:
        own = kept.aside_own
    wanted = lacks_its_points(query, state.own) and (reloaded or not lacks_its_points(query, own))
    if own and (wanted or state.settings.data != OWN):
        state.own = own
    if own and wanted:
        open_query(state, query, whatever_the_points=True)
    if kept.aside_query is not None and in_lesson and state.work_aside:
        work = State()
        work.own = kept.aside_own or state.work_aside.own
        open_query(work, kept.aside_query, whatever_the_points=kept.aside_own is not None)
        state.work_aside = work.snapshot()
