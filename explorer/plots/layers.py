"""Draws a picture with HoloViews, for both Bokeh and matplotlib."""

from collections import Counter
from typing import Any

import holoviews as hv
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize, to_hex
from matplotlib.ticker import FixedLocator, MaxNLocator

from explorer.pictures.layers.styles import PALETTES
from explorer.pictures.picture import (
    ColourRaster,
    Labels,
    Layer,
    Markers,
    Paths,
    Picture,
    Polygon,
    Raster,
    Scale,
)
from explorer.plots.backends import POINTS_A_PIXEL, area, rgba, styled
from explorer.study.box import Box

Dimensions = list[hv.Dimension]

_LONGER_SIDE = 380
_MATPLOTLIB_MARKERS = {"circle": "o", "plus": "P", "square": "s"}


def dimension(name: str, label: str) -> hv.Dimension:
    """Return a dimension. `name` ends up in templates, so only `label` may be a user's text."""
    return hv.Dimension(name, label=label or name)


def overlay_of(picture: Picture) -> hv.Overlay:
    box, (across, up), ticks, aspect, is_flipped = picture.axes
    dimensions = [dimension("x", across), dimension("y", up)]
    frame: dict[str, Any] = {
        "title": f"{picture.title}\n{picture.notice}".strip(),
        "xlabel": across,
        "ylabel": up,
        "xlim": box[:2],
        "ylim": box[2:],
        "invert_yaxis": is_flipped,
        "bokeh": {"frame_width": 600, "frame_height": 240},
        "matplotlib": {"show_frame": True, "fig_size": 130},
    }
    if aspect:
        height = round(_LONGER_SIDE * min(1, box.height * aspect / box.width))
        frame |= {"data_aspect": aspect, "bokeh": {"frame_height": height}}
        frame["matplotlib"] |= {"hooks": [_make_room_for_ticks]}
    for name, each in zip("xy", ticks or (), strict=False):
        if each is not None:
            frame[f"{name}ticks"] = list(each.items()) or 0
    # There is always an image, because it carries the colour bar. It has the frame's options too,
    # because `*` drops an overlay's own options.
    raster = next((layer for layer in picture.layers if isinstance(layer, Raster)), None)
    elements = [styled(_image(raster, picture.scale, dimensions, box), **frame)]
    seen: Counter[str] = Counter()
    for layer in picture.layers:
        if isinstance(layer, Raster) or not len(layer[1]):
            continue
        group = f"{layer.name.capitalize()}{seen[layer.name] or ''}"
        seen[layer.name] += 1
        element = _element(layer, picture.scale, dimensions, group)
        elements.append(styled(element, xlabel=across, ylabel=up))  # These labels are escaped.
    return styled(hv.Overlay(elements), show_legend=False, **frame)


def _make_room_for_ticks(plot: Any, _: hv.Element) -> None:
    """Keep long coordinates, such as 178500, whole and apart on matplotlib's axes."""
    axes = plot.handles["axis"]
    if isinstance(axes.xaxis.get_major_locator(), FixedLocator):
        return
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    share = (
        min(1.0, abs((right - left) / (top - bottom)) / axes.get_aspect())
        if axes.get_aspect() != "auto"
        else 1.0
    )
    digits = len(f"{max(abs(left), abs(right)):.0f}")
    axes.xaxis.set_major_locator(
        MaxNLocator(max(2, min(5, int(share * 28 / digits))), steps=[1, 2, 5])
    )
    axes.ticklabel_format(useOffset=False, scilimits=(-3, 8))


