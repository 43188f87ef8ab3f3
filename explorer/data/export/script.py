"""A short Python script that reproduces a surface. Users' text enters it only through `repr`."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from explorer.data.reading.options import ReadOptions
from explorer.engine.method import Method

_SCRIPT = '''"""Reproduces a surface from Shepard Explorer."""

import numpy as np

from explorer.data import {function}
from explorer.engine import {kind}

data = {function}({arguments}){without}
surface = data.fit({method!r}{gradients}{log})

# The surface takes plane coordinates: kilometres, if the data are in longitude and latitude.
lower, upper = data.plane_points.min(axis=0), data.plane_points.max(axis=0)
x, y = (np.linspace(lower[axis], upper[axis], 512) for axis in {axes!r})
grid = surface.raster(x, y{slice})
print(grid)
'''


def reading_arguments(options: ReadOptions) -> dict[str, object]:
    """The options that differ from the defaults, as keywords of `read_points`."""
    usual = dataclasses.asdict(ReadOptions())
    given = dataclasses.asdict(options).items()
    return {name: value for name, value in given if value not in (usual[name], ())}


def script(
    function: str,
    name: str,
    keywords: Mapping[str, object],
    method: Method,
    use_gradients: bool = True,
    axes: tuple[int, int] = (0, 1),
    at: np.ndarray | None = None,
    log: bool = False,
    left_out: tuple[int, ...] = (),
) -> str:
    """`function` is the one of `explorer.data` that gives the points from `name` and `keywords`."""
    arguments = [repr(name), *(f"{key}={value!r}" for key, value in keywords.items())]
    where = "" if tuple(axes) == (0, 1) else f", axes={tuple(axes)!r}"
    return _SCRIPT.format(
        function=function,
        arguments=", ".join(arguments),
        without=f".without({list(left_out)!r})" if left_out else "",
        kind=type(method).__name__,
        method=method,
        gradients=", use_gradients=False" if method.uses_gradients and not use_gradients else "",
        log=", log=True" if log else "",
        axes=tuple(axes),
        slice=where + (f", at={at.tolist()!r}" if at is not None and len(at) > 2 else ""),
    )
