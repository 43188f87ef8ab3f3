"""One visitor's choices. Widgets write here, and every view follows from here."""

import dataclasses
from collections.abc import Callable
from typing import Any, NamedTuple

import param
from param.parameterized import Event

from explorer.data.examples import REAL_EXAMPLES
from explorer.data.synthetic.functions import named_function
from explorer.data.synthetic.generators import LAYOUTS
from explorer.engine.errors import ParameterError
from explorer.engine.logarithm import log_refusal
from explorer.engine.method import Method
from explorer.engine.methods import METHODS
from explorer.engine.parameters import ParameterValue
from explorer.study.advice import NO_ADVICE, Advice
from explorer.study.box import Screen
from explorer.study.scene import Scene
from explorer.study.settings import GENERATOR, ON_THE_MAP, OPTIONS, OWN, Settings
from explorer.study.source import Source, built_in_source

DEFAULTS = Settings()


class Snapshot(NamedTuple):
    """All of a state that belongs to the visitor."""

    settings: Settings
    own: Source | None
    advice: Advice
    method_is_chosen: bool
    last_used: dict[str, Method]


class State(param.Parameterized):
    scene: Scene = param.Parameter(doc="Replaced as a whole on every change.")  # type: ignore[assignment]
    notice = param.String(doc="A message to the visitor, until it is dismissed.")
    own: Source | None = param.Parameter(doc="The visitor's points, shown or not.")  # type: ignore[assignment]
    dark = param.Boolean(doc="Whether the page has the dark theme.")

    def __init__(self, own: Source | None = None) -> None:
        super().__init__(scene=Scene(DEFAULTS, built_in_source(DEFAULTS), Screen()))
        self.advice = NO_ADVICE
        self.method_is_chosen = False  # by the visitor, who then gets no suggestion unasked
        self._last_used: dict[str, Method] = {}
        self.aside: Snapshot | None = None  # the visitor's own work, while a lesson is open
        self._lesson: Snapshot | None = None  # and the lesson, while it is not
        if own:
            self.load(own)

    @property
    def settings(self) -> Settings:
        return self.scene.settings

    @property
    def source(self) -> Source:
        return self.scene.source

    def follow(self, callback: Callable[[], None], part: Callable[[Scene], object]) -> None:
        """Call back now, and whenever that part of the scene changes."""

        def check(event: Event) -> None:
            if part(event.old) != part(event.new):
                callback()

        self.param.watch(check, "scene")
        callback()

    def update(self, **changes: object) -> None:
        """Change settings, checking each. Those that the change makes meaningless are reset."""
        checked = {
            name: OPTIONS[name].check(value) if name in OPTIONS else value
            for name, value in changes.items()
        }
        if "method" in changes and "awaited" not in changes:
            self.method_is_chosen, checked["awaited"] = True, ()
        self._move_to(checked, self.own)

    def choose_data(self, key: str) -> None:
        """Real data get advice, and made-up data do not inherit it."""
        real = key == OWN or key in REAL_EXAMPLES
        undone = self.advice.undoing(self.settings) | {"awaited": (), "log": False}
        self.update(data=key, **({"awaited": self._open_to_advice()} if real else undone))

    def open(self, own: Source) -> None:
        """Show points that have just been read."""
        self.load(own, awaited=self._open_to_advice())

    def take_advice(self, advice: Advice) -> None:
        earlier = self.advice.undoing(self.settings)  # Undo goes back to before any advice
        self.advice = advice._replace(before=advice.before | earlier)
        self.update(**advice.changes, awaited=())

    def undo_advice(self) -> None:
        changes, self.advice = self.advice.undoing(self.settings), NO_ADVICE
        self.update(**changes)

    def _open_to_advice(self) -> tuple[str, ...]:
        advised = "reach" in self.advice.still_applied(self.settings)
        unmasked = self.settings.reach is None and not self.settings.hull
        mask = advised or (unmasked and not self.method_is_chosen)
        return ("method",) * (not self.method_is_chosen) + ("mask",) * mask

    def load(self, own: Source | None, **changes: object) -> None:
        """Show loaded or edited points. `changes` are settings to keep or make with them."""
        self._move_to({"data": OWN, **changes}, own)

    def choose_method(self, key: str, slot: str = "method") -> None:
        """Switch to a method with the parameters that it last had."""
        self.update(**{slot: self.last_used(key)})

    def last_used(self, key: str) -> Method:
        current = self.settings.method
        return current if current.key == key else self._last_used.get(key) or METHODS[key]()

    def set_parameter(self, name: str, value: ParameterValue, slot: str = "method") -> None:
        self.update(**{slot: getattr(self.settings, slot).replace(**{name: value})})

    def set_work_aside(self) -> None:
        """Call this before a lesson changes anything."""
        self.aside = self.aside or self.snapshot()

    def resume_lesson(self) -> bool:
        """Go back to the lesson that was left, if there is one."""
        if self._lesson is None:
            return False
        self.set_work_aside()
        self._return_to(self._lesson, "learn")
        return True

    def leave_lesson(self, tab: str, keep: bool = False) -> None:
        """Go back to the visitor's own work; or with `keep`, go on from the lesson's state."""
        work, self.aside = self.aside, None
        if work is None:
            self.update(tab=tab)
            return
        self._lesson = self.snapshot()
        if keep:  # the visitor's points stay on the list, unless the lesson's were edited
            self._move_to({"tab": tab}, self.own if self.settings.data == OWN else work.own)
        else:
            self.notice = ""
            self._return_to(work, tab)

    def snapshot(self) -> Snapshot:
        chosen, last_used = self.method_is_chosen, dict(self._last_used)
        return Snapshot(self.settings, self.own, self.advice, chosen, last_used)

    def _return_to(self, snapshot: Snapshot, tab: str) -> None:
        settings, own, self.advice, self.method_is_chosen, last_used = snapshot
        now = {"tab": tab, "present": self.settings.present, "narrow": self.settings.narrow}
        if tab == "learn" and settings.data != OWN:
            own = self.own  # they may have been opened since
        self._move_to(vars(settings) | now, own)
        self._last_used = dict(last_used)

    def resize(self, screen: Screen, close_screen: Screen) -> None:
        if (screen, close_screen) != (self.scene.screen, self.scene.close_screen):
            self.scene = Scene(self.settings, self.source, screen, close_screen)

    def _move_to(self, changes: dict[str, Any], own: Source | None) -> None:
        old = self.settings
        new = dataclasses.replace(old, **changes)
        if (new.function, new.dimensions) != (old.function, old.dimensions):
            named_function(new.function, new.dimensions)  # refused even while other data are shown
        source = own if new.data == OWN else built_in_source(new)
        if source is None:
            raise ParameterError("There are no points of your own yet. Open a file first.")
        outdated = _outdated(old, new, self.source, source) - changes.keys()
        new = dataclasses.replace(new, **{name: getattr(DEFAULTS, name) for name in outdated})
        new = self._with_usable_methods(_checked_against(new, source), source.dimensions)
        if new.log and new.data not in LAYOUTS and (refusal := log_refusal(source.load().values)):
            self.notice, new = refusal, dataclasses.replace(new, log=False)
        self.own = own
        self._last_used[old.method.key] = old.method
        if new != old or source.key != self.source.key:
            self.scene = Scene(new, source, self.scene.screen, self.scene.close_screen)

    def _with_usable_methods(self, settings: Settings, dimensions: int) -> Settings:
        if refusal := settings.method.dimension_refusal(dimensions):
            self.notice = f"{refusal} Switched to {DEFAULTS.method.title}."
            settings = dataclasses.replace(settings, method=DEFAULTS.method)
        if settings.rival.dimension_refusal(dimensions):
            settings = dataclasses.replace(settings, rival=DEFAULTS.rival)
        return settings


