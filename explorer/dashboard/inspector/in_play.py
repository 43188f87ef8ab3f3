"""The row of controls above the maps, which a lesson's step or a presenter needs."""

from collections.abc import Callable
from functools import partial

from panel.viewable import Viewable

from explorer.dashboard.controls.layout import column, row
from explorer.dashboard.controls.text import Text
from explorer.dashboard.controls.widgets import setting
from explorer.dashboard.session import Session
from explorer.dashboard.sidebar.function import function_control
from explorer.dashboard.sidebar.method import method_chooser, parameter_control
from explorer.pictures.caption import named
from explorer.study.course.lessons import step_at
from explorer.study.settings import OPTIONS, Settings
from explorer.web.markup import heading

_PLACE = ":host { flex: 1 1 0 !important; max-width: 24em; --help: none; }"


class InPlay:
    def __init__(self, session: Session) -> None:
        self._session, self._state = session, session.state
        self._built: dict[tuple[str, str], Viewable] = {}
        self.title = Text()
        self._row = row(gap=24, css=":host { font-size: var(--text-size); }")
        self.layout = column(self.title, self._row, gap=0, margin=(0, 6, 4, 6))
        self._state.follow(self._follow, lambda scene: scene.settings)

    def controls(self, settings: Settings) -> dict[tuple[str, str], Callable[[], Viewable]]:
        """Return a builder for each control to show, keyed by its method and its label."""
        session, method = self._session, settings.method
        shared: dict[str, Callable[[], Viewable]] = {
            each.label: partial(setting, session, name) for name, each in OPTIONS.items()
        }
        shared["Method"] = partial(method_chooser, session)
        shared["Test function"] = partial(function_control, session)
        own = {
            each.label: each for name, each in method.parameters().items() if method.applies(name)
        }
        labels = [label for label, each in own.items() if settings.present and not each.advanced]
        if settings.tab == "learn":
            name, page = step_at(session.lessons, settings)
            named_by_step = session.lessons[name].steps[page].labels
            labels = named_by_step or [label for label, each in own.items() if each.slider][:1]
        return {
            (method.key, label): partial(parameter_control, session, type(method), own[label].name)
            for label in labels
            if label in own
        } | {("", label): shared[label] for label in labels if label in shared}

    def _follow(self) -> None:
        settings = self._state.settings
        wanted = self.controls(settings)
        for key, build in wanted.items():
            if key not in self._built:
                self._built[key] = column(build(), css=_PLACE)
                self._row.append(self._built[key])
        for key, control in self._built.items():
            control.visible = key in wanted
        self.title.html = heading(named(settings.method)) if settings.present else ""
