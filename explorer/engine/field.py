"""`Field`, a function of position that can be evaluated at points or on a raster."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from explorer.engine.arrays import Floats, Indices, as_finite, require_shape
from explorer.engine.errors import DimensionError, ShapeError
from explorer.engine.geometry.axes import Axes
from explorer.engine.geometry.nodes import Nodes
from explorer.engine.geometry.targets import read_targets
from explorer.engine.runtime.limits import require_raster_size
from explorer.engine.runtime.threads import in_chunks

if TYPE_CHECKING:
    import xarray

_PIXELS_A_BLOCK = 1 << 20


class Grid(NamedTuple):
    """A plane of pixels: `x` and `y` run along `axes`, and `at` fixes the other coordinates."""

    x: Floats
    y: Floats
    axes: tuple[int, int]
    at: Floats

    def points(self) -> Floats:
        """Return the coordinates of every pixel, row by row."""
        points = np.empty((len(self.y), len(self.x), len(self.at)))
        points[:] = self.at
        points[:, :, self.axes[0]] = self.x
        points[:, :, self.axes[1]] = self.y[:, None]
        return points.reshape(-1, len(self.at))

    def points_at(self, pixels: Indices) -> Floats:
        """Return the coordinates of the pixels that have these row-major indices."""
        points = np.tile(self.at, (len(pixels), 1))
        rows, columns = np.divmod(pixels, len(self.x))
        points[:, self.axes] = np.column_stack([self.x[columns], self.y[rows]])
        return points


class Field(ABC):
    """A function of position. It checks the targets and converts them to `Nodes.unit`'s frame."""

    _axes = Axes()

    def __init__(self, nodes: Nodes) -> None:
        self._nodes = nodes

    def __call__(self, targets: ArrayLike, *other_axes: ArrayLike) -> Floats:
        """Return the values at `targets`, which are in the coordinates in which the fit was made.

        Parameters
        ----------
        targets, *other_axes : array_like
            Either one array (k, d) of points, or one array for each axis, as in `fit(gx, gy)`.
            The arrays of the axes are broadcast together.

        Returns
        -------
        ndarray
            Of shape (k,), or of the arrays' common shape. DataArrays give a DataArray.

        Raises
        ------
        ShapeError, NonFiniteError
            If the targets have the wrong shape, or hold NaN or infinity.

        Warns
        -----
        UserWarning
            If the data are in degrees, and the targets seem to be too. Use `predict` for those.

        Examples
        --------
        >>> from explorer.engine import Triangular
        >>> fit = Triangular().fit([[0, 0], [1, 0], [0, 1]], [1, 3, 4])
        >>> fit([[0.5, 0.5]]).round(6), fit([0, 1], [[0], [0.5], [1]]).shape
        (array([3.5]), (3, 2))
        """
        points, reshape = read_targets(self._axes, self._nodes.dimensions, targets, other_axes)
        self._axes.warn_of_a_mix_up(points)
        return reshape(self._values_in_plane(points))

    def predict(self, targets: ArrayLike, *other_axes: ArrayLike) -> Floats:
        """Return the values at `targets`, which are in the data's own coordinates.

        Data in longitude and latitude are fitted in kilometres, and rescaled data from 0 to 1. This
        method converts the targets in the same way. For other data it equals calling the fit.

        Parameters
        ----------
        targets, *other_axes : array_like or DataFrame
            One array (k, d), one array for each axis, or a DataFrame. A DataFrame's columns are
            found by the names of the data's axes, and its other columns are ignored.

        Returns
        -------
        ndarray
            Of shape (k,), or of the arrays' common shape. DataArrays give a DataArray.

        Raises
        ------
        ShapeError, NonFiniteError, ParameterError
            If the targets have the wrong shape or names, are not finite, or are not valid degrees.

        Examples
        --------
        >>> from explorer.data import load_example
        >>> stations = load_example("temperature")
        >>> bool(stations.fit("classic").predict(stations.points[:1]) == stations.values[0])
        True
        """
        self._axes.require_names(targets)
        points, reshape = read_targets(self._axes, self._nodes.dimensions, targets, other_axes)
        if self._axes.source and len(points):
            points = self._axes.source.to_plane(points)
        return reshape(self._values_in_plane(points))

    def raster(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        axes: tuple[int, int] = (0, 1),
        at: ArrayLike | None = None,
    ) -> "xarray.DataArray":
        """Return the values on the grid of the 1-D coordinates `x` and `y`, with dims ("y", "x").

        Above two dimensions this is a slice: `x` and `y` run along `axes`, and the other
        coordinates are those of the point `at` (d,), by default the centre of the nodes' box.
        """
        import xarray  # slow to import, and only rasters need it

        x = as_finite(self._axes.in_time_unit(x), "x coordinates")
        y = as_finite(self._axes.in_time_unit(y), "y coordinates")
        if x.ndim != 1 or y.ndim != 1:
            raise ShapeError(f"x and y must be 1-D coordinates, not {x.shape} and {y.shape}.")
        require_raster_size(len(x), len(y))
        grid = self._unit_grid(x, y, axes, at)
        if len(x) == 0 or len(y) == 0:
            return xarray.DataArray(np.empty((len(y), len(x))), {"y": y, "x": x}, ("y", "x"))
        if grid.axes == (0, 1):
            self._axes.warn_of_a_mix_up(np.array([[x.min(), y.min()], [x.max(), y.max()]]))
        if (np.diff(grid.x) > 0).all() and (np.diff(grid.y) > 0).all():
            values = self._raster(grid)
        else:
            rising_x, columns = np.unique(grid.x, return_inverse=True)
            rising_y, rows = np.unique(grid.y, return_inverse=True)
            values = self._raster(grid._replace(x=rising_x, y=rising_y))[np.ix_(rows, columns)]
        return xarray.DataArray(values, coords={"y": y, "x": x}, dims=("y", "x"))

    @abstractmethod
    def _values(self, targets: Floats) -> Floats:
        """Return the values at `targets`, a non-empty C-ordered array in the unit frame."""

    def _raster(self, grid: Grid) -> Floats:
        """Return the values (rows, columns) on a unit-frame grid with strictly rising x and y."""
        values = np.empty((len(grid.y), len(grid.x)))

        def fill(start: int, stop: int) -> None:
            block = grid._replace(y=grid.y[start:stop])
            values[start:stop] = self._values(block.points()).reshape(stop - start, -1)

        in_chunks(fill, len(grid.y), _PIXELS_A_BLOCK // len(grid.x))
        return values

    def _with_axes(self, axes: Axes) -> Self:
        """Return a copy that reads targets by these axes, as the cache shares the original."""
        field = copy(self)
        field._axes = axes
        return field

    def _values_in_plane(self, points: Floats) -> Floats:
        return self._values(self._nodes.to_unit(points)) if len(points) else np.empty(0)

    def _unit_point(self, point: ArrayLike) -> Floats:
        shape = (self._nodes.dimensions,)
        name = "point's coordinates"
        array = as_finite(self._axes.matched(point), name)
        self._axes.warn_of_a_mix_up(require_shape(array, shape, name)[None])
        return self._nodes.to_unit(array)

    def _unit_grid(self, x: Floats, y: Floats, axes: tuple[int, int], at: ArrayLike | None) -> Grid:
        nodes = self._nodes
        if len(axes) != 2 or len(set(axes) & set(range(nodes.dimensions))) != 2:
            raise DimensionError(
                f"A raster needs two different axes of the data's {nodes.dimensions}, not {axes}."
            )
        across, up = int(axes[0]), int(axes[1])
        return Grid(
            (x - nodes.origin[across]) / nodes.scale,
            (y - nodes.origin[up]) / nodes.scale,
            (across, up),
            (nodes.lower + nodes.upper) / 2 if at is None else self._unit_point(at),
        )


class FunctionField(Field):
    """A field that wraps a function of unit-frame targets, and optionally a faster one of grids."""

    def __init__(
        self,
        nodes: Nodes,
        values: Callable[[Floats], Floats],
        raster: Callable[[Grid], Floats] | None = None,
    ) -> None:
        super().__init__(nodes)
        self._at_targets = values
        self._on_grid = raster

    def _values(self, targets: Floats) -> Floats:
        return self._at_targets(targets)

    def _raster(self, grid: Grid) -> Floats:
        return self._on_grid(grid) if self._on_grid else super()._raster(grid)
