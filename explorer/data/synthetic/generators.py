"""Node layouts in the unit square or cube, and point sets made by sampling a function on them."""

from collections.abc import Callable

import numpy as np
from scipy.stats import qmc

from explorer.data.pointset import PointSet
from explorer.data.synthetic.functions import exact_gradients, finite_values, named_function
from explorer.engine.arrays import Floats
from explorer.engine.errors import ParameterError
from explorer.engine.runtime.limits import require_node_count

_CLUSTERS = 6
_HOLE_RADIUS = 0.25


def _halton(count: int, dimensions: int, seed: int) -> Floats:
    """Return Halton points. Seed 0 gives the unscrambled sequence from index 1, as in papers."""
    sequence = qmc.Halton(dimensions, scramble=seed != 0, seed=seed)
    return sequence.random(count + 1)[1:]


def _sobol(count: int, dimensions: int, seed: int) -> Floats:
    return qmc.Sobol(dimensions, seed=seed).random_base2((count - 1).bit_length())[:count]


def _uniform(count: int, dimensions: int, seed: int) -> Floats:
    return np.random.default_rng(seed).random((count, dimensions))


def _cells(count: int, dimensions: int) -> tuple[Floats, int]:
    side = max(2, round(count ** (1 / dimensions)))
    return np.indices((side,) * dimensions, float).reshape(dimensions, -1).T, side


def _lattice(count: int, dimensions: int, seed: int) -> Floats:
    corners, side = _cells(count, dimensions)
    return corners / (side - 1)


def _jittered(count: int, dimensions: int, seed: int) -> Floats:
    corners, side = _cells(count, dimensions)
    return (corners + np.random.default_rng(seed).uniform(0.15, 0.85, corners.shape)) / side


def _clusters(count: int, dimensions: int, seed: int) -> Floats:
    """Put nine nodes in ten into a few tight clusters, and spread the rest uniformly."""
    random = np.random.default_rng(seed)
    centres = 0.12 + 0.76 * _halton(_CLUSTERS, dimensions, seed + 1)
    points = random.normal(centres[np.arange(count) % _CLUSTERS], 0.035)
    points[::10] = random.random((len(points[::10]), dimensions))
    return 1 - np.abs(1 - np.abs(points))  # reflects points outside the unit box back inside


def _lines(count: int, dimensions: int, seed: int) -> Floats:
    """Put nodes on wavy tracks along x, about twelve times closer together than the tracks."""
    if dimensions == 1:  # A line is a single track.
        return _jittered(count, dimensions, seed)
    random = np.random.default_rng(seed)
    across, side = _cells(max(1, round((count / 12) ** (1 - 1 / dimensions))), dimensions - 1)
    place, track = np.divmod(np.arange(count), len(across))
    x = (place + random.random(len(across))[track]) / (place.max() + 1)
    phase = random.uniform(0, 2 * np.pi, across.shape)[track]
    return np.column_stack([x, (across[track] + 0.5 + 0.1 * np.sin(9 * x[:, None] + phase)) / side])


def _hole(count: int, dimensions: int, seed: int) -> Floats:
    spare = 1.5 * count if dimensions == 1 else count / 2  # The hole takes half of a line.
    points = _halton(count + int(spare) + 20, dimensions, seed)
    return points[np.linalg.norm(points - 0.5, axis=1) > _HOLE_RADIUS][:count]


LAYOUTS: dict[str, tuple[str, Callable[[int, int, int], Floats]]] = {
    "halton": ("Evenly scattered (Halton)", _halton),
    "sobol": ("Evenly scattered (Sobol)", _sobol),
    "uniform": ("Random (uniform)", _uniform),
    "lattice": ("Regular grid (lattice)", _lattice),
    "jittered": ("Grid with random shifts", _jittered),
    "clusters": ("Clusters", _clusters),
    "lines": ("Survey lines", _lines),
    "hole": ("Scattered around a hole", _hole),
}


def generate(
    layout: str = "halton",
    count: int = 300,
    function: str = "f1",
    *,
    dimensions: int = 2,
    seed: int = 0,
    noise: float = 0.0,
    degree: int = 2,
) -> PointSet:
    """Sample a test function on a layout of nodes in the unit interval, square or cube.

    Parameters
    ----------
    layout : str
        "halton", "sobol", "uniform", "lattice", "jittered", "clusters", "lines" or "hole".
    count : int
        The number of nodes. The lattices round it to a perfect square or cube.
    function : str
        "f1" to "f6", "polynomial", "step" or "cone"; or a formula, such as "sin(3x)*y^2".
    dimensions : 1, 2 or 3
        On a line, a built-in function is its cross-section at y = 0.3.
    seed : int
    noise : float
        The standard deviation of Gaussian noise that is added to the values.
    degree : int
        The degree of the test function "polynomial".

    Returns
    -------
    PointSet
        With exact `gradients`, and the function as its `truth`.

    Raises
    ------
    ParameterError, LimitError
        For an unknown name, a mistake in a formula, or a number out of range.

    Examples
    --------
    >>> generate("lattice", 100, "cone").points.shape
    (100, 2)
    """
    if layout not in LAYOUTS:
        raise ParameterError(f"There is no layout {layout!r}. Choose from {', '.join(LAYOUTS)}.")
    if not isinstance(function, str):
        raise ParameterError(
            f'function must be a name or a formula, as "x*y", not {function!r:.40}.'
        )
    if dimensions not in (1, 2, 3):
        raise ParameterError(f"Generated sets have 1, 2 or 3 dimensions, not {dimensions!r}.")
    if count < 1 or not min(seed, noise, degree) >= 0:
        raise ParameterError("count must be at least 1, and seed, noise and degree at least 0.")
    require_node_count(count)
    points = np.ascontiguousarray(LAYOUTS[layout][1](count, dimensions, seed))
    truth = named_function(function, dimensions, degree)
    errors = np.random.default_rng([seed, 1]).standard_normal(len(points))
    values, gradients = finite_values(truth, points), exact_gradients(truth, points)
    smooth = (np.abs(gradients) < 1e100).all()
    return PointSet(
        points,
        values + noise * errors,
        name=f"{layout}-{function}",
        axis_names=("x", "y", "z")[:dimensions],
        gradients=gradients if smooth else None,
        notes=()
        if smooth
        else ("The function has no gradient at some nodes, so the data hold only values.",),
        truth=truth,
    )
