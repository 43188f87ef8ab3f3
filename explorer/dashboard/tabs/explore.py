"""The Explore tab: figures, four maps and the inspector. The Learn tab adds a lesson to it."""

from explorer.dashboard.controls.layout import BuiltOnDemand, column, fill, main_and_side, row
from explorer.dashboard.controls.optimism import OptimismWarning
from explorer.dashboard.controls.widgets import show_when
from explorer.dashboard.inspector.figures import Figures
from explorer.dashboard.inspector.in_play import InPlay
from explorer.dashboard.inspector.lesson import LessonPanel
from explorer.dashboard.inspector.panel import Inspector
from explorer.dashboard.inspector.worst import WorstResiduals, wants_cleaning
from explorer.dashboard.maps.grid import MAP_TABS, MapGrid
from explorer.dashboard.maps.zoom import zoom_buttons
from explorer.dashboard.session import Session
from explorer.data.synthetic.generators import LAYOUTS
from explorer.study.scene import Scene


def _wants_side(scene: Scene) -> bool:
    settings = scene.settings
    return not settings.present or settings.tab == "learn" or settings.tool in ("steps", "edit")


def _has_controls(scene: Scene) -> bool:
    return scene.settings.present or scene.settings.tab == "learn"


def _may_use_folds(scene: Scene) -> bool:
    return scene.settings.score != "auto" or scene.source.origin not in LAYOUTS


class ExploreTab:
    def __init__(self, session: Session) -> None:
        self._session, self._state = session, session.state
        self.grid = MapGrid(session)
        self.lesson: LessonPanel | None = None
        self._top, self._side = row(margin=(0, 0, 0, 6), min_height=38), column()
        show_when(session, self._side, _wants_side)
        self._in_play = BuiltOnDemand(self._build_in_play)
        maps = fill(self._top, self._in_play.place, self.grid.layout)
        self.layout = main_and_side(maps, self._side)
        self._state.follow(
            self._arrange, lambda scene: (scene.settings.tab, scene.settings.present)
        )
        session.when_drawn(self._build_controls)

    def _build_controls(self) -> None:
        session, state = self._session, self._state
        self.figures, self.inspector = Figures(session), Inspector(session)
        lesson = BuiltOnDemand(self._build_lesson)
        state.follow(lambda: lesson.show(state.settings.tab == "learn"), lambda s: s.settings.tab)
        state.follow(lambda: self._in_play.show(_has_controls(state.scene)), _has_controls)
        worst = BuiltOnDemand(self._build_worst)
        state.follow(lambda: worst.show(wants_cleaning(state.scene)), wants_cleaning)
        optimism = BuiltOnDemand(self._build_optimism)
        state.follow(lambda: optimism.show(_may_use_folds(state.scene)), _may_use_folds)
        self._top.objects = [self.figures.strip, zoom_buttons(session)]
        self._side.objects = [
            lesson.place,
            self.figures.warning,
            optimism.place,
            self.inspector.layout,
            worst.place,
            self.figures.notes,
        ]

    def _build_in_play(self) -> list:
        self.in_play = InPlay(self._session)
        return [self.in_play.layout]

    def _build_worst(self) -> list:
        self.worst = WorstResiduals(self._session)
        return [self.worst.layout]

    def _build_optimism(self) -> list:
        self.optimism = OptimismWarning(self._session, MAP_TABS)
        return [self.optimism.text]

    def _build_lesson(self) -> list:
        self.lesson = LessonPanel(self._session)
        return [self.lesson.layout]

    def _arrange(self) -> None:
        learning, present = self._state.settings.tab == "learn", self._state.settings.present
        width = (400 + 50 * present) if learning else (262 + 90 * present)
        self._side.styles = {"--side-width": f"{width}px"}
