"""The tooltip and crosshair under the pointer. They need no call to the server."""

from collections.abc import Hashable

from bokeh.models import ColorBar, ColumnDataSource, CustomJS, CustomJSTransform, Plot

from explorer.dashboard.charts.bokeh_plots import send_if_changed
from explorer.dashboard.scheduler import View
from explorer.dashboard.session import Session
from explorer.pictures.layers.node_facts import NodeFacts, node_facts
from explorer.study.scene import CLOSE_UPS, Scene
from explorer.web.assets import bundle, function_body


class Hover:
    def __init__(self, session: Session, tabs: tuple[str, ...], request: ColumnDataSource) -> None:
        self._tabs, self._state = tabs, session.state
        columns: dict[str, list] = {name: [] for name in ("x", "y", "name", "observed", "residual")}
        self.nodes = ColumnDataSource(columns, name=f"{tabs[0]}-nodes", tags=[{}])
        self._maps: list[dict] = []
        self.unpack = CustomJSTransform(v_func=function_body("web/unpack.js", "xs"))
        self._script = CustomJS(
            args={"nodes": self.nodes, "request": request, "unpack": self.unpack},
            code=bundle("dashboard/maps/hover.js"),
        )
        self._state.follow(self._follow_frame, lambda scene: scene.slice)
        session.scheduler.add(View(self._key, self._compute, self._show, rank=8))

    def attach(self, plot: Plot, slot: int, image: ColumnDataSource, bar: ColorBar) -> None:
        self._maps = [*self._maps, {"plot": plot, "slot": slot, "image": image, "bar": bar}]
        self._script.args = {**self._script.args, "maps": self._maps}
        for event in ("mousemove", "mouseleave"):
            plot.js_on_event(event, self._script)

    def _follow_frame(self) -> None:
        """Tell the browser how to turn a place on the map into the data's own coordinates."""
        plane, frame = self._state.scene.slice, self._state.source.frame
        about: dict[str, object]
        if plane.is_line:  # There the probe follows the pointer instead.
            about = {"isLine": True}
        elif plane.globe:
            about = {"centre": [plane.globe.longitude, plane.globe.latitude]}
        elif frame.separable:
            ends = frame.from_plane(plane.lift([[0, 0], [1, 1]]))[:, plane.axes]
            about = {"origin": ends[0].tolist(), "unit": (ends[1] - ends[0]).tolist()}
        else:
            about = {"origin": [0, 0], "unit": [1, 1]}
        self.nodes.tags = [about]
        send_if_changed(self.nodes, None)

    def _key(self, scene: Scene) -> Hashable | None:
        is_shown = scene.settings.tab in self._tabs and not scene.slice.is_line
        return scene.key if is_shown else None

    def _compute(self, scene: Scene) -> NodeFacts:
        windows = [scene.window()]
        if any(each["slot"] for each in self._maps) and set(scene.maps) & set(CLOSE_UPS):
            windows.append(scene.window("structure"))
        return node_facts(scene.fit, scene.scoring, *windows)

    def _show(self, scene: Scene, facts: NodeFacts) -> None:
        if scene.slice == self._state.scene.slice:
            self.nodes.tags = [self.nodes.tags[0] | {"residual": facts.residual_meaning}]
            x, y = facts.places.T
            send_if_changed(
                self.nodes,
                {
                    "x": x,
                    "y": y,
                    "name": facts.names,
                    "observed": facts.observed,
                    "residual": facts.residuals,
                },
            )
