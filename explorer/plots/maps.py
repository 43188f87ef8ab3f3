"""Maps of a fit that follow the zoom."""

import holoviews as hv
from holoviews.streams import RangeXY
from numpy.typing import ArrayLike

from explorer.engine import Interpolant
from explorer.pictures.maps import PAINTERS
from explorer.plots.experiments import section
from explorer.plots.layers import overlay_of
from explorer.plots.scenes import Truth, in_own_coordinates, scene_of
from explorer.study.box import Box
from explorer.study.scene import Scene

Range = tuple[float, float] | None

_SIDE, _SHARPNESS = 380, 2.0


def surface(
    fit: Interpolant,
    *,
    axes: tuple[int, int] = (0, 1),
    at: ArrayLike | None = None,
    **display: object,
) -> hv.DynamicMap | hv.Overlay:
    """The surface with its nodes. In one dimension it is a curve.

    Parameters
    ----------
    fit : Interpolant
    axes, at : optional
        Above two dimensions, the two axes that are drawn and a point (d,) of the slice.
    **display
        Settings of a link, such as `palette="terrain"`, `contours=True` or `hull=True`.

    Returns
    -------
    holoviews.DynamicMap
        It is evaluated afresh for each zoom. `plot[()]` is its current overlay.

    Raises
    ------
    ParameterError, DimensionError
        For a setting or axes that cannot be used.

    Examples
    --------
    >>> from explorer.data import generate
    >>> from explorer.engine import Multinode
    >>> fit = generate().fit(Multinode())
    >>> surface(fit, contours=True)[()].get(0).vdims[0].label
    'value'
    """
    if isinstance(fit, Interpolant) and (line := fit.samples[0]).shape[1] == 1:
        return section(fit, line.min(axis=0), line.max(axis=0))
    return _live_map("surface", scene_of(fit, display, None, axes, at))


def error(
    fit: Interpolant,
    truth: Truth | None = None,
    *,
    axes: tuple[int, int] = (0, 1),
    at: ArrayLike | None = None,
    **display: object,
) -> hv.DynamicMap:
    """The surface minus the truth; or without one, the residuals at held-out nodes.

    Parameters
    ----------
    fit : Interpolant
    truth : callable, optional
        From points (k, d) to values (k,).
    axes, at : optional
        Above two dimensions, the two axes that are drawn and a point (d,) of the slice.
    **display
        Settings of a link, such as `palette="terrain"`, `contours=True` or `hull=True`.

    Returns
    -------
    holoviews.DynamicMap
        It is evaluated afresh for each zoom. `plot[()]` is its current overlay.

    Raises
    ------
    ParameterError, DimensionError
        For a setting or axes that cannot be used.

    Examples
    --------
    >>> from explorer.data import generate
    >>> from explorer.engine import Multinode
    >>> fit = generate().fit(Multinode())
    >>> error(fit, truth=generate().truth)[()].get(0).vdims[0].label
    'surface − truth'
    """
    return _live_map("error", scene_of(fit, display, truth, axes, at))


def structure(
    fit: Interpolant,
    piece: int | None = None,
    *,
    axes: tuple[int, int] = (0, 1),
    at: ArrayLike | None = None,
    **display: object,
) -> hv.DynamicMap:
    """The fit's tuples, triangles, discs, levels or patches, with one of them lit.

    Parameters
    ----------
    fit : Interpolant
    piece : int, optional
        By default one near the middle.
    axes, at : optional
        Above two dimensions, the two axes that are drawn and a point (d,) of the slice.
    **display
        Settings of a link, such as `palette="terrain"`, `contours=True` or `hull=True`.

    Returns
    -------
    holoviews.DynamicMap
        It is evaluated afresh for each zoom. `plot[()]` is its current overlay.

    Raises
    ------
    ParameterError, DimensionError
        For a setting or axes that cannot be used.

    Examples
    --------
    >>> from explorer.data import generate
    >>> from explorer.engine import Multinode
    >>> fit = generate().fit(Multinode())
    >>> isinstance(structure(fit, 7) + weight(fit, 7), hv.Layout)
    True
    """
    return _live_map("structure", scene_of(fit, display, None, axes, at), piece)


def weight(
    fit: Interpolant,
    piece: int | None = None,
    *,
    axes: tuple[int, int] = (0, 1),
    at: ArrayLike | None = None,
    **display: object,
) -> hv.DynamicMap:
    """One piece's weight function. `weight="cardinal"`, "local" or "lebesgue" draws those.

    Parameters
    ----------
    fit : Interpolant
    piece : int, optional
        By default one near the middle.
    axes, at : optional
        Above two dimensions, the two axes that are drawn and a point (d,) of the slice.
    **display
        Settings of a link, such as `palette="terrain"`, `contours=True` or `hull=True`.

    Returns
    -------
    holoviews.DynamicMap
        It is evaluated afresh for each zoom. `plot[()]` is its current overlay.

    Raises
    ------
    ParameterError, DimensionError
        For a setting or axes that cannot be used.

    Examples
    --------
    >>> from explorer.data import generate
    >>> from explorer.engine import Multinode
    >>> fit = generate().fit(Multinode())
    >>> weight(fit, 7)[()].get(0).vdims[0].label
    'weight'
    """
    return _live_map("weight", scene_of(fit, display, None, axes, at), piece)


def _live_map(name: str, in_plane: Scene, piece: int | None = None) -> hv.DynamicMap:
    scene = in_own_coordinates(in_plane)
    if piece is not None:
        nodes = scene.surface.piece_nodes(piece)  # refuses a piece that there is not
        middle = tuple(scene.places[nodes].mean(axis=0).tolist()) if len(nodes) else None
        scene = scene.changed(piece=int(piece), focus=scene.settings.focus or middle)
    scene = scene.changed(maps=name, linked=scene.settings.view is not None).of_map(name)
    first = scene.view or scene.home

    def draw(x_range: Range, y_range: Range) -> hv.Overlay:
        box = Box(*sorted(x_range), *sorted(y_range)) if x_range and y_range else first
        shown = scene.framing(box if box.width > 0 and box.height > 0 else first, _SIDE, _SHARPNESS)
        return overlay_of(shown, PAINTERS[name](shown))

    return hv.DynamicMap(draw, streams=[RangeXY()], cache_size=1)
