"""The numbers shown above the maps, and the notes and warnings about a fit."""

from collections.abc import Mapping
from typing import NamedTuple

from explorer.data.overshoot import Cure, find_overshoot
from explorer.data.synthetic.generators import LAYOUTS
from explorer.data.value_kinds import ValueWarning, find_value_warning
from explorer.engine import Classic, InputError, Kernel, Method
from explorer.engine.field import Grid
from explorer.pictures.layers.rasters import masked, surface_raster
from explorer.pictures.wording import duration, number, rms_error
from explorer.study.advice import suggested_mask
from explorer.study.caching import shared
from explorer.study.scene import Scene
from explorer.study.scoring.scores import Scoring
from explorer.study.source import Source


class Fix(NamedTuple):
    """A button beside a warning, and the settings that it applies."""

    label: str
    settings: Mapping[str, object]


class Facts(NamedTuple):
    figures: dict[str, str]
    notes: list[str]
    warning: str = ""
    fix: Fix | None = None


def measure(scene: Scene) -> Facts:
    surface, window = scene.fit.surface, scene.window()
    figures = {"Nodes": f"{len(scene.points.values):,}"}
    if surface.piece_name != "node":
        figures[surface.piece_plural.capitalize()] = f"{surface.piece_count:,}"
    notes, seconds, warning = list(surface.notes), scene.fit.seconds, ""
    if scene.slice.globe and surface.uncertainty:
        notes.append("Lengths are in kilometres.")
    errors, note = error_figures(scene.scoring, scene.fit.method)
    notes.append(note)
    fix = surface.remedy and Fix(surface.remedy.label, {"method": surface.remedy.method})
    if pixels := window.pixels:
        raster = surface_raster(scene.selection, pixels)
        seconds += raster.seconds
        grid = Grid(pixels.x, pixels.y, scene.slice.axes, scene.slice.at)
        shown = masked(window, pixels, raster.values)
        overshoot = find_overshoot(scene.points, surface, shown, grid.points_at)
        if overshoot and overshoot.cure:
            warning, fix = overshoot.note, fix or _fix_for(scene, overshoot.cure)
        elif overshoot:
            notes.insert(0, overshoot.note)
    if scene.source.origin not in LAYOUTS and (unsuited := _value_warning(scene.source)):
        if not unsuited.is_categorical:
            warning, fix = unsuited.text, None
        elif getattr(surface.method, "neighbors", 0) != 1:
            warning = unsuited.text
            fix = Fix("Use the nearest node", {"method": Classic(neighbors=1)})
    return Facts(figures | errors | {"Fit and draw": duration(seconds)}, notes, warning, fix)


@shared
def _value_warning(source: Source) -> ValueWarning | None:
    return find_value_warning(source.points)


def error_figures(scoring: Scoring, method: Method) -> tuple[dict[str, str], str]:
    """Return the largest and the RMS error by their labels, and a note on how they are measured."""
    try:
        scores = scoring.score(method)
    except InputError as refusal:
        return {"Max error": "–", "RMS error": "–"}, f"No error is measured. {refusal}"
    note = f"Errors are measured {scoring.basis()}."
    if scores.uncovered:
        note += f" {scores.uncovered:,} are uncovered, and count as the worst."
    if scoring.uses_truth:
        return {"Max error": number(scores.max_error), "RMS error": number(scores.rmse)}, note
    return {"Max held out": number(scores.max_error), "RMS held out": rms_error(scores)}, note


def _fix_for(scene: Scene, cure: Cure) -> Fix:
    if cure == "mask":
        return Fix("Hide what is far from the data", suggested_mask(scene.source))
    if cure == "log":
        return Fix("Fit the logarithm", {"log": True})
    is_exact = scene.source.origin in LAYOUTS and not scene.settings.noise
    label = "Use Kernel" if is_exact else "Use Kernel, which allows for noise"
    return Fix(label, {"method": Kernel()})
