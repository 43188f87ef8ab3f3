"""Returns memory to the operating system after visitors have left."""

import ctypes
import gc
import sys

from tornado.ioloop import PeriodicCallback

from explorer.dashboard.serving.visitors import count_visitors, expire_closed_sessions

_M_ARENA_MAX = -8  # the option's number in glibc's malloc.h
_MIN_DEPARTED = 5


class MemoryReleaser:
    """Runs a full garbage collection once enough visitors have left.

    Pages hold reference cycles that only a full collection frees, and Python seldom runs one. Its
    pause grows with the number of visitors present, so we wait until as many have left.
    """

    def __init__(self) -> None:
        self._departed = 0
        library = ctypes.CDLL(None) if sys.platform == "linux" else None
        self._library = library if hasattr(library, "malloc_trim") else None
        if self._library:
            # Otherwise each thread gets its own heap, where freed rasters leave unreturned gaps.
            self._library.mallopt(_M_ARENA_MAX, 2)
        PeriodicCallback(self._release, 3000).start()

    def _release(self) -> None:
        present = count_visitors()
        if self._departed >= (max(_MIN_DEPARTED, present) if present else 1):
            self._departed = 0
            gc.collect()
        if self._library:
            self._library.malloc_trim(0)
        self._departed += expire_closed_sessions()  # Bokeh destroys them before our next call
