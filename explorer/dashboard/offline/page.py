"""One HTML file with a slider over a parameter. Plain Bokeh: Panel's export fetches styles."""

import numpy as np
from bokeh.embed import file_html
from bokeh.layouts import column
from bokeh.models import (
    ColorBar,
    ColumnDataSource,
    CustomJS,
    CustomJSTickFormatter,
    LayoutDOM,
    LinearColorMapper,
    Slider,
)
from bokeh.resources import Resources

from explorer.dashboard.assets import asset, function_body
from explorer.dashboard.charts.bokeh_plots import chart, style
from explorer.data.work import safe_stem
from explorer.engine.errors import InputError
from explorer.engine.runtime.jobs import part_of
from explorer.pictures.layers.nodes import MOST_GLYPHS, in_view
from explorer.pictures.layers.palettes import PALETTES
from explorer.pictures.layers.rasters import masked
from explorer.pictures.picture import image_columns, without_maths
from explorer.pictures.surface import value_scale
from explorer.study.box import Pixels
from explorer.study.scene import Scene

_RASTER_SIDE, _FRAME_SIDE = 320, 520
# Bokeh's own blocks would link the scripts of every Panel component that has been imported.
_TEMPLATE = """
{% block css_resources %}<style>body { display: grid; place-items: center }</style>{% endblock %}
{% block js_resources %}
  {% for code in scripts %}<script>{{ code }}</script>{% endfor %}
{% endblock %}
"""


def offline_page(scene: Scene, name: str) -> dict[str, bytes]:
    method = scene.settings.method
    declared, current = method.parameters()[name], getattr(method, name)
    values = sorted(
        {*declared.sweep_on(scene.source.extent), current}, key=lambda v: (v is None, v)
    )
    box = scene.pixels.box if scene.pixels else scene.data_box
    pixels = Pixels.covering(box, max(box.width, box.height) / _RASTER_SIDE)
    scale = value_scale(scene, scene.raster(scene.surface, pixels))
    frames: dict[str, list] = {"image": [], "title": []}
    for done, value in enumerate(values):
        other = scene.changed(method=method.replace(**{name: value}))
        title = f"{method.title}: {other.settings.method.setting}"
        try:
            with part_of("Drawing the frames", done / len(values), (done + 1) / len(values)):
                heights = masked(scene, pixels, scene.raster(other.surface, pixels))
        except InputError:
            heights, title = (
                np.full(pixels.shape, np.nan),
                f"{title} cannot be fitted to these data",
            )
        frames["image"] += image_columns(pixels, heights)["image"]
        frames["title"].append(title)

    start, pixel = values.index(current), max(box.width, box.height) / _FRAME_SIDE
    across, up = (without_maths(scene.source.axis_names[axis]) for axis in scene.axes)
    plot = chart(
        name="surface",
        title=frames["title"][start],
        sizing_mode=None,
        frame_width=_FRAME_SIDE,
        frame_height=_FRAME_SIDE,
        x_range=box.resized(pixel * _FRAME_SIDE, 1)[:2],
        y_range=box.resized(1, pixel * _FRAME_SIDE)[2:],
        x_axis_label=across,
        y_axis_label=up,
    )
    shown = ColumnDataSource(image_columns(pixels, frames["image"][start]), name="surface-image")
    mapper = LinearColorMapper(
        PALETTES[scale.palette], low=scale.low, high=scale.high, nan_color="#00000000"
    )
    plot.image("image", "x", "y", "dw", "dh", source=shown, color_mapper=mapper)
    nodes = in_view(scene).nodes
    if scene.settings.nodes and len(nodes) <= MOST_GLYPHS:
        plot.scatter(
            *scene.places[nodes].T, size=4, color="#1b1b1b", line_color="#ffffff", line_width=0.5
        )
    plot.add_layout(
        ColorBar(color_mapper=mapper, title=without_maths(scale.label), width=12), "right"
    )
    style(plot, dark=False, large=False)
    labels = [declared.none_means if v is None else str(v).removesuffix(".0") for v in values]
    slider = Slider(
        start=0,
        end=len(values) - 1,
        step=1,
        value=start,
        title=declared.label,
        format=CustomJSTickFormatter(
            args={"labels": labels}, code=function_body("offline/stop_label.js", "tick, labels")
        ),
        width=_FRAME_SIDE,
        margin=(16, 0, 8, 50),
        styles={"font-size": "16px"},
    )
    models = {"shown": shown, "frames": ColumnDataSource(frames), "slider": slider, "plot": plot}
    slider.js_on_change("value", CustomJS(args=models, code=asset("offline/show_frame.js")))
    html = _whole_page(column(slider, plot), f"{method.title} Shepard interpolation")
    return {f"{safe_stem(scene.points.name)}-{name}.html": html.encode()}


def _whole_page(content: LayoutDOM, title: str) -> str:
    scripts = Resources("inline", components=["bokeh", "bokeh-widgets"]).js_raw
    return file_html(
        content, title=title, template=_TEMPLATE, template_variables={"scripts": scripts}
    )
