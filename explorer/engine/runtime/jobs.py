"""Cancellation and progress for long work, without passing a token through every call."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class Cancelled(Exception):
    """Raised inside work whose job was cancelled."""


class Job:
    """Engine calls made inside `with job.running():` report to it and stop when it is cancelled."""

    def __init__(self) -> None:
        self.cancelled = False
        self.stage = ""
        self.fraction = 0.0

    def cancel(self) -> None:
        self.cancelled = True

    @contextmanager
    def running(self) -> Iterator["Job"]:
        token = _current.set(self)
        try:
            yield self
        finally:
            _current.reset(token)


_current: ContextVar[Job | None] = ContextVar("job", default=None)
_part: ContextVar[tuple[str, float, float] | None] = ContextVar("part", default=None)


def checkpoint(stage: str = "", fraction: float = 0.0) -> None:
    """Stop here if the current job was cancelled; with a stage, also report progress."""
    job = _current.get()
    if job is None:
        return
    if job.cancelled:
        raise Cancelled
    if stage:
        stage, start, end = _part.get() or (stage, 0.0, 1.0)
        job.stage, job.fraction = stage, start + fraction * (end - start)


@contextmanager
def part_of(stage: str, start: float, end: float) -> Iterator[None]:
    """Report the progress of the work inside as that stretch of a larger stage."""
    token = _part.set(_part.get() or (stage, start, end))
    try:
        checkpoint(stage)
        yield
    finally:
        _part.reset(token)
