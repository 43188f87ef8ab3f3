"""One visitor's choices. Widgets write here, and every view follows from here."""

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import param
from param.parameterized import Event

from explorer.data.synthetic.functions import named_function
from explorer.data.synthetic.generators import LAYOUTS
from explorer.engine.errors import ParameterError
from explorer.engine.logarithm import log_refusal
from explorer.engine.method import Method
from explorer.engine.methods import METHODS
from explorer.engine.parameters import ParameterValue
from explorer.study.scene import Scene
from explorer.study.settings import (
    GENERATOR,
    NODES_ON_A_LINE,
    OF_THE_VALUE,
    ON_THE_MAP,
    OPTIONS,
    OWN,
    VALIDATION,
    Settings,
)
from explorer.study.source import Source, built_in_source

DEFAULTS = Settings()


Changes = dict[str, Method | float | None]


class Advice(NamedTuple):
    """Suggested settings, the values that they replace, and the reason for the suggested method."""

    changes: Changes
    before: Changes
    reason: str = ""

    def still_applied(self, settings: Settings) -> list[str]:
        return [name for name, value in self.changes.items() if getattr(settings, name) == value]

    def undoing(self, settings: Settings) -> Changes:
        """Return the earlier values of the suggested settings that the visitor has not changed."""
        return {name: self.before[name] for name in self.still_applied(settings)}

    def about_masks_only(self) -> "Advice":
        changes = {name: value for name, value in self.changes.items() if name != "method"}
        return Advice(changes, self.before)


NO_ADVICE = Advice({}, {})


class Snapshot(NamedTuple):
    """A copy of a visitor's choices, to which `State.return_to` can go back."""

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
        super().__init__(scene=Scene(DEFAULTS, built_in_source(DEFAULTS)))
        self.advice = NO_ADVICE
        self.method_is_chosen = False  # Once the visitor picks a method, none is suggested.
        self._last_used: dict[str, Method] = {}
        self.work_aside: Snapshot | None = None  # the visitor's own work, while a lesson is open
        self.lesson_aside: Snapshot | None = None  # the lesson, while another tab is open
        if own:
            self.load(own)

    @property
    def settings(self) -> Settings:
        return self.scene.settings

    @property
    def source(self) -> Source:
        return self.scene.source

    def follow(self, callback: Callable[[], None], part: Callable[[Scene], object]) -> None:
        """Call `callback` now, and again whenever the value of `part(scene)` changes."""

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
        if checked.keys() & set(GENERATOR) and "data" not in checked:
            checked |= self._for_generating(checked)
        if "method" in changes and "to_suggest" not in changes:
            self.method_is_chosen, checked["to_suggest"] = True, ()
        self._move_to(checked, self.own)

    def _for_generating(self, changes: dict[str, object]) -> dict[str, object]:
        """Return the further changes that a change to the generator's settings calls for."""
        further: dict[str, object] = {}
        if self.source.origin in LAYOUTS:  # Edited points stay available as "Your points".
            further["data"] = self.source.origin
        is_new_line = changes.get("dimensions") == 1 != self.settings.dimensions
        if is_new_line and "count" not in changes:
            further["count"] = min(self.settings.count, NODES_ON_A_LINE)
        return further

    def load(self, own: Source | None, **changes: object) -> None:
        """Show loaded or edited points, and change some settings at the same time."""
        self._move_to({"data": OWN, **changes}, own)

    def last_used(self, key: str) -> Method:
        """Return the method of this key, with the parameters that it last had."""
        current = self.settings.method
        return current if current.key == key else self._last_used.get(key) or METHODS[key]()

    def set_parameter(self, name: str, value: ParameterValue, slot: str = "method") -> None:
        self.update(**{slot: getattr(self.settings, slot).replace(**{name: value})})

    def snapshot(self) -> Snapshot:
        chosen, last_used = self.method_is_chosen, dict(self._last_used)
        return Snapshot(self.settings, self.own, self.advice, chosen, last_used)

    def return_to(self, snapshot: Snapshot, tab: str) -> None:
        settings, own, self.advice, self.method_is_chosen, last_used = snapshot
        self._move_to(vars(settings) | {"tab": tab, "present": self.settings.present}, own)
        self._last_used = dict(last_used)

    def update_browser(self, **changes: Any) -> None:
        """Change the fields of `scene.browser`, as the browser reports them."""
        browser = self.scene.browser._replace(**changes)
        if browser != self.scene.browser:
            self.scene = Scene(self.settings, self.source, browser)

    def _move_to(self, changes: dict[str, Any], own: Source | None) -> None:
        old = self.settings
        new = dataclasses.replace(old, **changes)
        if (new.function, new.dimensions) != (old.function, old.dimensions):
            named_function(new.function, new.dimensions)  # raises for an unusable formula
        source = own if new.data == OWN else built_in_source(new)
        if source is None:
            raise ParameterError("There are no points of your own yet. Open a file first.")
        outdated = _outdated(old, new, self.source, source) - changes.keys()
        new = dataclasses.replace(new, **{name: getattr(DEFAULTS, name) for name in outdated})
        _check_against(new, source)
        if refusal := new.method.dimension_refusal(source.dimensions):
            self.notice = f"{refusal} The method is now {DEFAULTS.method.title}."
            new = dataclasses.replace(new, method=DEFAULTS.method)
        if new.rival.dimension_refusal(source.dimensions):
            new = dataclasses.replace(new, rival=DEFAULTS.rival)
        takes_logs = (new.log or new.rival_log) and new.data not in LAYOUTS
        if takes_logs and (refusal := log_refusal(source.points.values)):
            self.notice, new = refusal, dataclasses.replace(new, log=False, rival_log=None)
        new = self._with_validation_settled(new, source)
        if source.value_name != self.source.value_name:
            own, remembered = self._exchange_value_settings(own, source.value_name)
            source = own if own and new.data == OWN else source
            unchanged = {name: each for name, each in remembered.items() if name not in changes}
            new = dataclasses.replace(new, **unchanged)
        self.own = own
        self._last_used[old.method.key] = old.method
        if new != old or source != self.source:
            self.scene = Scene(new, source, self.scene.browser)

    def _with_validation_settled(self, new: Settings, source: Source) -> Settings:
        """Record that the validation points serve as the score, or drop choices that lack them."""
        if source.validation:
            is_used = new.validation_used or new.score == VALIDATION
            return dataclasses.replace(new, validation_used=is_used)
        lacking = [name for name in ("score", "error") if getattr(new, name) == VALIDATION]
        if any(getattr(self.settings, name) != VALIDATION for name in lacking):
            self.notice = f"{lacking[0]}={VALIDATION} needs a file of validation points."
        return dataclasses.replace(new, **{name: getattr(DEFAULTS, name) for name in lacking})

    def _exchange_value_settings(
        self, own: Source | None, value_name: str
    ) -> tuple[Source | None, Mapping[str, Any]]:
        """Keep the present value's title and limits with `own`, and return the next value's."""
        usual = {name: getattr(DEFAULTS, name) for name in OF_THE_VALUE}
        if own is None:
            return own, usual
        kept = dict(own.value_settings)
        is_same_file = own is self.own or (own.table is not None and own.table is self.source.table)
        if self.settings.data == OWN and is_same_file:
            present = {name: getattr(self.settings, name) for name in OF_THE_VALUE}
            kept |= {**self.source.value_settings, self.source.value_name: present}
            kept = {name: each for name, each in kept.items() if each != usual}
        if kept != own.value_settings:
            own = own.changed(value_settings=kept)
        return own, kept.get(value_name, usual)


