"""From a caller's fit to a scene, from which every picture follows."""

import dataclasses
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from explorer.data.pointset import PointSet, default_axis_names
from explorer.engine import DimensionError, Interpolant, ParameterError
from explorer.engine.arrays import Floats, as_finite, require_shape
from explorer.engine.field import Field
from explorer.study.box import Box, Pixels, Screen
from explorer.study.scene import Scene
from explorer.study.settings import OPTIONS, OWN, Settings
from explorer.study.source import Source

Truth = Callable[[Floats], ArrayLike]

_DISPLAY = (
    "view", "focus", "piece", "shading", "error", "weight", "palette", "colours",
    "nodes", "contours", "extrapolate", "hull", "reach", "score",
)  # fmt: skip


def points_of(fit: Interpolant, truth: Truth | None = None) -> PointSet:
    """What was fitted, with no truth but the one that is given."""
    if not isinstance(fit, Interpolant):
        raise ParameterError(f"Give a fit, as in Multinode().fit(points, values), not {fit!r:.40}.")
    points, values, gradients = fit.samples
    named = fit.origin
    if not isinstance(named, PointSet):
        names = default_axis_names(points.shape[1])
        named = PointSet(points, values, "points", names, gradients=gradients)

    def checked(targets: Floats) -> Floats:
        assert truth
        return require_shape(np.asarray(truth(targets), float), (len(targets),), "truth's values")

    return dataclasses.replace(named, truth=checked if truth else None)


def scene_of(
    fit: Interpolant,
    display: Mapping[str, object],
    truth: Truth | None = None,
    axes: tuple[int, int] = (0, 1),
    at: ArrayLike | None = None,
) -> Scene:
    """In the plane in which it was fitted. `at` is in the source's coordinates."""
    points = points_of(fit, truth)
    if len(axes) != 2 or len(set(axes) & set(range(points.dimensions))) != 2:
        raise DimensionError(
            f"A map needs two different axes of the data's {points.dimensions}, not {axes}."
        )
    if unknown := display.keys() - set(_DISPLAY):
        raise ParameterError(f"There is no setting {min(unknown)!r}. Use {', '.join(_DISPLAY)}.")
    through = None
    if at is not None:
        given = require_shape(as_finite(at, "slice's point"), (points.dimensions,), "slice's point")
        through = tuple(points.frame.to_plane(given[None])[0].tolist())
    settings = Settings(
        fit.method,
        gradients=fit.samples[2] is not None,
        log=fit.logarithmic,
        data=OWN,
        across=int(axes[0]),
        up=int(axes[1]),
        at=through,
        **{name: OPTIONS[name].check(value) for name, value in display.items()},
    )
    source = dataclasses.replace(Source.of(points), fit=fit)
    if truth is None:  # then plots of the same data can share their rasters
        source = dataclasses.replace(source, key=(points.key, points.frame))
    return Scene(settings, source, Screen())


def in_own_coordinates(scene: Scene) -> Scene:
    """With longitude and latitude on its axes, if the data have them."""
    return _InDegrees(scene.settings, scene.source, scene.screen) if scene.globe else scene


@dataclass(frozen=True, eq=False)
class _InDegrees(Scene):
    """Positions on its map are degrees, so that what a user lays over it lands in place."""

    @property
    def slice_key(self) -> Hashable:
        return super().slice_key, "degrees"

    @property
    def data_box(self) -> Box:
        def measure() -> Box:
            box = Box.around(np.array(self.points.frame.box(self.points.points))[:, :2])
            least = max(box.width, box.height) or 1.0
            return box.resized(box.width or least, box.height or least)

        return self.shared("box", (), measure)

    @property
    def aspect(self) -> float:
        return 1 / max(float(np.cos(np.radians(self.data_box.at(0.5, 0.5)[1]))), 0.2)

    @property
    def in_degrees(self) -> bool:
        return True

    def flatten(self, points: Floats) -> Floats:
        return self.on_map(points[:, :2])

    def on_map(self, path: Floats) -> Floats:
        degrees, middle = np.full(path.shape, np.nan), self.data_box.at(0.5, 0.5)[0]
        known = np.isfinite(path).all(axis=1)
        degrees[known] = self.points.frame.from_plane(path[known])
        degrees[:, 0] = (degrees[:, 0] - middle + 180) % 360 + middle - 180
        return degrees

    def lift(self, places: ArrayLike) -> Floats:
        degrees = np.reshape(places, (-1, 2)).astype(float)
        degrees = np.column_stack([(degrees[:, 0] + 180) % 360 - 180, degrees[:, 1].clip(-90, 90)])
        return super().lift(self.points.frame.to_plane(degrees))

    def raster(self, field: Field, pixels: Pixels) -> Floats:
        targets = self.shared("targets", pixels, lambda: self.lift(pixels.places()))
        return field(targets).reshape(pixels.shape)
