"""Backs up the visitor's points in their browser, and restores them after a lost connection."""

import base64
import time
from collections.abc import Hashable
from functools import partial
from typing import TypedDict, cast

import panel as pn
import param
from panel.custom import JSComponent
from param.parameterized import no_instance_params

from explorer.dashboard.session import Session
from explorer.engine.runtime.jobs import Job, checkpoint
from explorer.study.editing.kept import Kept, fits_in_browser, packed, resume
from explorer.study.links import lacks_its_points, query_of
from explorer.study.loading import from_work
from explorer.study.settings import Settings
from explorer.study.source import Source
from explorer.web.assets import asset

_BEAT_MILLISECONDS = 4000
_DEBOUNCE_SECONDS = 0.15  # wait this long, so that a drag does not send every position


class _Stored(TypedDict):
    files: dict[str, str]  # saved work in base64, by name
    index: dict[str, str]  # the name of the file in each slot, "own" or "aside_own"
    aside: str | None  # the query string of the work that a lesson has set aside


@no_instance_params
class Recovery(JSComponent):
    """Sends the points to the browser when they change, and takes them back on a page load."""

    beat = param.Integer(0, doc="A heartbeat, which counts up while the connection is alive.")
    revision = param.Integer(0, doc="The points' version. Leaving the page warns until it is kept.")
    too_large = param.Boolean()

    _esm = asset("dashboard/browser/recovery.js")

    def __init__(self, session: Session, query: str) -> None:
        super().__init__(width=0, height=0, margin=0)
        self._session, self._state, self._query = session, session.state, query
        self._served = self._state.own  # the file from the command line needs no backup
        self._names: dict[Hashable, str] = {}  # the browser's file name for each source key
        self._watched: Hashable = (None, None, None)
        self._job: Job | None = None
        self._greeted, self._syncing, self._held_notice = False, False, ""
        if lacks_its_points(query, self._served):  # draw nothing until the browser has answered
            self._held_notice, self._state.notice = self._state.notice, ""
            session.scheduler.paused = True
        self._state.param.watch(lambda _: self._sync(), "scene")
        if document := pn.state.curdoc:
            document.add_periodic_callback(session.guarded(self._count_beat), _BEAT_MILLISECONDS)

    def _count_beat(self) -> None:
        self.beat += 1

    def _handle_msg(self, message: object) -> None:
        """Restore the points in the browser's first message. Later messages are only pings."""
        if isinstance(message, dict) and not self._greeted:
            self._greeted, scheduler = True, self._session.scheduler
            if message.get("files") is None:
                scheduler.post(self._start_syncing)
            else:
                done = partial(self._resume, bool(message.get("reloaded")))
                scheduler.start(partial(_unpack, cast(_Stored, message)), done, self._start_syncing)

    def _resume(self, reloaded: bool, result: tuple[Kept, dict[Hashable, str]]) -> None:
        kept, self._names = result
        before = self._state.source.key
        resume(self._state, self._query, kept, reloaded)
        if self._state.source.key != before:
            self._held_notice = ""
        self._watched = None
        self._start_syncing()

    def _start_syncing(self) -> None:
        self._state.notice = self._state.notice or self._held_notice
        self._held_notice, self._session.scheduler.paused = "", False
        self._session.scheduler.refresh()
        self._syncing = True
        self._sync()

    def _sync(self) -> None:
        """Send the browser any points that it does not have yet."""
        state, aside = self._state, self._state.work_aside
        slots = {"own": (state.own, state.settings)}
        if aside:
            slots["aside_own"] = (aside.own, aside.settings)
        step = self._session.step_in(state.scene)
        restorable = (self._served, step.source if step else None)  # A link brings these back.
        sources = {
            slot: (source, settings)
            for slot, (source, settings) in slots.items()
            if source and source not in restorable
        }
        query = query_of(aside.settings, aside.own) if aside else None
        keys = (sources[slot][0].key if slot in sources else None for slot in ("own", "aside_own"))
        if not self._syncing or self._watched == (watched := (*keys, query)):
            return
        self._watched = watched
        small = {slot: each for slot, each in sources.items() if fits_in_browser(each[0])}
        new = {s.key: (s, settings) for s, settings in small.values() if s.key not in self._names}
        revision = self.revision + 1 if new else self.revision
        self.param.update(revision=revision, too_large=len(small) < len(sources))
        if self._job:
            self._job.cancel()
        send = partial(self._send, {slot: each[0].key for slot, each in small.items()}, query)
        self._job = self._session.scheduler.start(partial(_pack, new), send)

    def _send(
        self, keys: dict[str, Hashable], query: str | None, contents: dict[Hashable, bytes]
    ) -> None:
        fresh = {key: str(key) for key in contents}
        self._names = {key: (self._names | fresh)[key] for key in keys.values()}
        index = {slot: self._names[key] for slot, key in keys.items()}
        files = {fresh[key]: base64.b64encode(each).decode() for key, each in contents.items()}
        self._send_msg({"index": index, "aside": query, "files": files, "revision": self.revision})


def _pack(sources: dict[Hashable, tuple[Source, Settings]]) -> dict[Hashable, bytes]:
    if sources:
        time.sleep(_DEBOUNCE_SECONDS)
    checkpoint("Saving your points in this browser")
    return {key: packed(*each) for key, each in sources.items()}


def _unpack(message: _Stored) -> tuple[Kept, dict[Hashable, str]]:
    checkpoint("Restoring your points")
    files, index = message["files"], message["index"]
    sources = {name: from_work(base64.b64decode(each)).source for name, each in files.items()}
    own, aside_own = (sources.get(index.get(slot, "")) for slot in ("own", "aside_own"))
    return Kept(own, aside_own, message["aside"]), {s.key: n for n, s in sources.items()}