def _outdated(old: Settings, new: Settings, before: Source, after: Source) -> set[str]:
    """Return the names of the settings that this change makes meaningless."""

    def differ(*names: str) -> bool:
        return any(getattr(old, name) != getattr(new, name) for name in names)

    outdated: set[str] = set()
    if (*before.lower, *before.upper) != (*after.lower, *after.upper):
        outdated |= {*ON_THE_MAP, "at", "across", "up", "piece", "crs", "cell_size"}
        outdated |= {"vertical", "exaggeration"}
    if differ("across", "up"):
        outdated |= {*ON_THE_MAP, "vertical", "exaggeration", "extent"}
    if before.dimensions != after.dimensions:
        outdated.add("extent")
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


def _check_against(settings: Settings, source: Source) -> None:
    dimensions = source.dimensions
    if dimensions == 1 and (settings.across, settings.up) != (0, 1):
        raise ParameterError("Points on a line have one axis, so across and up cannot be chosen.")
    if settings.across == settings.up or max(settings.across, settings.up) >= max(dimensions, 2):
        raise ParameterError(
            f"across and up must be two different axes from 0 to {dimensions - 1}."
        )
    if settings.at and len(settings.at) != dimensions:
        raise ParameterError(f"at must have one number for each of the {dimensions} axes.")
    for left, right, bottom, top in filter(None, (settings.view, settings.close_view)):
        sides = (right - left, top - bottom)
        if not all(1e-12 <= side / source.extent <= 1e12 for side in sides):
            raise ParameterError("view must be left, right, bottom, top of a box near the data.")
