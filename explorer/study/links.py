"""Settings as one flat mapping: the form they have in links, lessons and saved work."""

import dataclasses
from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

from explorer.data.synthetic.formula import parse_formula
from explorer.data.synthetic.functions import named_function
from explorer.data.synthetic.generators import LAYOUTS
from explorer.engine.errors import InputError, ParameterError
from explorer.engine.method import Method
from explorer.engine.methods import AUTO, METHODS
from explorer.engine.parameters import Parameter
from explorer.study.course.switching import set_work_aside
from explorer.study.settings import GENERATOR, NODES_ON_A_LINE, OPTIONS, OWN, FlatSettings, Settings
from explorer.study.source import Source
from explorer.study.state import DEFAULTS, NO_ADVICE, State

_SLOTS = {"method": "", "rival": "rival_"}  # the prefix of each method's keys
_FILE = "file"  # a fingerprint of the visitor's own points
_NOT_OURS = {"theme", _FILE}
# These settings are checked against the data, so they are applied last, one group at a time.
_DEPENDENT = (
    ("across", "up"),
    ("vertical", "exaggeration", "extent"),
    ("at",),
    ("view",),
    ("focus", "section", "piece"),
    ("close_view",),
)


def flatten_method(method: Method, prefix: str = "") -> FlatSettings:
    parameters = {prefix + name: getattr(method, name) for name in method.parameters()}
    return {f"{prefix}method": method.key} | parameters


def flatten(settings: Settings) -> FlatSettings:
    methods = flatten_method(settings.method) | flatten_method(settings.rival, _SLOTS["rival"])
    return methods | {name: getattr(settings, name) for name in OPTIONS}


def restore(state: State, flat: Mapping[str, object]) -> list[str]:
    """Apply these settings and reset all others. Return a sentence for each unusable one."""
    problems: list[str] = []
    unused = {key: value for key, value in flat.items() if key not in _NOT_OURS}
    to_suggest: tuple[str, ...] = ()
    if _asks_for_advice(unused):
        to_suggest = ("method",) if unused.keys() & {"reach", "hull"} else ("method", "mask")
    chosen: dict[str, Any] = {slot: _method(unused, slot, problems) for slot in _SLOTS}
    chosen |= {name: _take(unused, name, declared, problems) for name, declared in OPTIONS.items()}
    if chosen["dimensions"] == 1 and "count" not in flat:
        chosen["count"] = NODES_ON_A_LINE
    problems += [f"There is no setting {key!r:.40}." for key in list(unused)[:3]]
    if chosen["data"] == OWN and state.own is None:
        problems.append("data=own stands for your own points, but none are loaded.")
        chosen["data"] = DEFAULTS.data
    try:
        named_function(chosen["function"], chosen["dimensions"])
    except ParameterError as error:
        problems.append(str(error))
        chosen["function"] = DEFAULTS.function

    # The steps are made on a separate state, so that the page sees a single change.
    trial = State(state.own)
    later = {name: getattr(DEFAULTS, name) for group in _DEPENDENT for name in group}
    trial.update(**(chosen | later), to_suggest=to_suggest)
    for group in _DEPENDENT:
        try:
            trial.update(**{name: chosen[name] for name in group})
        except InputError as error:
            problems.append(str(error))
    if "linked" not in flat:  # a link with a view then means it for every map
        trial.update(linked=trial.settings.view is not None, close_view=trial.settings.close_view)
    fields = dataclasses.fields(Settings)
    if chosen["tab"] == "learn":
        set_work_aside(state)
    # Every address names a method, so finding the default there does not mean that it was chosen.
    state.advice, state.method_is_chosen = NO_ADVICE, chosen["method"] != DEFAULTS.method
    state.update(**{field.name: getattr(trial.settings, field.name) for field in fields})
    return problems + ([trial.notice] if trial.notice else [])


def with_changes(settings: Settings, changes: Mapping[str, object]) -> dict[str, object]:
    """Return the flat settings with these changes. A new method starts from its defaults."""
    flat: dict[str, object] = dict(flatten(settings))
    if changes.get("method", flat["method"]) != flat["method"]:
        flat = {key: each for key, each in flat.items() if key not in settings.method.parameters()}
    return flat | dict(changes)


