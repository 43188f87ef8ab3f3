"""The figures of a fit, and the notes and warnings on it."""

from collections.abc import Mapping
from typing import NamedTuple

from explorer.data.overshoot import Cure, find_overshoot
from explorer.data.synthetic.generators import LAYOUTS
from explorer.data.value_kinds import ValueWarning, find_value_warning
from explorer.engine import Classic, InputError, Kernel
from explorer.engine.field import Grid
from explorer.pictures.layers.rasters import masked, surface_raster
from explorer.pictures.wording import duration, number, rms_error
from explorer.study.advice import hiding_the_far
from explorer.study.scene import DRAWINGS, Scene
from explorer.study.scoring.scores import basis_of, evaluation_of, score_of


class Offer(NamedTuple):
    label: str
    settings: Mapping[str, object]


class Facts(NamedTuple):
    figures: dict[str, str]
    notes: list[str]
    warning: str = ""
    offer: Offer | None = None


def measure(scene: Scene) -> Facts:
    surface = scene.surface
    figures = {"Nodes": f"{len(scene.points.values):,}"}
    if surface.piece_name != "node":
        figures[surface.piece_plural.capitalize()] = f"{surface.piece_count:,}"
    notes, seconds, warning = list(surface.notes), scene.fit_seconds, ""
    if scene.globe and surface.uncertainty:
        notes.append("Lengths are in kilometres.")
    figures |= error_figures(scene, notes)
    remedy = surface.remedy
    offer = remedy and Offer(remedy.label, {"method": remedy.method})
    if pixels := scene.pixels:
        raster, grid = surface_raster(scene, pixels), Grid(pixels.x, pixels.y, scene.axes, scene.at)
        seconds += raster.seconds
        shown = masked(scene, pixels, raster.values)
        overshoot = find_overshoot(scene.points, surface, shown, grid.points_at)
        if overshoot and overshoot.cure:
            warning, offer = overshoot.note, offer or _offer(scene, overshoot.cure)
        elif overshoot:
            notes.insert(0, overshoot.note)
    if scene.source.origin not in LAYOUTS and (unsuited := _value_warning(scene)):
        if not unsuited.is_categorical:
            warning, offer = unsuited.text, None
        elif getattr(surface.method, "neighbors", 0) != 1:
            warning, offer = (
                unsuited.text,
                Offer("Use the nearest node", {"method": Classic(neighbors=1)}),
            )
    return Facts(figures | {"Fit and draw": duration(seconds)}, notes, warning, offer)


def _value_warning(scene: Scene) -> ValueWarning | None:
    return DRAWINGS.get("value kind", scene.source.key, lambda: find_value_warning(scene.points))


def error_figures(scene: Scene, notes: list[str]) -> dict[str, str]:
    try:
        scores = score_of(scene)
    except InputError as refusal:
        notes.append(f"No error is measured. {refusal}")
        return {"Max error": "–", "RMS error": "–"}
    uncovered = f" {scores.uncovered:,} are uncovered, and count as the worst."
    notes.append(f"Errors are measured {basis_of(scene)}." + uncovered * bool(scores.uncovered))
    if evaluation_of(scene).checks:
        return {"Max error": number(scores.max_error), "RMS error": number(scores.rmse)}
    return {"Max held out": number(scores.max_error), "RMS held out": rms_error(scores)}


def _offer(scene: Scene, cure: Cure) -> Offer:
    if cure == "mask":
        return Offer("Hide what is far from the data", hiding_the_far(scene))
    if cure == "log":
        return Offer("Fit the logarithm", {"log": True})
    is_exact = scene.source.origin in LAYOUTS and not scene.settings.noise
    return Offer("Use Kernel" + ", which allows for noise" * (not is_exact), {"method": Kernel()})
