"""Helpers that time the benchmarks and print their results as Markdown."""

import platform
import re
import time
from collections.abc import Callable, Iterable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

import psutil

from explorer.engine.runtime.cache import CACHE
from explorer.engine.runtime.threads import CORES

Result = TypeVar("Result")


def machine() -> str:
    details = Path("/proc/cpuinfo")
    named = details.exists() and re.search(r"model name\s*: (.*)", details.read_text())
    libraries = ", ".join(f"{name} {version(name)}" for name in ("scipy", "numba", "photutils"))
    return (
        f"{CORES} cores of {named[1] if named else platform.processor()}, "
        f"{psutil.virtual_memory().total / 1e9:.0f} GB, {platform.system()}, "
        f"Python {platform.python_version()}, {libraries}"
    )


def timed(work: Callable[[], Result]) -> tuple[float, Result]:
    """Clear the cache of fits, run `work`, and return the seconds taken and the result."""
    CACHE.clear()
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()


def checkouts_of(release: Path | None) -> list[Path]:
    """Return this checkout and, if one is given, the checkout of a release."""
    own = Path(__file__).parents[1]
    return [own, release.resolve()] if release else [own]


def print_beside_release(
    title: str, measure: Callable[[Path], Iterable[Sequence[str]]], release: Path | None
) -> None:
    """Measure this checkout and, if one is given, the checkout of a release, in one table.

    `measure` yields rows of a name, a figure and an aim.
    """
    ours, *released = (list(measure(each)) for each in checkouts_of(release))
    if not released:
        print_table((title, "Measured", "Aim"), ours)
        return
    rows = zip(ours, released[0], strict=True)
    header = title, "Measured", "The release", "Aim"
    print_table(header, ((name, now, then[1], aim) for (name, now, aim), then in rows))
