"""A HoloViews chart that follows the scene. Import this only when a chart is first needed."""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import holoviews as hv
from bokeh.events import Tap
from bokeh.models import ColorBar, HoverTool, LogAxis, LogColorMapper, Plot
from holoviews.plotting.bokeh import BokehRenderer
from holoviews.streams import Pipe

from explorer.dashboard.charts.bokeh_plots import PlotPane, log_ticks
from explorer.dashboard.charts.saving import Menu
from explorer.dashboard.scheduler import View
from explorer.dashboard.session import Session
from explorer.engine.errors import InputError
from explorer.pictures.caption import caption
from explorer.plots.backends import styled
from explorer.plots.figures import Panel
from explorer.study.scene import Scene

_RENDERER = BokehRenderer.instance(webgl=False)  # slower than a canvas, without a graphics card
# Each plot then gets a document of its own. Otherwise it would take, restyle and end with that of
# whichever visitor the event loop is serving.
_RENDERER.notebook_context = True
_ON_THE_PAGE: dict[str, object] = {"responsive": True, "toolbar": None, "active_tools": []}
_UPDATED = ("title", "xlim", "ylim")


class _Rendered(NamedTuple):
    structure: str
    pipe: Pipe
    plot: Plot
    cleanup: Callable[[], None]


def _structure(chart: hv.Overlay) -> str:
    """Describe the parts of a chart that HoloViews cannot update, such as ticks and legends."""

    def fixed(element: hv.core.Dimensioned) -> dict:
        options = element.opts.get("plot", backend="bokeh", defaults=False).kwargs
        return {key: value for key, value in options.items() if key not in (*_UPDATED, "clim")}

    return repr([(type(each), each.group, each.label, fixed(each)) for each in (chart, *chart)])


class Chart(PlotPane):
    """A chart that is updated in place while only its numbers change, and otherwise rebuilt."""

    def __init__(
        self,
        session: Session,
        name: str,
        key: Callable[[Scene], Hashable | None],
        build: Callable[[Scene], hv.Overlay],
        rank: int = 5,
        describe: Callable[[Scene], str] = caption,
    ) -> None:
        super().__init__(session.state)
        self._session, self._name, self._build, self._describe = session, name, build, describe
        self._rendered: _Rendered | None = None
        self.element: hv.Overlay | None = None
        self.on_tap: Callable[[float, float], None] | None = None
        session.scheduler.add(View(key, self._compute, self._show, self._clear, rank))

    def drawing(self, scene: Scene) -> tuple[Sequence[Panel], str]:
        return [Panel(self._build(scene))], self._describe(scene)

    def _compute(self, scene: Scene) -> tuple[hv.Overlay, _Rendered]:
        element = styled(self._build(scene), _ON_THE_PAGE)
        structure, shown = _structure(element), self._rendered
        if shown and shown.structure == structure:
            return element, shown
        pipe = Pipe(data=element)
        made = _RENDERER.get_plot(hv.DynamicMap(lambda data: data, streams=[pipe], cache_size=1))
        plot = made.state
        plot.name, plot.tools = self._name, [t for t in plot.tools if isinstance(t, HoverTool)]
        for renderer in plot.renderers:
            renderer.name = None  # HoloViews gives it its label, which a map may have as its name
        plot.toolbar.update(active_drag=None, active_scroll=None)
        for part in (*plot.select(LogAxis), *plot.select(ColorBar)):
            if isinstance(part, ColorBar):
                part.update(width=10, padding=0)
            if isinstance(part, LogAxis):
                if not part.major_label_overrides:
                    log_ticks(part)
            elif isinstance(part.color_mapper, LogColorMapper):
                log_ticks(part)
        return element, _Rendered(structure, pipe, plot, made.cleanup)

    def _show(self, scene: Scene, result: tuple[hv.Overlay, _Rendered]) -> None:
        self.element, rendered = result
        if rendered is self._rendered:
            rendered.pipe.send(self.element)
            self.restyle()
            return
        Menu(self._session, rendered.plot, self.drawing)
        if self.on_tap:
            tap = self._session.guarded(self.on_tap)
            rendered.plot.on_event(Tap, lambda event: tap(event.x, event.y))
        self._swap(rendered)

    def _clear(self, scene: Scene, error: InputError) -> None:
        self.element = None
        self._swap(None)

    def _swap(self, rendered: _Rendered | None) -> None:
        if self._rendered:
            self._rendered.cleanup()
        self._rendered = rendered
        self.replace(rendered and rendered.plot)
