"""SciPy's interpolators, wrapped so that they can be scored beside the Shepard methods."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from explorer.engine.arrays import Floats
from explorer.engine.errors import DegenerateNodesError, DimensionError, TooFewNodesError
from explorer.engine.runtime.threads import in_chunks

_RBF_NEIGHBOURS = 30


@dataclass(frozen=True)
class Baseline:
    kind: str
    setting: str
    dimensions: range

    @property
    def title(self) -> str:
        return f"SciPy {self.kind}"

    def fit(
        self, points: Floats, values: Floats, gradients: Floats | None = None
    ) -> Callable[[Floats], Floats]:
        from scipy import interpolate  # slow to import, and only comparisons need it

        if (dimensions := points.shape[1]) not in self.dimensions:
            raise DimensionError(f"{self.title} is not compared on {dimensions}-D data.")
        if len(points) < 2 and self.kind in ("linear", "cubic spline"):
            raise TooFewNodesError(f"{self.title} needs more than one node.")
        middle = points.mean(axis=0)
        try:
            if dimensions == 1:
                fitted = self._fit_on_a_line(points[:, 0] - middle, values)
            elif self.kind == "RBF":
                fitted = interpolate.RBFInterpolator(points - middle, values, _RBF_NEIGHBOURS)
            elif self.kind == "linear":
                fitted = interpolate.LinearNDInterpolator(points - middle, values)
            else:
                fitted = interpolate.CloughTocher2DInterpolator(points - middle, values)
            fitted(points[:1] - middle)  # fills a table that threads would otherwise race to fill
        except (ValueError, RuntimeError) as error:
            raise self._refusal() from error

        def evaluate(targets: Floats) -> Floats:
            def some(start: int, stop: int) -> Floats:
                return fitted(targets[start:stop] - middle)

            try:
                return np.concatenate(in_chunks(some, len(targets), 2000))
            except np.linalg.LinAlgError as error:
                raise self._refusal() from error

        return evaluate

    def _fit_on_a_line(self, x: Floats, values: Floats) -> Callable[[Floats], Floats]:
        """Return a curve that continues past the end nodes, as the Shepard methods do.

        Otherwise the ranking would leave out the ends, which are much of a small set.
        """
        from scipy import interpolate

        order = np.argsort(x)
        x, values = x[order], values[order]
        if self.kind == "nearest":
            curve = interpolate.interp1d(x, values, "nearest", fill_value="extrapolate")
        elif self.kind == "linear":
            curve = interpolate.make_interp_spline(x, values, k=1)
        else:
            curve = interpolate.CubicSpline(x, values)
        return lambda targets: curve(targets[:, 0])

    def _refusal(self) -> DegenerateNodesError:
        cause = "lie too close together" if 1 in self.dimensions else "are too few, or lie in a row"
        return DegenerateNodesError(f"{self.title} cannot be fitted, because the nodes {cause}.")


BASELINES = (
    Baseline("linear", "on Delaunay triangles", range(2, 4)),
    Baseline("Clough-Tocher", "cubics on Delaunay triangles", range(2, 3)),
    Baseline("RBF", f"thin-plate spline, {_RBF_NEIGHBOURS} neighbours", range(2, 11)),
)
_LINE_BASELINES = (
    Baseline("nearest", "the value of the nearest node", range(1, 2)),
    Baseline("linear", "straight lines between nodes", range(1, 2)),
    Baseline("cubic spline", "smoothly joined cubics", range(1, 2)),
)


def baselines_for(dimensions: int) -> list[Baseline]:
    """Return SciPy's interpolators that are compared on data of this dimension."""
    return [each for each in (*BASELINES, *_LINE_BASELINES) if dimensions in each.dimensions]
