"""A snapshot of the state, and all that follows from it. Worker threads see nothing else."""

import dataclasses
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from explorer.data.frames import LonLatFrame
from explorer.data.masks import Mask
from explorer.data.pointset import PointSet
from explorer.data.synthetic.generators import LAYOUTS
from explorer.engine.arrays import Floats
from explorer.engine.errors import InputError
from explorer.engine.field import Field
from explorer.engine.interpolant import Interpolant
from explorer.engine.runtime.cache import CACHE, Cache
from explorer.engine.runtime.limits import LIMITS, MEGABYTE
from explorer.engine.sketch import Construction, Probe, Sketch
from explorer.study.box import Box, Pixels, Screen
from explorer.study.lazy import lazy
from explorer.study.settings import Settings
from explorer.study.source import Source

Value = TypeVar("Value")

# Shared by all visitors, and apart from the fits so that a slider's rasters cannot evict those.
DRAWINGS = Cache(LIMITS.cache_mb * MEGABYTE // 8)

MAPS = ("surface", "error", "structure", "weight")

CLOSE_UPS = MAPS[2:]

_USUAL_SCREEN = Screen()
_MOST_PIXELS = 1_500_000
_FEWEST_IN_A_CLOSE_UP = 25  # nodes


@dataclass(frozen=True, eq=False)
class Scene:
    settings: Settings
    source: Source
    screen: Screen
    close_screen: Screen = _USUAL_SCREEN  # that of the structure and weight maps
    closer: bool = False  # this is the scene of those two

    @property
    def key(self) -> Hashable:
        return self.settings, self.source.key, self.screen, self.close_screen

    @property
    def fit_key(self) -> Hashable:
        method = self.settings.method
        return (
            self.source.key,
            method,
            method.uses_gradients and self.settings.gradients,
            self.settings.log,
        )

    @property
    def slice_key(self) -> Hashable:
        return self.source.key, self.axes, self.settings.at

    def changed(self, **settings: Any) -> Self:
        return dataclasses.replace(self, settings=dataclasses.replace(self.settings, **settings))

    def framing(self, box: Box, side: int, ratio: float) -> Self:
        """As a figure of just this box, with so many pixels along its longer side."""
        pixel = max(box.width, box.height) / side
        screen = Screen(box.width / pixel, box.height / pixel, ratio, interactive=False)
        return dataclasses.replace(self.changed(**{self.view_name: tuple(box)}), screen=screen)

    @property
    def maps(self) -> tuple[str, ...]:
        """Those that the Explore tab shows."""
        settings = self.settings
        if settings.maps != "all":
            return tuple(settings.maps.split("-"))
        if settings.tool == "steps" and (settings.present or settings.narrow):
            return ("surface", "structure")[settings.narrow :]
        if settings.present or settings.narrow:
            return ("surface",)
        return MAPS[:2] if settings.tool == "section" else MAPS

    def shared(self, what: str, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Something drawn in this slice of this data, computed once for everyone."""
        return DRAWINGS.get(what, (self.slice_key, key), compute)

    # The data and the fit

    @lazy
    def points(self) -> PointSet:
        return self.source.load()

    @property
    def all_points(self) -> PointSet:
        """With the nodes that are left out."""
        return self.points.whole or self.points

    @lazy
    def surface(self) -> Interpolant:
        if self.source.fit and self.source.fit.method == self.settings.method:
            return self.source.fit
        started, points, settings = time.perf_counter(), self.points, self.settings
        surface = CACHE.get(
            "named fit",
            self.fit_key,
            lambda: points.fit(settings.method, settings.gradients, log=settings.log),
        )
        DRAWINGS.get("fit time", self.fit_key, lambda: time.perf_counter() - started)
        return surface

    @property
    def fit_seconds(self) -> float:
        """How long the fit took when it was first asked for."""
        return DRAWINGS.get("fit time", self.fit_key, lambda: 0.0)

    def truth(self, targets: Floats) -> Floats | None:
        known = self.points.truth
        return None if known is None else known(self.points.frame.from_plane(targets))

    # The slice

    @property
    def axes(self) -> tuple[int, int]:
        return self.settings.across, self.settings.up

    @property
    def at(self) -> Floats:
        chosen = self.settings.at
        return np.array(chosen or self.source.middle)

    def flatten(self, points: Floats) -> Floats:
        """Positions (k, 2) on the map of points (k, d)."""
        return points[:, self.axes]

    def lift(self, places: ArrayLike) -> Floats:
        """The points (k, d) of the slice at positions (k, 2) on the map."""
        flat = np.reshape(places, (-1, 2))
        points = np.tile(self.at, (len(flat), 1))
        points[:, self.axes] = flat
        return points

    def on_map(self, path: Floats) -> Floats:
        """Positions (k, 2) on the map, of positions in the plane of the slice."""
        return path

    @property
    def axis_labels(self) -> tuple[str, str]:
        names = self.points.axis_names if self.globe else self.source.axis_names
        if self.globe and names[0].startswith("geometry.coordinates"):  # GeoJSON's
            return "longitude", "latitude"
        return names[self.axes[0]], names[self.axes[1]]

    @property
    def globe(self) -> LonLatFrame | None:
        """The projection, if the map is of longitude and latitude."""
        frame = self.source.frame
        return frame if isinstance(frame, LonLatFrame) and self.axes == (0, 1) else None

    @property
    def in_degrees(self) -> bool:
        """Whether positions on the map are degrees themselves."""
        return False

    @property
    def aspect(self) -> float:
        """How much longer a unit is drawn upwards than across."""
        return 1.0

    def depth(self, points: Floats) -> Floats:
        """Each point's distance from the slice."""
        return np.linalg.norm(np.delete(points - self.at, self.axes, axis=1), axis=1)

    @property
    def slab(self) -> float:
        """The distance from the slice at which nodes have faded away: that of the nearest few."""

        def measure() -> float:
            depths = self.depth(self.points.plane_points)
            wanted = round(2 * len(depths) ** (2 / self.source.dimensions))
            rank = min(len(depths), max(30, wanted)) - 1
            return 1.2 * float(np.partition(depths, rank)[rank]) or 1e-9

        return self.shared("slab", (), measure)

    @lazy
    def places(self) -> Floats:
        """The nodes on the map."""
        return self.shared("places", (), lambda: self.flatten(self.points.plane_points))

    # The window

    @property
    def data_box(self) -> Box:
        return Box.around(self.flatten(np.array([self.source.lower, self.source.upper])))

    @property
    def whole(self) -> Box:
        return self.data_box.scaled(1.6 if self.settings.extrapolate else 1.04)

    @lazy
    def close_up(self) -> Self:
        return dataclasses.replace(self, screen=self.close_screen, closer=True)

    def of_map(self, name: str) -> Self:
        return self.close_up if name in CLOSE_UPS else self

    @property
    def view_name(self) -> str:
        """The setting that holds this map's zoom."""
        return "close_view" if self.closer and not self.settings.linked else "view"

    @property
    def view(self) -> Box | None:
        view = getattr(self.settings, self.view_name)
        return view and Box(*view)

    @lazy
    def home(self) -> Box:
        """What the map shows when it is not zoomed."""
        try:
            linked, steps = self.settings.linked, self.construction
            if steps and steps.local and (linked or self.closer):
                return self._around(steps.frame(steps.steps - 1))
            everywhere = steps or self.settings.weight == "lebesgue"
            return (
                self._around(self.sketch)
                if self.closer and not (linked or everywhere)
                else self.whole
            )
        except InputError:
            return self.whole

    @property
    def window(self) -> Box:
        return (self.view or self.home).fitted(self.screen)

    @property
    def pixel(self) -> float:
        """The width of a CSS pixel, in the data's units."""
        return self.window.width / self.screen.width

    @lazy
    def pixels(self) -> Pixels | None:
        """Where the surface is drawn; None if that is out of view."""
        window = self.window
        region = window if self.settings.extrapolate else window.within(self.data_box)
        return region and Pixels.covering(region, self.pixel / self.sharpness)

    @property
    def sharpness(self) -> float:
        """Raster cells along a CSS pixel."""
        width, height, ratio, _ = self.screen
        return min(ratio, (_MOST_PIXELS / (width * height)) ** 0.5)

    @property
    def mask(self) -> Mask:
        reach = self.settings.reach
        return Mask(self.settings.hull, reach and reach * self.source.extent)

    def raster(self, field: Field, pixels: Pixels) -> Floats:
        return field.raster(pixels.x, pixels.y, axes=self.axes, at=self.at).to_numpy()

    # The selection

    @property
    def focus(self) -> Floats:
        return self.lift(self.settings.focus or self.shared("focus", (), self._first_focus))[0]

    def _first_focus(self) -> tuple[float, float]:
        """Near the middle. A survey may have a void there, so it is moved among the nodes."""
        place = self.data_box.at(0.42, 0.55)
        if self.source.origin not in LAYOUTS and len(self.places) > 3:
            nearest = np.argpartition(np.linalg.norm(self.places - place, axis=1), 3)[:3]
            x, y = self.places[nearest].mean(axis=0).tolist()
            return x, y
        return place

    @lazy
    def node(self) -> int:
        return self.surface.node_at(self.focus)

    @lazy
    def selected_node(self) -> int | None:
        """The one of `all_points` that is nearest the focus. It needs no surface."""
        points = self.all_points.plane_points
        return int(np.linalg.norm(points - self.focus, axis=1).argmin()) if len(points) else None

    @lazy
    def piece(self) -> int:
        chosen = self.settings.piece
        if chosen is None:
            return self.surface.piece_at(self.focus)
        return min(chosen, self.surface.piece_count - 1)

    @lazy
    def probe(self) -> Probe:
        return self.surface.probe(self.focus)

    @lazy
    def constructions(self) -> tuple[Construction, ...]:
        return self.surface.constructions(self.piece, self.node)

    @property
    def construction(self) -> Construction | None:
        if self.settings.tool != "steps" or not self.constructions:
            return None
        return self.constructions[min(self.settings.construction, len(self.constructions) - 1)]

    @property
    def step(self) -> int:
        return min(self.settings.step, self.construction.steps - 1) if self.construction else 0

    @lazy
    def sketch(self) -> Sketch:
        if self.construction:
            return self.construction.frame(self.step)
        return self.surface.sketch(self.piece, self.node)

    def _around(self, sketch: Sketch) -> Box:
        """A square around a piece and its surroundings; or the whole, if that is little more."""
        points = self.points.plane_points
        piece = Box.around(self.flatten(sketch.extent(points, ["selected"])))
        box = Box.around(self.flatten(sketch.extent(points, ["selected", "detail"])))
        side = max(1.2 * max(box.width, box.height), 1.7 * max(piece.width, piece.height))
        offsets = np.abs(self.places - piece.at(0.5, 0.5)).max(axis=1)
        rank = min(_FEWEST_IN_A_CLOSE_UP, len(offsets) - 1)
        if self.source.dimensions == 2 or not max(piece.width, piece.height):
            side = max(side, 2 * float(np.partition(offsets, rank)[rank]))
        whole = self.whole
        if not 1e-12 < side / max(whole.width, whole.height) < 0.75:
            return whole
        return box.resized(side, side).moved_into(whole)
