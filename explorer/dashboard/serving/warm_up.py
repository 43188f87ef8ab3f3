"""Compiles the engine at start-up. Numba caches the code on disk, so only a first start is slow."""

import gc
import threading
import time
from importlib import import_module

import numpy as np
from numba.core.event import Listener, install_listener

from explorer.data.synthetic.generators import generate
from explorer.engine import METHODS, Method, Multinode
from explorer.engine.geometry.outlines import outline_path
from explorer.engine.runtime.jobs import Job
from explorer.pictures.layers import density
from explorer.web.maths import typeset

_AXIS = np.linspace(0, 1, 8)
_FUNCTION_COUNT = 220  # roughly how many functions are compiled, including numba's own
_QUIET_SECONDS = 6  # the other methods are loaded after this delay, so the first page loads fast


def _exercise(method: Method) -> None:
    points = generate(count=60)
    surface = points.fit(method, use_gradients=False)
    surface.raster(_AXIS, _AXIS)
    surface(points.points[:3])
    surface.probe(points.points[0])


def _warm_first_page() -> None:
    _exercise(Multinode())
    outline_path(np.eye(2), np.array([[0, 1]]), (0, 1, 0, 1))
    typeset(Multinode.formula)
    _freeze_long_lived_objects()


def warm_all_methods() -> None:
    for method in (Multinode(algorithm=2), *(kind() for kind in METHODS.values())):
        _exercise(method)
        typeset(method.formula)
    density.warm_up()
    import_module("explorer.dashboard.charts.chart")  # importing it later would stall all visitors


class _Compilations(Listener):
    def __init__(self, job: Job, seen: threading.Event) -> None:
        self._job, self._seen, self.count = job, seen, 0

    def on_start(self, event: object) -> None:
        self.count += 1
        self._job.stage = (
            f"Compiling function {self.count} of about {max(_FUNCTION_COUNT, self.count)}"
        )
        self._job.fraction = min(self.count / _FUNCTION_COUNT, 0.99)
        self._seen.set()

    def on_end(self, event: object) -> None:
        pass


def start_warm_up(job: Job) -> bool:
    """Start loading the engine in a thread, and return True if it has to be compiled.

    This blocks until the first page's code is loaded or compiling begins. `job.stage` stays set
    until compiling ends, which keeps visitors on the waiting page: the dashboard would be sluggish.
    """
    decided = threading.Event()
    compilations = _Compilations(job, decided)

    def work() -> None:
        try:
            with install_listener("numba:compile", compilations):
                _warm_first_page()
                if compilations.count:
                    warm_all_methods()
        finally:
            job.stage = ""
            decided.set()
        time.sleep(_QUIET_SECONDS)
        warm_all_methods()

    threading.Thread(target=work, daemon=True, name="shepard-warm-up").start()
    decided.wait()
    return compilations.count > 0


def _freeze_long_lived_objects() -> None:
    """Exempt existing objects from garbage collection. Scanning a million stalls every visitor."""
    gc.freeze()
    gc.set_threshold(50_000)
