"""The link between a group of maps in the browser and the view in the state."""

from bokeh.models import ColumnDataSource, CustomJS, Plot

from explorer.dashboard.assets import asset
from explorer.dashboard.session import Session
from explorer.study.box import Box, Screen

_LARGEST_SIDE = 8000


class Viewport:
    """The browser owns the ranges. It reports what the visitor does, and is asked for the rest."""

    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        self.session, self.state, self._tabs = session, session.state, tabs
        self._home = self.state.scene.data_box.scaled(1.04)
        self._view = self.state.settings.view
        self._screen: Screen | None = None
        self._request = ColumnDataSource(self._wanted())
        self._report = ColumnDataSource({"screen": [], "view": []})
        self._request.js_on_change("data", self._script(None))
        receive = session.guarded(self._receive)
        self._report.on_change("data", lambda attr, old, new: receive(new))
        self.state.follow(self._follow_view, lambda scene: scene.settings.view)
        self.state.follow(self._claim_screen, lambda scene: scene.settings.tab)

    def attach(self, plot: Plot) -> None:
        script = self._script(plot)
        for side in ("inner_width", "inner_height", "visible"):
            plot.js_on_change(side, script)
        for axis_range in (plot.x_range, plot.y_range):
            axis_range.js_on_change("start", script)
            axis_range.js_on_change("end", script)

    def set_home(self, home: Box) -> None:
        """Called with each picture, so that the maps move when it arrives and not before."""
        if home != self._home:
            self._home = home
            self._request.data = self._wanted()

    def _script(self, plot: Plot | None) -> CustomJS:
        models = {"plot": plot, "request": self._request, "report": self._report}
        return CustomJS(args=models, code=asset("maps/viewport.js"))

    def _wanted(self) -> dict[str, list]:
        return {"home": [list(self._home)], "view": [self._view and list(self._view)]}

    def _follow_view(self) -> None:
        if self._view != self.state.settings.view:
            self._view = self.state.settings.view
            self._request.data = self._wanted()

    def _claim_screen(self) -> None:
        if self._screen and self.state.settings.tab in self._tabs:
            self.state.resize(self._screen)

    def _receive(self, report: dict[str, list]) -> None:
        (width, height, ratio), view = report["screen"][0], report["view"][0]
        if min(width, height) > 20 and max(width, height) < _LARGEST_SIDE:
            self._screen = Screen(round(width), round(height), min(max(ratio, 1.0), 2.0))
            self._claim_screen()
        if view:
            self._view = tuple(map(float, view))
            self.state.update(view=self._view)
