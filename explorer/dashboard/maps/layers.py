"""Draws a picture's layers with Bokeh, and sends the browser only what has changed."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from bokeh.core.properties import field, value
from bokeh.models import (
    AllIndices,
    CDSView,
    ColumnDataSource,
    GlyphRenderer,
    Image,
    ImageRGBA,
    LinearColorMapper,
    MultiLine,
    Patches,
    Plot,
    Scatter,
    Selection,
    Text,
    Transform,
    UnionRenderers,
)

from explorer.dashboard.charts.bokeh_plots import send_if_changed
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
from explorer.web.packing import pack

# A glyph's properties. A list or an array has one entry per row, and anything else suits all rows.
Properties = dict[str, str | float | list | np.ndarray]

_IMAGE_COLUMNS = ("image", "x", "y", "dw", "dh")
# Each kind's glyph, the columns that place it, and its fixed properties.
_GLYPHS: dict[type, tuple[type, tuple[str, ...], dict[str, str | None]]] = {
    Raster: (Image, _IMAGE_COLUMNS, {}),
    ColourRaster: (ImageRGBA, _IMAGE_COLUMNS, {}),
    Paths: (MultiLine, ("xs", "ys"), {}),
    Polygon: (Patches, ("xs", "ys"), {"line_color": None}),
    Markers: (Scatter, ("x", "y"), {}),
    Labels: (Text, ("x", "y", "text"), {"anchor": "center", "text_font_style": "bold"}),
}


def _properties(layer: Layer, scale: Scale | None) -> Properties:
    if isinstance(layer, Raster | ColourRaster):
        image = pack(layer.values, scale) if isinstance(layer, Raster) and scale else layer[2]
        row = (image, layer.box.left, layer.box.bottom, layer.box.width, layer.box.height)
        return {name: [each] for name, each in zip(_IMAGE_COLUMNS, row, strict=True)}
    x, y = np.ascontiguousarray(layer.places.T)
    match layer:
        case Paths(style=line):
            look: Properties = {
                "line_color": line.colour,
                "line_width": line.width,
                "line_alpha": line.alpha,
                "line_dash": "dashed" if line.dashed else "solid",
            }
            return {"xs": [x], "ys": [y], **look}
        case Polygon(style=fill):
            return {"xs": [x], "ys": [y], "fill_color": fill.colour, "fill_alpha": fill.alpha}
        case Labels(style=text):
            look = {"text_color": text.colour, "text_font_size": f"{text.size:g}px"}
            return {"x": x, "y": y, "text": list(layer.texts), **look}
        case Markers(style=marker):
            return {
                "x": x,
                "y": y,
                "size": marker.size,
                "marker": marker.shape,
                "fill_color": marker.colour if layer.values is None else layer.values,
                "fill_alpha": marker.alpha,
                "line_color": marker.edge,
                "line_width": marker.edge_width,
                "line_alpha": marker.edge_alpha,
            }


def _column(parts: Sequence[Properties], name: str) -> list | np.ndarray:
    """Join one property of several layers into a column with an entry for every row."""
    pieces = []
    for part in parts:
        entry, rows = part[name], len(next(iter(part.values())))  # type: ignore[arg-type]
        pieces.append(entry if isinstance(entry, list | np.ndarray) else [entry] * rows)
    if all(isinstance(piece, np.ndarray) for piece in pieces):
        return np.concatenate(pieces)
    return [entry for piece in pieces for entry in piece]


class _Key(NamedTuple):
    name: str
    kind: type
    has_values: bool = False  # True for markers that the colour scale fills


def _key(layer: Layer) -> _Key:
    return _Key(layer.name, type(layer), isinstance(layer, Markers) and layer.values is not None)


class _Shared(NamedTuple):
    """The models that all of a plot's renderers use. Nothing is ever selected or filtered."""

    mapper: LinearColorMapper
    unpack: Transform
    selection: Selection
    policy: UnionRenderers
    all_rows: AllIndices


class _Drawn:
    """One Bokeh renderer, which draws consecutive layers of the same name and kind."""

    def __init__(self, name: str, key: _Key, shared: _Shared) -> None:
        glyph, placing, fixed = _GLYPHS[key.kind]
        specs: dict[str, object] = {column: field(column) for column in placing}
        if key.has_values:
            specs["fill_color"] = field("fill_color", shared.mapper)
        self.source = ColumnDataSource(
            {column: [] for column in specs},
            name=name,
            selected=shared.selection,
            selection_policy=shared.policy,
        )
        if key.kind is Raster:
            specs |= {"image": field("image", shared.unpack), "color_mapper": shared.mapper}
        self.renderer = GlyphRenderer(
            data_source=self.source,
            view=CDSView(filter=shared.all_rows),
            glyph=glyph(**specs, **fixed),
            selection_glyph=None,
            nonselection_glyph=None,
            muted_glyph=None,
        )

    def show(self, parts: Sequence[Properties]) -> None:
        """A property becomes a column once it has varied, and otherwise is sent as one value."""
        columns, specs = {}, {}
        for name, first in parts[0].items():
            entries = [part[name] for part in parts]
            has_rows = any(isinstance(entry, list | np.ndarray) for entry in entries)
            if name in self.source.data:
                columns[name] = _column(parts, name)
            elif has_rows or len(set(entries)) > 1:
                columns[name], specs[name] = _column(parts, name), field(name)
            else:
                specs[name] = value(first)
        if columns.keys() - self.source.data.keys():
            self.source.data = columns
        else:
            send_if_changed(self.source, columns)
        self.renderer.glyph.update(**specs)  # This comes last, as it may name the new columns.


class Layers:
    """Every Bokeh model slows the page's loading, so a renderer is made when it is first needed."""

    def __init__(
        self, plot: Plot, mapper: LinearColorMapper, unpack: Transform, usual: Mapping[str, type]
    ) -> None:
        """`usual` has the names and kinds of the layers whose renderers are made at once."""
        self._plot = plot
        self._shared = _Shared(mapper, unpack, Selection(), UnionRenderers(), AllIndices())
        self._drawn: dict[_Key, list[_Drawn]] = {}
        keys = [_Key(name, kind) for name, kind in {"image": Raster, **usual}.items()]
        self.image = self._arrange(keys)[0].source

    def show(self, picture: Picture) -> None:
        runs = [(key, list(layers)) for key, layers in groupby(picture.layers, _key)]
        used = self._arrange(key for key, _ in runs)
        for drawn, (_, layers) in zip(used, runs, strict=True):
            drawn.show([_properties(layer, picture.scale) for layer in layers])
        for drawn in (each for alike in self._drawn.values() for each in alike):
            if drawn not in used:
                send_if_changed(drawn.source, None)

    def _arrange(self, keys: Iterable[_Key]) -> list[_Drawn]:
        """Return a renderer for each key, and see that the plot draws them in this order."""
        used: list[_Drawn] = []
        for key in keys:
            alike = self._drawn.setdefault(key, [])
            if all(each in used for each in alike):
                name = f"{self._plot.name}-{key.name}"
                alike.append(_Drawn(name, key, self._shared))
            used.append(next(each for each in alike if each not in used))
        wanted, present = [each.renderer for each in used], list(self._plot.renderers)
        if [each for each in present if each in wanted] != wanted:  # Reordering is slow.
            self._plot.renderers = [each for each in present if each not in wanted] + wanted
        return used
