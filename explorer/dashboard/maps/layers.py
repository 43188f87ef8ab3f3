"""A picture's layers as Bokeh renderers. The browser is sent only those that changed."""

from typing import Any

import numpy as np
from bokeh.models import (
    ColumnDataSource,
    CustomJSTransform,
    GlyphRenderer,
    Image,
    ImageRGBA,
    LinearColorMapper,
    MultiLine,
    Patches,
    Plot,
    Scatter,
    Text,
)

from explorer.dashboard.charts.bokeh_plots import send_if_changed
from explorer.pictures.picture import Columns, Picture, Spots, Stroke
from explorer.web.packing import pack


def _fields(*names: str, **renamed: str) -> dict[str, Any]:
    return {
        key: {"field": name} for key, name in ({name: name for name in names} | renamed).items()
    }


_PLACED = _fields("image", "x", "y", "dw", "dh")
_LINED = _fields("xs", "ys", line_color="colour", line_width="width", line_alpha="alpha")
_DOTTED = _fields("x", "y", "size", fill_alpha="alpha", line_alpha="rim") | {"line_width": 0.6}
_SPOTTED = _fields(
    "x", "y", "size", "marker", fill_color="colour", line_color="edge", line_width="width"
)
_NUMBERS = {"anchor": "center", "text_color": "#ffffff", "text_font_size": "11px"}
_GLYPHS: dict[str, tuple[type, dict[str, Any]]] = {  # from back to front
    "image": (Image, _PLACED),
    "shade": (ImageRGBA, _PLACED),
    "density": (ImageRGBA, _PLACED),
    "geography": (MultiLine, _LINED),
    "fills": (
        Patches,
        _fields("xs", "ys", fill_color="colour", fill_alpha="alpha") | {"line_color": None},
    ),
    "faint": (MultiLine, _LINED),
    "dots": (Scatter, _DOTTED | {"fill_color": "#1b1b1b", "line_color": "#ffffff"}),
    "coloured": (Scatter, _DOTTED | _fields(fill_color="value") | {"line_color": "#8a8f98"}),
    "strokes": (MultiLine, _LINED),
    "spots": (Scatter, _SPOTTED),
    "numbered": (Text, _fields("x", "y", "text") | _NUMBERS | {"text_font_style": "bold"}),
}


class Layers:
    """Every model slows a page's loading, so a layer is made only once it is needed."""

    def __init__(
        self,
        plot: Plot,
        mapper: LinearColorMapper,
        unpack: CustomJSTransform,
        usual: tuple[str, ...],
    ) -> None:
        self._plot, self._mapper, self._unpack = plot, mapper, unpack
        self._renderers: dict[str, GlyphRenderer] = {}
        self._add(usual)

    def source(self, name: str) -> ColumnDataSource:
        self._add(() if name in self._renderers else (name,))
        return self._renderers[name].data_source

    def show(self, picture: Picture) -> None:
        layers = _columns(picture)
        used = (
            name
            for name, columns in layers.items()
            if columns and len(next(iter(columns.values())))
        )
        self._add(tuple(name for name in used if name not in self._renderers))
        for name, renderer in self._renderers.items():
            send_if_changed(renderer.data_source, layers[name])

    def _add(self, names: tuple[str, ...]) -> None:
        for name in names:
            kind, style = _GLYPHS[name]
            fields = [each["field"] for each in style.values() if isinstance(each, dict)]
            columns: Columns = {field: [] for field in fields}
            by_scale = {
                "image": {
                    "color_mapper": self._mapper,
                    "image": {"field": "image", "transform": self._unpack},
                },
                "coloured": {"fill_color": {"field": "value", "transform": self._mapper}},
            }
            self._renderers[name] = GlyphRenderer(
                data_source=ColumnDataSource(columns, name=f"{self._plot.name}-{name}"),
                glyph=kind(**(style | by_scale.get(name, {}))),
                selection_glyph=None,
                nonselection_glyph=None,
                muted_glyph=None,
            )
        if names:
            self._plot.renderers = [
                self._renderers[name] for name in _GLYPHS if name in self._renderers
            ]


def _columns(picture: Picture) -> dict[str, Columns | None]:
    image, scale, fills, numbered = picture.image, picture.scale, picture.fills, picture.numbered
    return {
        "image": image | {"image": [pack(image["image"][0], scale)]} if image and scale else None,
        "shade": picture.shade,
        "density": picture.density,
        "fills": _paths([fill.corners for fill in fills])
        | {"colour": [fill.colour for fill in fills], "alpha": [fill.alpha for fill in fills]},
        "geography": _lines(picture.geography),
        "faint": _lines(picture.faint),
        "dots": picture.dots,
        "coloured": picture.coloured,
        "strokes": _lines(picture.strokes),
        "spots": _spots(picture.spots),
        "numbered": None
        if numbered is None
        else {
            "x": numbered[:, 0],
            "y": numbered[:, 1],
            "text": [str(number + 1) for number in range(len(numbered))],
        },
    }


def _paths(paths: list[np.ndarray]) -> Columns:
    return {
        "xs": [path[:, 0].copy() for path in paths],
        "ys": [path[:, 1].copy() for path in paths],
    }


def _lines(strokes: list[Stroke]) -> Columns:
    styles = {name: [getattr(stroke, name) for stroke in strokes] for name in Stroke._fields[1:]}
    return _paths([stroke.path for stroke in strokes]) | styles


def _spots(groups: list[Spots]) -> Columns | None:
    if not groups:
        return None
    x, y = np.concatenate([group.places for group in groups]).T
    return {
        "x": x,
        "y": y,
        "size": np.concatenate([np.ones(len(group.places)) * group.size for group in groups]),
        **{
            name: [group.look[k] for group in groups for _ in group.places]
            for k, name in enumerate(("colour", "edge", "width"))
        },
        "marker": [group.marker for group in groups for _ in group.places],
    }
