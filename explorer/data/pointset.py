"""Points with values, and what is known about where they came from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from explorer.data.frames import Frame
from explorer.engine.arrays import Floats
from explorer.engine.interpolant import Interpolant
from explorer.engine.method import Method
from explorer.engine.runtime.cache import digest


@dataclass(frozen=True, eq=False)
class PointSet:
    """`points` (n, d), `gradients` and `truth` are in the source's own coordinates.

    Methods are fitted at `plane_points`, which `frame` derives from them.
    """

    points: Floats
    values: Floats
    name: str
    axis_names: tuple[str, ...]
    value_name: str = "value"
    gradients: Floats | None = None
    notes: tuple[str, ...] = ()
    frame: Frame = field(default_factory=Frame)
    truth: Callable[[Floats], Floats] | None = None  # NaN where it is not known

    @property
    def dimensions(self) -> int:
        return self.points.shape[1]

    @cached_property
    def plane_points(self) -> Floats:
        return self.frame.to_plane(self.points)

    @cached_property
    def plane_gradients(self) -> Floats | None:
        if self.gradients is None:
            return None
        return self.frame.gradients_to_plane(self.points, self.gradients)

    @cached_property
    def key(self) -> bytes:
        """Equal for sets that give the same fit."""
        return digest(self.plane_points, self.values, self.plane_gradients)

    def fit(self, method: Method, use_gradients: bool = True) -> Interpolant:
        """The surface over the plane coordinates."""
        wanted = use_gradients and method.uses_gradients
        return method.fit(self.plane_points, self.values, self.plane_gradients if wanted else None)
