"""Compiling ahead of need. Numba keeps the kernels on disk, so only a first start waits."""

import gc
from importlib import import_module

import numpy as np

from explorer.dashboard.controls.maths import typeset
from explorer.data.synthetic.generators import generate
from explorer.engine import METHODS, Method, Multinode
from explorer.engine.geometry.outlines import outline_path
from explorer.pictures.layers import density

_AXIS = np.linspace(0, 1, 8)


def _exercise(method: Method, count: int = 60) -> None:
    points = generate(count=count)
    surface = points.fit(method, use_gradients=False)
    surface.raster(_AXIS, _AXIS)
    surface(points.points[:3])
    surface.probe(points.points[0])


def warm_first_page() -> None:
    _exercise(Multinode())
    outline_path(np.eye(2), np.array([[0, 1]]), (0, 1, 0, 1))
    typeset(Multinode.formula)
    _freeze_long_lived_objects()


def warm_the_rest() -> None:
    for kind in METHODS.values():
        _exercise(kind())
        typeset(kind.formula)
    _exercise(Multinode(algorithm=2))
    density.warm_up()
    import_module("explorer.dashboard.charts.chart")  # or a visitor's first chart would stall all


def _freeze_long_lived_objects() -> None:
    """A full collection would walk the libraries' million objects, and stall every visitor."""
    gc.freeze()
    gc.set_threshold(50_000)