def _element(layer: Layer, scale: Scale | None, dimensions: Dimensions, group: str) -> hv.Element:
    match layer:
        case ColourRaster(_, box, colours):
            channels = np.ascontiguousarray(colours[::-1]).view(np.uint8).reshape(*colours.shape, 4)
            return hv.RGB(channels, dimensions, list("RGBA"), bounds=_bounds(box), group=group)
        case Paths(_, places, (colour, width, alpha, dashed)):
            return styled(
                hv.Path([places], dimensions, group=group),
                {"line_width": width, "line_dash": "dashed" if dashed else "solid"},
                {"linewidth": width * POINTS_A_PIXEL, "linestyle": "--" if dashed else "-"},
                color=colour,
                alpha=alpha,
            )
        case Polygon(_, places, (colour, alpha)):
            return styled(
                hv.Polygons([places], dimensions, group=group),
                {"line_color": None, "fill_color": colour},
                {"color": colour, "facecolor": colour, "linewidth": 0},  # It needs both colours.
                alpha=alpha,
            )
        case Labels(_, places, (colour, size), texts):
            return styled(
                hv.Labels((*places.T, list(texts)), dimensions, "text", group=group),
                {"text_color": colour, "text_font_size": f"{size:g}px", "text_font_style": "bold"},
                {"size": 0.6 * size, "weight": "bold", "verticalalignment": "center_baseline"}
                | {"color": colour},
            )
    assert isinstance(layer, Markers)
    return _points(layer, scale, dimensions, group)


def _bounds(box: Box) -> tuple[float, float, float, float]:
    return box.left, box.bottom, box.right, box.top


def _image(
    raster: Raster | None, scale: Scale | None, dimensions: Dimensions, box: Box
) -> hv.Image:
    is_seen = raster is not None and np.isfinite(raster.values).any()
    if raster is None or not is_seen:
        # HoloViews warns of an image without values, so this one is too small to be seen instead.
        speck = Box.around(np.array([box.at(0, 0), box.at(1e-4, 1e-4)]))
        raster = Raster("image", speck, np.full((2, 2), scale.low if scale else 0.0))
    values, bar = raster.values[::-1], dict[str, Any]()
    if scale:
        ends = (scale.low, scale.high)
        if scale.log:
            values, ends = 10**values, (10**scale.low, 10**scale.high)
        bar = {"cmap": PALETTES[scale.palette], "clim": ends, "logz": scale.log}
        bar |= {"colorbar": True, "clabel": scale.full_label}
        beyond = {end: c for end, c in zip(("min", "max"), scale.end_colours, strict=True) if c}
        bar["clipping_colors"] = beyond | {"NaN": (0, 0, 0, 0)}
        extend = "both" if len(beyond) == 2 else next(iter(beyond), "neither")
        bar["matplotlib"] = {"cbar_extend": extend}
    value = dimension("value", scale.label if scale else "")
    image = hv.Image(values, dimensions, [value], bounds=_bounds(raster.box))
    return styled(image, {"tools": ["hover"] if is_seen else []}, **bar)


def _points(markers: Markers, scale: Scale | None, dimensions: Dimensions, group: str) -> hv.Points:
    style, count = markers.style, len(markers.places)
    colours, values, hover = [style.colour] * count, {}, {}
    if markers.values is not None and scale:
        below, above = scale.end_colours
        palette = ListedColormap(PALETTES[scale.palette]).with_extremes(under=below, over=above)
        by_scale = ScalarMappable(Normalize(scale.low, scale.high), palette)
        colours = list(map(to_hex, by_scale.to_rgba(markers.values)))
        values = {dimension("value", scale.label): markers.values}
        tips = [(dimensions[0].label, "@x"), (dimensions[1].label, "@y"), (scale.label, "@value")]
        hover = {"tools": ["hover"], "hover_tooltips": tips}
    columns: dict[hv.Dimension | str, Any] = {
        **values,
        "size": np.broadcast_to(style.size, count).astype(float),
        "fill": list(map(rgba, colours, np.broadcast_to(style.alpha, count))),
        "edge": [rgba(style.edge, alpha) for alpha in np.broadcast_to(style.edge_alpha, count)],
    }
    return styled(
        hv.Points((*markers.places.T, *columns.values()), dimensions, list(columns), group=group),
        {
            "size": "size",
            "marker": style.shape,
            "fill_color": "fill",
            "line_color": "edge",
            "line_width": style.edge_width,
            **hover,
        },
        {
            "s": area(hv.dim("size")),
            "marker": _MATPLOTLIB_MARKERS[style.shape],
            "facecolors": "fill",
            "edgecolors": "edge",
            "linewidth": style.edge_width * POINTS_A_PIXEL,
        },
    )
