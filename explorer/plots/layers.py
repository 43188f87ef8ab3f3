"""A picture's layers as HoloViews elements."""

from collections.abc import Iterator
from typing import Any

import holoviews as hv
import numpy as np

from explorer.pictures.layers.palettes import PALETTES
from explorer.pictures.picture import GREY, Columns, Picture, Scale, Spots, Stroke, image_columns
from explorer.plots.backends import POINTS_A_PIXEL, area, rgba, styled
from explorer.study.box import Box, Pixels
from explorer.study.scene import Scene

Axes = list[hv.Dimension]

_LONGER_SIDE = 380
_INK = "#1b1b1b"
_MARKERS = {"circle": "o", "plus": "P", "square": "s"}


def dimension(name: str, label: str) -> hv.Dimension:
    """Names are ours and plain, as they find their way into templates. Labels are the user's."""
    return hv.Dimension(name, label=label or name)


def overlay_of(scene: Scene, picture: Picture) -> hv.Overlay:
    window, (across, up) = scene.window, scene.axis_labels
    axes = [dimension("x", across), dimension("y", up)]
    height = round(_LONGER_SIDE * min(1, window.height * scene.aspect / window.width))
    ticks = zip("xy", picture.ticks or (), strict=False)
    frame: dict[str, Any] = {
        "title": picture.title + f"\n{picture.notice}" * bool(picture.notice),
        "xlabel": across,
        "ylabel": up,
        "xlim": window[:2],
        "ylim": window[2:],
        "data_aspect": scene.aspect,
        **{f"{name}ticks": list(each.items()) or 0 for name, each in ticks},
        "bokeh": {"frame_height": height},
        "matplotlib": {"show_frame": True, "fig_size": 130},
    }
    image, *others = _elements(scene, picture, axes)
    # The image has the frame's options too, as `*` drops an overlay's own. Without their own
    # labels, the other layers would be drawn with those of their dimensions, unescaped.
    layers = [styled(image, **frame), *(styled(each, xlabel=across, ylabel=up) for each in others)]
    return styled(hv.Overlay(layers), show_legend=False, **frame)


def _elements(scene: Scene, picture: Picture, axes: Axes) -> Iterator[hv.Element]:
    """There is always an image. It fixes the axes' names, and carries the colour bar."""
    yield _image(picture.image, picture.scale, axes, scene.window)
    for group, colours in (("Shade", picture.shade), ("Density", picture.density)):
        if colours:
            yield _colours(colours, axes, group)
    yield from _strokes(picture.geography, axes, "Geography")
    for position, (corners, colour, alpha) in enumerate(picture.fills):
        yield styled(
            hv.Polygons([corners], axes, group=f"Fills{position}"),
            {"line_color": None, "fill_color": colour},
            {"color": colour, "facecolor": colour, "linewidth": 0},  # either alone is ignored
            alpha=alpha,
        )
    yield from _strokes(picture.faint, axes, "Faint")
    if picture.dots and len(picture.dots["x"]):
        yield _dots(picture.dots, axes)
    if picture.coloured and picture.scale:
        yield _coloured_dots(picture.coloured, picture.scale, axes)
    yield from _strokes(picture.strokes, axes, "Strokes")
    for position, spots in enumerate(picture.spots):
        yield _spots(spots, axes, f"Marks{position}")
    if picture.numbered is not None:
        numbers = [str(k + 1) for k in range(len(picture.numbered))]
        yield styled(
            hv.Labels((*picture.numbered.T, numbers), axes, "number", group="Numbers"),
            {"text_color": "#ffffff", "text_font_size": "10px", "text_font_style": "bold"},
            {
                "color": "#ffffff",
                "size": 6.5,
                "weight": "bold",
                "verticalalignment": "center_baseline",
            },
        )


def _bounds(columns: Columns) -> tuple[float, float, float, float]:
    x, y, width, height = (columns[name][0] for name in ("x", "y", "dw", "dh"))
    return x, y, x + width, y + height


def _by_scale(scale: Scale) -> dict[str, Any]:
    ends = (10**scale.low, 10**scale.high) if scale.log else (scale.low, scale.high)
    return {"cmap": PALETTES[scale.palette], "clim": ends, "logz": scale.log}


def _image(columns: Columns | None, scale: Scale | None, axes: Axes, window: Box) -> hv.Image:
    seen = bool(columns and np.isfinite(columns["image"][0]).any())
    if not (columns and seen):
        columns = image_columns(Pixels(window, 2, 2), np.ones((2, 2)))
    value = dimension("value", scale.label if scale else "")
    values = columns["image"][0][::-1]
    image = hv.Image(
        10**values if scale and scale.log else values, axes, [value], bounds=_bounds(columns)
    )
    bar = {"colorbar": True, "clabel": scale.label, **_by_scale(scale)} if scale else {}
    return styled(image, {"tools": ["hover"] * seen}, alpha=float(seen), **bar)


def _colours(columns: Columns, axes: Axes, group: str) -> hv.RGB:
    packed = np.ascontiguousarray(columns["image"][0][::-1])
    channels = packed.view(np.uint8).reshape(*packed.shape, 4)
    return hv.RGB(channels, axes, ["R", "G", "B", "A"], bounds=_bounds(columns), group=group)


def _strokes(strokes: list[Stroke], axes: Axes, group: str) -> Iterator[hv.Path]:
    for position, (path, colour, width, alpha) in enumerate(strokes):
        if len(path):
            yield styled(
                hv.Path([path], axes, group=f"{group}{position}"),
                {"line_width": width},
                {"linewidth": width * POINTS_A_PIXEL},
                color=colour,
                alpha=alpha,
            )


def _dots(dots: Columns, axes: Axes) -> hv.Points:
    fills = [rgba(_INK, alpha) for alpha in dots["alpha"]]
    edges = [rgba("#ffffff", alpha) for alpha in dots["rim"]]
    columns = dots["x"], dots["y"], dots["size"], fills, edges
    return styled(
        hv.Points(columns, axes, ["size", "fill", "edge"], group="Nodes"),
        {"size": "size", "fill_color": "fill", "line_color": "edge", "line_width": 0.6},
        {"s": area(hv.dim("size")), "facecolors": "fill", "edgecolors": "edge", "linewidth": 0.3},
    )


def _coloured_dots(dots: Columns, scale: Scale, axes: Axes) -> hv.Points:
    columns = [dots[name] for name in ("x", "y", "value", "size")]
    tips = [(axes[0].label, "@x"), (axes[1].label, "@y"), (scale.label, "@value")]
    return styled(
        hv.Points(tuple(columns), axes, [dimension("value", scale.label), "size"], group="Values"),
        {
            "size": "size",
            "line_color": GREY,
            "line_width": 0.4,
            "tools": ["hover"],
            "hover_tooltips": tips,
        },
        {"s": area(hv.dim("size")), "edgecolors": GREY, "linewidth": 0.2},
        color="value",
        **_by_scale(scale),
    )


def _spots(spots: Spots, axes: Axes, group: str) -> hv.Points:
    columns = (*spots.places.T, np.ones(len(spots.places)) * spots.size)
    fill, edge, width = spots.look
    return styled(
        hv.Points(columns, axes, "size", group=group),
        {
            "size": "size",
            "marker": spots.marker,
            "fill_color": fill,
            "line_color": edge,
            "line_width": width,
        },
        {
            "s": area(hv.dim("size")),
            "marker": _MARKERS[spots.marker],
            "facecolors": "none" if spots.hollow else fill,
            "edgecolors": edge,
            "linewidth": width * POINTS_A_PIXEL,
        },
    )
