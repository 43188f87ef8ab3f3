"""Orders work on a busy server, so that each visitor's first picture goes before other views."""

import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from explorer.engine.runtime.jobs import checkpoint
from explorer.engine.runtime.threads import CORES

_BRIEF_SECONDS = 1.0  # work that has run for longer than this no longer holds up the queue
_LONGEST_WAIT = 6.0
_CROWDED_SECONDS = 2.0

_lock = threading.Lock()
_started: list[float] = []
_urgent: deque[threading.Event] = deque()
_others: deque[threading.Event] = deque()
_last_crowded = [-_CROWDED_SECONDS]


def is_crowded() -> bool:
    """Return True if more first pictures were recently queued than there are cores."""
    return time.monotonic() - _last_crowded[0] < _CROWDED_SECONDS


def _may_start(urgent: bool, wake: threading.Event) -> bool:
    now = time.monotonic()
    brief = sum(now - start < _BRIEF_SECONDS for start in _started)
    if urgent:
        return _urgent[0] is wake and brief < CORES
    return _others[0] is wake and not _urgent and brief == 0


def _wake_the_next() -> None:
    if queue := _urgent or _others:
        queue[0].set()


@contextmanager
def prioritised(urgent: bool, wake: threading.Event) -> Iterator[None]:
    """Wait for a turn. Urgent work needs a free core. Other work waits for all brief work to end.

    Set `wake` when cancelling the work. Fast polling by many threads would starve the event loop.
    """
    asked, queue = time.monotonic(), _urgent if urgent else _others
    with _lock:
        queue.append(wake)
        if len(_urgent) > CORES:
            _last_crowded[0] = asked
    try:
        while True:
            wake.clear()
            checkpoint()
            with _lock:
                if _may_start(urgent, wake) or time.monotonic() - asked > _LONGEST_WAIT:
                    _started.append(start := time.monotonic())
                    break
            wake.wait(_BRIEF_SECONDS / 2)
    finally:
        with _lock:
            queue.remove(wake)
            _wake_the_next()
    try:
        yield
    finally:
        with _lock:
            _started.remove(start)
            _wake_the_next()
