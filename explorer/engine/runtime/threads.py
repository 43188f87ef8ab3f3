"""The thread pool that spreads compiled kernels over the cores.

Kernels are serial and release the GIL. Numba's own `parallel=True` is avoided because its
fallback threading layer aborts the process when two threads enter it, as two visitors would.
"""

import contextvars
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from explorer.engine.runtime.jobs import checkpoint

Result = TypeVar("Result")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

_pool: ThreadPoolExecutor


def _new_pool() -> None:
    """Create the pool. A forked process needs a new pool, because it inherits no threads."""
    global _pool
    _pool = ThreadPoolExecutor(max(1, CORES - 1), thread_name_prefix="shepard-kernel")


_new_pool()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_new_pool)


def in_chunks(
    work: Callable[[int, int], Result], count: int, size: int, stage: str = ""
) -> list[Result]:
    """Call `work(start, stop)` over `range(count)` on all cores; return the results in order.

    The calling thread takes chunks too. So nested calls cannot deadlock, and a caller makes
    progress even while someone else's long job holds the pool.
    """
    starts = range(0, count, max(1, size))
    waiting = iter(starts)
    results: dict[int, Result] = {}

    def drain() -> None:
        try:
            for start in waiting:
                checkpoint(stage, start / count)
                results[start] = work(start, min(start + starts.step, count))
        finally:
            for _ in waiting:  # after a failure, discard the remaining chunks
                pass

    helpers = [
        _pool.submit(contextvars.copy_context().run, drain)
        for _ in range(min(CORES, len(starts)) - 1)
    ]
    try:
        drain()
    finally:
        for helper in helpers:
            if not helper.cancel():
                helper.result()
    return [results[start] for start in starts]


def in_parallel(*tasks: Callable[[], Result]) -> list[Result]:
    """Run independent tasks on as many cores as there are; return their results in order."""
    return in_chunks(lambda k, _: tasks[k](), len(tasks), 1)
