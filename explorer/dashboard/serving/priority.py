"""On a busy server, everybody's first picture goes before anybody's second."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from explorer.engine.runtime.jobs import checkpoint

_BRIEF_SECONDS = 1.0  # nobody waits for work that has run longer than this
_LONGEST_WAIT = 3.0

_changed = threading.Condition()
_started: list[float] = []


@contextmanager
def prioritised(urgent: bool) -> Iterator[None]:
    """Unless the work is urgent, wait until no brief work is running."""
    asked = time.monotonic()
    with _changed:
        while not urgent and (now := time.monotonic()) - asked < _LONGEST_WAIT:
            if all(now - start > _BRIEF_SECONDS for start in _started):
                break
            _changed.wait(0.05)
            checkpoint()
        _started.append(start := time.monotonic())
    try:
        yield
    finally:
        with _changed:
            _started.remove(start)
            _changed.notify()
