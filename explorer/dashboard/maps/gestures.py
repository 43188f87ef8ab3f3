"""What clicks and drags on the maps do with each tool."""

from collections.abc import Callable, Mapping
from functools import partial

from bokeh.events import Pan, PanEnd, PanStart, PointEvent, Tap

from explorer.dashboard.maps.map import Map
from explorer.dashboard.session import Session


class Gestures:
    def __init__(self, session: Session, maps: Mapping[str, Map]) -> None:
        self._session, self._state, self._pointer = session, session.state, session.pointer
        self._line_start: tuple[float, float] | None = None
        self.keeps_piece = False  # True for levels, which cover the whole map
        for name, each in maps.items():
            self._listen(each, Tap, partial(self.tap, name))
        for event, action in ((PanStart, self._press), (Pan, self._drag), (PanEnd, self._release)):
            self._listen(maps["surface"], event, action)
        maps["surface"].on_lasso(session.guarded(self._pointer.lasso))

    def _listen(self, target: Map, event: type, action: Callable[[float, float], None]) -> None:
        attempt = self._session.guarded(action)

        def handle(happened: PointEvent) -> None:
            if happened.x is not None and happened.y is not None:
                attempt(happened.x, happened.y)

        target.plot.on_event(event, handle)

    def tap(self, name: str, x: float, y: float) -> None:
        settings = self._state.settings
        if settings.tool == "edit" and name == "surface":
            self._pointer.tap(x, y)
        else:
            self._state.update(focus=(x, y), piece=settings.piece if self.keeps_piece else None)

    def _press(self, x: float, y: float) -> None:
        self._line_start = (x, y) if self._state.settings.tool == "section" else None
        if self._state.settings.tool == "edit":
            self._pointer.grab(x, y)

    def _drag(self, x: float, y: float) -> None:
        if self._line_start:
            self._state.update(section=(*self._line_start, x, y))
        self._pointer.drag(x, y)

    def _release(self, x: float, y: float) -> None:
        self._drag(x, y)
        self._line_start = None
        self._pointer.drop(x, y)
