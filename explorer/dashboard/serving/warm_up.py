"""Compiling ahead of need. Numba keeps the kernels on disk, so only a first start waits."""

import gc
import threading
import time
from importlib import import_module

import numpy as np
from numba.core.event import Listener, install_listener

from explorer.data.synthetic.generators import generate
from explorer.engine import METHODS, Method, Multinode
from explorer.engine.geometry.outlines import outline_path
from explorer.engine.runtime.jobs import Job, checkpoint
from explorer.pictures.layers import density
from explorer.web.maths import typeset

_AXIS = np.linspace(0, 1, 8)
_FIRST_SHARE = 0.3  # of the compiling, for the first page's kernels
_QUIET_SECONDS = 6  # before the other methods are loaded, which would slow the first page


def _exercise(method: Method) -> None:
    with Job().running():  # keeps the fit's own stages out of the progress
        _fit_and_draw(method)


def _fit_and_draw(method: Method) -> None:
    points = generate(count=60)
    surface = points.fit(method, use_gradients=False)
    surface.raster(_AXIS, _AXIS)
    surface(points.points[:3])
    surface.probe(points.points[0])


def _warm_first_page() -> None:
    checkpoint(Multinode.title, 0.02)
    _exercise(Multinode())
    outline_path(np.eye(2), np.array([[0, 1]]), (0, 1, 0, 1))
    typeset(Multinode.formula)
    _freeze_long_lived_objects()


def warm_the_rest() -> None:
    others = [Multinode(algorithm=2), *(kind() for kind in METHODS.values())]
    for done, method in enumerate(others):
        checkpoint(method.title, _FIRST_SHARE + (1 - _FIRST_SHARE) * done / (len(others) + 1))
        _exercise(method)
        typeset(method.formula)
    checkpoint("Charts", 0.95)
    density.warm_up()
    import_module("explorer.dashboard.charts.chart")  # or a visitor's first chart would stall all


class _FirstCompilation(Listener):
    def __init__(self, seen: threading.Event) -> None:
        self._seen, self.happened = seen, False

    def on_start(self, event: object) -> None:
        self.happened = True
        self._seen.set()

    def on_end(self, event: object) -> None:
        pass


def start_warm_up(job: Job) -> bool:
    """Return once the first page's kernels are loaded; or with True, once they must be compiled.

    The job then has a stage until all are, as compiling would make an open page sluggish.
    """
    decided = threading.Event()
    compilation = _FirstCompilation(decided)

    def work() -> None:
        try:
            with job.running():
                with install_listener("numba:compile", compilation):
                    _warm_first_page()
                if compilation.happened:
                    warm_the_rest()
        finally:
            job.stage = ""
            decided.set()
        time.sleep(_QUIET_SECONDS)
        warm_the_rest()

    threading.Thread(target=work, daemon=True, name="shepard-warm-up").start()
    decided.wait()
    return compilation.happened


def _freeze_long_lived_objects() -> None:
    """A full collection would walk the libraries' million objects, and stall every visitor."""
    gc.freeze()
    gc.set_threshold(50_000)
