"""Suggesting a method and a mask for measured data, and taking the suggestion back."""

from explorer.data.examples import REAL_EXAMPLES
from explorer.data.masks import usual_gap
from explorer.engine.tuning.suggestion import suggestion
from explorer.study.scene import Scene
from explorer.study.settings import OWN
from explorer.study.source import Source
from explorer.study.state import NO_ADVICE, Advice, Changes, State


def choose_data(state: State, key: str) -> None:
    """Switch to other points. Measured points get advice, and generated points lose it."""
    if key == OWN or key in REAL_EXAMPLES:
        state.update(data=key, to_suggest=_open_to_advice(state))
    else:
        state.update(
            data=key,
            to_suggest=(),
            log=False,
            rival_log=None,
            **state.advice.undoing(state.settings),
        )


def open_points(state: State, own: Source) -> None:
    """Show points that have just been read from a file, and ask for advice on them."""
    state.load(own, to_suggest=_open_to_advice(state))


def _open_to_advice(state: State) -> tuple[str, ...]:
    """Return the settings, out of "method" and "mask", that the visitor has not chosen."""
    settings = state.settings
    names = [] if state.method_is_chosen else ["method"]
    mask_was_advised = "reach" in state.advice.still_applied(settings)
    is_unmasked = settings.reach is None and not settings.hull
    if mask_was_advised or (is_unmasked and not state.method_is_chosen):
        names.append("mask")
    return tuple(names)


def suggested_mask(source: Source) -> Changes:
    """Return the settings that hide large gaps and everything beyond the outermost nodes.

    With a boundary, the user has already said which area they want to see.
    """
    gap = None if source.boundary else usual_gap(source.points)
    reach = gap and min(1.0, float(f"{gap / source.extent:.2g}"))
    return {"reach": reach, "hull": gap is not None}


def advise(scene: Scene) -> Advice:
    """Return suggestions for whatever the setting `to_suggest` names."""
    settings, points, reason = scene.settings, scene.points, ""
    changes: Changes = {}
    if "method" in settings.to_suggest:
        changes["method"], reason = suggestion(points.plane_points, points.values, settings.log)
    if "mask" in settings.to_suggest:
        changes |= suggested_mask(scene.source)
    return Advice(changes, {name: getattr(settings, name) for name in changes}, reason)


def take_advice(state: State, advice: Advice) -> None:
    earlier = state.advice.undoing(state.settings)  # Undo goes back to before any advice.
    # A suggested mask stays a suggestion when only the method is suggested again.
    mask = {name: state.advice.changes[name] for name in without_suggested_mask(state)}
    state.advice = Advice(mask | advice.changes, advice.before | earlier, advice.reason)
    state.update(**advice.changes, to_suggest=())


def without_suggested_mask(state: State) -> Changes:
    """Return the changes that take back the mask, if it is still the one that was suggested."""
    undoing = state.advice.undoing(state.settings)
    return {name: value for name, value in undoing.items() if name != "method"}


def undo_advice(state: State) -> None:
    changes, state.advice = state.advice.undoing(state.settings), NO_ADVICE
    state.update(**changes)
