"""Values under the pointer and a crosshair, both from what the browser already holds."""

from collections.abc import Hashable

from bokeh.models import ColorBar, ColumnDataSource, CustomJS, CustomJSTransform, Plot

from explorer.dashboard.charts.bokeh_plots import send_if_changed
from explorer.dashboard.scheduler import View
from explorer.dashboard.session import Session
from explorer.pictures.layers.node_facts import node_facts
from explorer.pictures.picture import Columns
from explorer.study.scene import CLOSE_UPS, Scene
from explorer.web.assets import asset, function_body


class Hover:
    def __init__(self, session: Session, tabs: tuple[str, ...], request: ColumnDataSource) -> None:
        self._tabs, self._state = tabs, session.state
        columns: Columns = {name: [] for name in ("x", "y", "name", "observed", "residual")}
        self.nodes = ColumnDataSource(columns, name=f"{tabs[0]}-nodes", tags=[{}])
        self._maps: list[dict] = []
        self.unpack = CustomJSTransform(v_func=function_body("web/unpack.js", "xs"))
        self._script = CustomJS(
            args={"nodes": self.nodes, "request": request, "unpack": self.unpack},
            code=asset("dashboard/maps/hover.js"),
        )
        self._state.follow(self._follow_frame, lambda scene: scene.slice_key)
        session.scheduler.add(View(self._key, self._compute, self._show, rank=8))

    def attach(self, plot: Plot, slot: int, image: ColumnDataSource, bar: ColorBar) -> None:
        self._maps = [*self._maps, {"plot": plot, "slot": slot, "image": image, "bar": bar}]
        self._script.args = {**self._script.args, "maps": self._maps}
        for event in ("mousemove", "mouseleave"):
            plot.js_on_event(event, self._script)

    def _follow_frame(self) -> None:
        """How a position on the map becomes the source's own coordinates."""
        scene, frame = self._state.scene, self._state.source.frame
        if scene.globe:
            about = {"centre": [scene.globe.longitude, scene.globe.latitude]}
        elif frame.separable:
            ends = frame.from_plane(scene.lift([[0, 0], [1, 1]]))[:, scene.axes]
            about = {"origin": ends[0].tolist(), "unit": (ends[1] - ends[0]).tolist()}
        else:
            about = {"origin": [0, 0], "unit": [1, 1]}
        self.nodes.tags = [about]
        send_if_changed(self.nodes, None)

    def _key(self, scene: Scene) -> Hashable | None:
        return scene.key if scene.settings.tab in self._tabs else None

    def _compute(self, scene: Scene) -> tuple[Columns, str]:
        close = any(each["slot"] for each in self._maps) and set(scene.maps) & set(CLOSE_UPS)
        return node_facts(scene, scene.close_up) if close else node_facts(scene)

    def _show(self, scene: Scene, result: tuple[Columns, str]) -> None:
        columns, meaning = result
        if scene.slice_key == self._state.scene.slice_key:
            self.nodes.tags = [self.nodes.tags[0] | {"residual": meaning}]
            send_if_changed(self.nodes, columns)
