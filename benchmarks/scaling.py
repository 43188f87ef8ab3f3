"""Benchmark of time and memory from 10,000 to a million nodes. Each run has its own process."""

import multiprocessing
import threading
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise, product

import numpy as np
import psutil

from benchmarks.report import print_table, timed
from explorer import engine
from explorer.data import generate

_COUNTS = (10_000, 100_000, 1_000_000)
_AXIS = np.linspace(0, 1, 512)
_METHODS = (
    engine.Multinode(r=3, algorithm=2),
    engine.Multinode(r=2, algorithm=1),
    *(kind() for kind in engine.METHODS.values() if kind is not engine.Multinode),
)


def _measure(method: engine.Method, layout: str, count: int) -> tuple[float, float]:
    """Return the best of two times, and the peak resident megabytes of the whole process."""
    nodes, process, over = generate(layout, count), psutil.Process(), threading.Event()
    generate(layout, 3000).fit(method, use_gradients=False).raster(_AXIS, _AXIS)  # loads kernels
    peaks = [process.memory_info().rss]

    def watch() -> None:
        while not over.wait(0.01):
            peaks.append(process.memory_info().rss)

    def draw() -> None:
        method.fit(nodes.points, nodes.values).raster(_AXIS, _AXIS)

    threading.Thread(target=watch, daemon=True).start()
    seconds = timed(draw)[0]
    over.set()
    return min(seconds, timed(draw)[0]) if seconds < 5 else seconds, max(peaks) / 1e6


def _rows() -> Iterator[list[str]]:
    fresh = multiprocessing.get_context("spawn")
    for method, layout in product(_METHODS, ("uniform", "clusters")):
        with ProcessPoolExecutor(1, fresh, max_tasks_per_child=1) as pool:
            runs = [pool.submit(_measure, method, layout, count) for count in _COUNTS]
            name = [f"{method.title}: {method.setting}", layout]
            try:
                times, peaks = zip(*(each.result() for each in runs), strict=True)
            except engine.InputError as refusal:
                yield [*name, f"refused: {refusal}", "", ""]
                continue
        yield [
            *name,
            ", ".join(f"{seconds:.2f}" if seconds < 10 else f"{seconds:.0f}" for seconds in times),
            ", ".join(f"{large / small:.1f}" for small, large in pairwise(times)),
            ", ".join(f"{peak:.0f}" for peak in peaks),
        ]


def run(options: Namespace) -> None:
    print_table(("Method", "Nodes", "Seconds", "Growth a step", "Peak MB"), _rows())
