"""A Bokeh plot that shows any `Picture`."""

import textwrap
from functools import partial

from bokeh.models import (
    BasicTicker,
    BasicTickFormatter,
    ColorBar,
    CustomJSTickFormatter,
    Label,
    LinearColorMapper,
    PanTool,
    Plot,
    Range1d,
    WheelZoomTool,
)

from explorer.dashboard.assets import function_body
from explorer.dashboard.charts.bokeh_plots import PlotPane, chart
from explorer.dashboard.charts.saving import add_menu, drawing_of_map
from explorer.dashboard.maps.layers import Layers
from explorer.dashboard.maps.viewport import Viewport
from explorer.pictures.maps import Painter
from explorer.pictures.palettes import PALETTES
from explorer.pictures.picture import Picture, without_maths
from explorer.study.scene import Scene


def shortened(name: str) -> str:
    return name if len(name) <= 34 else name[:33] + "…"


class Map(PlotPane):
    plot: Plot

    def __init__(
        self, viewport: Viewport, name: str, paint: Painter, usual: tuple[str, ...] = ("image",)
    ) -> None:
        """`paint` is for its figure. `usual` names the layers to make at once; others wait."""
        self.picture: Picture | None = None
        self._viewport = viewport
        self._palette = "viridis"
        self._mapper = LinearColorMapper(
            palette=PALETTES[self._palette], low=0, high=1, nan_color="rgba(0, 0, 0, 0)"
        )
        self._pan = PanTool()
        zoom = WheelZoomTool(zoom_on_axis=False)
        self.plot = chart(
            name=name,
            x_range=Range1d(0, 1, syncable=False),
            y_range=Range1d(0, 1, syncable=False),
            tools=[self._pan, zoom],
            active_drag=self._pan,
            active_scroll=zoom,
            min_border_top=28,
            lod_threshold=None,
        )
        self._add_axes()
        self._layers = Layers(self.plot, self._mapper, usual)
        self._notice = Label(x=14, y=14, x_units="screen", y_units="screen", text="Computing…")
        self.plot.add_layout(self._notice)
        viewport.attach(self.plot)
        self.drawing = partial(drawing_of_map, paint)
        add_menu(viewport.session, self.plot, self.drawing)
        super().__init__(viewport.state, self.plot)

    def allow_panning(self, allowed: bool) -> None:
        self.plot.toolbar.active_drag = self._pan if allowed else None

    def show(self, scene: Scene, picture: Picture) -> None:
        self.picture = picture
        self._viewport.set_home(scene.home)
        self._layers.show(picture)
        self._bar.visible = picture.scale is not None
        if scale := picture.scale:
            if scale.palette != self._palette:
                self._palette = scale.palette
                self._mapper.palette = PALETTES[scale.palette]
            self._mapper.update(low=scale.low, high=scale.high)
            self._bar.title = without_maths(shortened(scale.label))
        self.plot.title.text = without_maths(picture.title)
        self._notice.text = textwrap.fill(picture.notice, 24)
        across, up = (
            without_maths(shortened(scene.source.axis_names[axis])) for axis in scene.axes
        )
        self.plot.xaxis.axis_label, self.plot.yaxis.axis_label = across, up

    def _add_axes(self) -> None:
        plot = self.plot
        plot.grid.visible = False
        plot.xaxis.axis_label, plot.yaxis.axis_label = "x", "y"
        plot.yaxis.major_label_orientation = "vertical"  # so that every map has the same margin
        for axis in plot.axis:
            axis.update(axis_label_standoff=0, major_label_standoff=2, major_tick_out=3)
            axis.ticker.desired_num_ticks = 4
            axis.formatter = BasicTickFormatter(power_limit_high=8, power_limit_low=-4)
        self._bar = ColorBar(
            color_mapper=self._mapper,
            ticker=BasicTicker(desired_num_ticks=5),
            formatter=CustomJSTickFormatter(
                code=function_body("maps/short_ticks.js", "tick, ticks")
            ),
            width=10,
            padding=0,
            margin=2,
            visible=False,
        )
        plot.add_layout(self._bar, "right")