def _outdated(old: Settings, new: Settings, before: Source, after: Source) -> set[str]:
    def differ(*names: str) -> bool:
        return any(getattr(old, name) != getattr(new, name) for name in names)

    outdated: set[str] = set()
    if (*before.lower, *before.upper) != (*after.lower, *after.upper):
        outdated |= {*ON_THE_MAP, "at", "across", "up", "piece", "crs", "cell_size"}
    if differ("across", "up"):
        outdated |= {*ON_THE_MAP}
    if old.method.key != new.method.key:
        outdated |= {"piece", "construction", "step"}
    elif differ("data", *GENERATOR):
        outdated.add("piece")
    if differ("construction"):
        outdated.add("step")
    if new.linked and (differ("construction") or (differ("tool") and new.tool == "steps")):
        outdated.add("view")
    if differ("focus", "piece", "construction", "tool", "linked") or "piece" in outdated:
        outdated.add("close_view")
    return outdated


def _checked_against(settings: Settings, source: Source) -> Settings:
    dimensions = source.dimensions
    if settings.across == settings.up or max(settings.across, settings.up) >= dimensions:
        raise ParameterError(
            f"across and up must be two different axes from 0 to {dimensions - 1}."
        )
    if settings.at and len(settings.at) != dimensions:
        raise ParameterError(f"at must have one number for each of the {dimensions} axes.")
    for left, right, bottom, top in filter(None, (settings.view, settings.close_view)):
        sides = (right - left, top - bottom)
        if not all(1e-12 <= side / source.extent <= 1e12 for side in sides):
            raise ParameterError("view must be left, right, bottom, top of a box near the data.")
    return settings
