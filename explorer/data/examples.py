"""The bundled real data sets. `datasets/README.md` gives their origins and licences."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.interpolate import RegularGridInterpolator

from explorer.data.frames import choose_frame
from explorer.data.pointset import PointSet, locked, writable_copy
from explorer.engine.arrays import Floats
from explorer.engine.errors import ParameterError

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the folder inside the package; a checkout has it beside the package.
_FOLDER = (
    _PACKAGE / "datasets" if (_PACKAGE / "datasets").is_dir() else _PACKAGE.parent / "datasets"
)
_LONLAT = ("longitude", "latitude")


def _on_the_globe(
    name: str, column: str, unit: str, note: str, truth: RegularGridInterpolator | None = None
) -> PointSet:
    table = pd.read_csv(_FOLDER / f"{name}.csv")
    points = np.ascontiguousarray(table[list(_LONLAT)], float)
    return PointSet(
        points,
        table[column].to_numpy(float),
        name=name,
        axis_names=_LONLAT,
        value_name=f"{column} ({unit})",
        notes=(note,),
        frame=choose_frame(points, "lonlat"),
        truth=truth,
    )


def _terrain() -> PointSet:
    with np.load(_FOLDER / "jacksboro-grid.npz") as grid:
        axes, heights = (grid["longitude"], grid["latitude"]), grid["elevation"].T.astype(float)
    truth = RegularGridInterpolator(axes, heights, bounds_error=False)
    note = (
        "These are ground heights at Jacksboro Fault, Tennessee (USGS). "
        "Errors are measured against the full elevation grid."
    )
    return _on_the_globe("jacksboro", "elevation", "m", note, truth)


def _temperature() -> PointSet:
    note = "Airports measured these temperatures on 18 November 2026, at about 21:00 UTC (NOAA)."
    return _on_the_globe("us-temperature", "temperature", "°C", note)


def _nag() -> PointSet:
    table = pd.read_csv(_FOLDER / "nag-6d.csv")
    values = table.pop("f").to_numpy(float)
    note = (
        "These points have six coordinates. They are the example for the quadratic method in the "
        "manual of the NAG numerical library (routine e01zm)."
    )
    points = np.ascontiguousarray(table, float)
    return PointSet(points, values, "nag-6d", tuple(table.columns), "f", notes=(note,))


EXAMPLES: dict[str, tuple[str, Callable[[], PointSet]]] = {
    "terrain": ("Terrain, Tennessee", _terrain),
    "temperature": ("US temperatures", _temperature),
    "nag": ("6-D example (NAG library)", _nag),
}
REAL_EXAMPLES = ("terrain", "temperature")  # These were measured; NAG's example is made up.


@cache
def world_outlines() -> Floats:
    """Return coasts, borders and large lakes as a path (k, 2) in degrees, split by NaN rows."""
    with np.load(_FOLDER / "outlines.npz") as stored:
        hundredths = stored["hundredths"].T
    return np.where(hundredths == np.iinfo(np.int16).min, np.nan, hundredths / 100)


@cache
def shared_example(name: str) -> PointSet:
    """Return the one read-only copy of an example that all visitors share."""
    return locked(EXAMPLES[name][1]())


def load_example(name: str) -> PointSet:
    """Return a bundled set of points. Each call gives a new copy.

    Parameters
    ----------
    name : "terrain", "temperature" or "nag"

    Returns
    -------
    PointSet

    Raises
    ------
    ParameterError
        For any other name.

    Examples
    --------
    >>> stations = load_example("temperature")
    >>> stations.points.shape, stations.value_name
    ((2359, 2), 'temperature (°C)')
    """
    if name not in EXAMPLES:
        raise ParameterError(f"There is no example {name!r}. Choose from {', '.join(EXAMPLES)}.")
    return writable_copy(shared_example(name))