def to_query(state: State) -> str:
    query = query_of(state.settings, state.own)
    return f"{query}&theme=dark" if state.dark else query


def query_of(settings: Settings, own: Source | None) -> str:
    """Return a link's query. It spells out the data and the method, in case defaults change."""
    defaults = flatten(DEFAULTS)
    always = {"data", "method", *settings.method.parameters()}
    if settings.data in LAYOUTS:
        always |= {"function", "count"}
    if settings.view:
        always.add("linked")
    if settings.rival != DEFAULTS.rival:
        always |= {"rival_method", *(f"rival_{name}" for name in settings.rival.parameters())}
    pairs = {
        key: as_text(value)
        for key, value in flatten(settings).items()
        if key in always or value != defaults.get(key, value)
    }
    if "method" in settings.to_suggest:
        pairs = {k: v for k, v in pairs.items() if k not in settings.method.parameters()}
        pairs["method"] = AUTO
    if settings.data == OWN:
        pairs[_FILE] = _fingerprint(own)
    return "?" + urlencode(pairs, safe=",")


def _parsed(query: str) -> dict[str, str]:
    return dict(parse_qsl(query.removeprefix("?")[:8000]))


def lacks_its_points(query: str, own: Source | None) -> bool:
    """Return True if the link was made with uploaded or edited points other than `own`."""
    flat = _parsed(query)
    return flat.get("data") == OWN and not (own and flat.get(_FILE) == _fingerprint(own))


def open_query(state: State, query: str, whatever_the_points: bool = False) -> None:
    flat = _parsed(query)
    if not flat.keys() - _NOT_OURS:
        return
    notices = []
    if lacks_its_points(query, state.own) and not (whatever_the_points and state.own):
        notices.append(
            "This link was made with uploaded or edited points, which a link cannot carry. "
            "Open that file, or the saved work, to see the same picture."
        )
        positions = {"data", *(name for group in _DEPENDENT for name in group)}
        flat = {key: value for key, value in flat.items() if key not in positions}
    if _has_lost_a_plus(flat.get("function", "")):
        notices.append(
            "The link's function was not used. In a link, write + as %2B and times as *."
        )
        del flat["function"]
    if state.own and not flat.keys() & {"data", *GENERATOR}:
        flat["data"] = OWN
    if problems := restore(state, flat):
        notices += [
            "Part of this link could not be used, so default settings replace it:",
            *problems,
        ]
    state.notice = " ".join(notices)


def _has_lost_a_plus(function: str) -> bool:
    """Return True if a formula has "x y", which is how "x+y" arrives from an address."""
    try:
        return parse_formula(function).multiplies_by_space
    except ParameterError:
        return False


def _asks_for_advice(flat: Mapping[str, object]) -> bool:
    return str(flat.get("method")).strip().lower() == AUTO


def _fingerprint(own: Source | None) -> str:
    return own.points.key.hex()[:10] if own else ""


def as_text(value: object) -> str:
    if isinstance(value, tuple):
        return ",".join(map(as_text, value))
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return value if isinstance(value, str) else str(value).lower()


def _take(unused: dict[str, object], key: str, declared: Parameter, problems: list[str]) -> Any:
    if key not in unused:
        return declared.default
    value = unused.pop(key)
    try:
        return declared.parse(value) if isinstance(value, str) else declared.check(value)
    except ParameterError as error:
        problems.append(str(error))
        return declared.default


def _method(unused: dict[str, object], slot: str, problems: list[str]) -> Method:
    prefix = _SLOTS[slot]
    default = getattr(DEFAULTS, slot).key
    names = Parameter(default, str, "", "", choices=tuple(METHODS), name="method")
    if slot == "method" and _asks_for_advice(unused):
        del unused["method"]
        return DEFAULTS.method  # until the suggestion comes
    kind = METHODS[_take(unused, f"{prefix}method", names, problems)]
    declared = kind.parameters().items()
    return kind(**{name: _take(unused, prefix + name, each, problems) for name, each in declared})
