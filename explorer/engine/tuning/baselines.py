"""SciPy's interpolators, wrapped so that they can be scored beside the Shepard methods."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from explorer.engine.arrays import Floats
from explorer.engine.errors import DegenerateNodesError, DimensionError
from explorer.engine.runtime.threads import in_chunks

_RBF_NEIGHBOURS = 30
_MOST_DIMENSIONS = {"linear": 3, "Clough-Tocher": 2, "RBF": 10}


@dataclass(frozen=True)
class Baseline:
    kind: str
    setting: str

    @property
    def title(self) -> str:
        return f"SciPy {self.kind}"

    def fit(
        self, points: Floats, values: Floats, gradients: Floats | None = None
    ) -> Callable[[Floats], Floats]:
        from scipy import interpolate  # slow to import, and only comparisons need it

        dimensions, most = points.shape[1], _MOST_DIMENSIONS[self.kind]
        if not 2 <= dimensions <= most:
            raise DimensionError(f"{self.title} is compared in at most {most} dimensions.")
        middle = points.mean(axis=0)
        try:
            if self.kind == "RBF":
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

    def _refusal(self) -> DegenerateNodesError:
        return DegenerateNodesError(f"{self.title} fails on nodes that are so few, or on a line.")


BASELINES = (
    Baseline("linear", "on Delaunay triangles"),
    Baseline("Clough-Tocher", "cubics on Delaunay triangles"),
    Baseline("RBF", f"thin plate, {_RBF_NEIGHBOURS} neighbours"),
)
