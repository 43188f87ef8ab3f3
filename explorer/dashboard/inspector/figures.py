"""The strip of figures over the maps, and the notes on the fit."""

from html import escape
from typing import NamedTuple

import numpy as np

from explorer.dashboard.controls.layout import column
from explorer.dashboard.controls.text import Text, bullets, duration, heading, number
from explorer.dashboard.controls.widgets import button
from explorer.dashboard.maps.grid import while_maps_are_shown
from explorer.dashboard.scheduler import View
from explorer.dashboard.session import Session
from explorer.data.masks import overshoot_note
from explorer.engine.errors import InputError, Remedy
from explorer.engine.method import Method
from explorer.pictures.layers.rasters import masked, surface_raster
from explorer.study.scene import Scene
from explorer.study.scoring.errors import errors_of


class Facts(NamedTuple):
    figures: dict[str, str]
    notes: list[str]
    remedy: Remedy[Method] | None


def measure(scene: Scene) -> Facts:
    surface, values = scene.surface, scene.points.values
    figures = {"Nodes": f"{len(values):,}"}
    if surface.piece_name != "node":
        figures[surface.piece_plural.capitalize()] = f"{surface.piece_count:,}"
    notes, seconds = list(surface.notes), scene.fit_seconds
    try:
        errors = errors_of(scene)
    except InputError:
        figures |= {"Max error": "–", "RMS error": "–"}
        notes.append("No error is measured: this setting cannot spare nodes to hold out.")
    else:
        sizes = np.abs(errors.covered) if errors.covered.size else np.array([np.nan])
        kind = "error" if scene.points.truth else "held out"
        figures[f"Max {kind}"] = number(sizes.max())
        figures[f"RMS {kind}"] = number(np.sqrt(np.mean(sizes**2)))
        missed = errors.tried - len(errors.covered)
        uncovered = f", leaving out {missed:,} uncovered" if missed else ""
        notes.append(f"Errors are measured {errors.basis}{uncovered}.")
    if pixels := scene.pixels:
        raster = surface_raster(scene, pixels)
        seconds += raster.seconds
        if overshoot := overshoot_note(values, masked(scene, pixels, raster.values)):
            notes.insert(0, overshoot)
    return Facts(figures | {"Fit and draw": duration(seconds)}, notes, surface.remedy)


class Figures:
    def __init__(self, session: Session) -> None:
        self.facts = Facts({}, [], None)
        self._state = session.state
        self.strip = Text('<dl class="figures"></dl>', css_classes=["strip"])
        self._notes = Text()
        self._offer = button(session, "", self._accept, visible=False, variant="contained")
        self.notes = column(self._notes, self._offer, gap=0)
        session.scheduler.add(View(while_maps_are_shown, measure, self._show, self._fail, rank=7))

    def _accept(self) -> None:
        if self.facts.remedy:
            self._state.update(method=self.facts.remedy.method)

    def _show(self, scene: Scene, facts: Facts) -> None:
        self.facts = facts
        cells = (f"<div><dt>{escape(k)}</dt><dd>{v}</dd></div>" for k, v in facts.figures.items())
        self.strip.html = f'<dl class="figures">{"".join(cells)}</dl>'
        self._notes.html = heading("About this fit") + bullets(facts.notes) if facts.notes else ""
        self._offer.param.update(
            visible=bool(facts.remedy), label=facts.remedy.label if facts.remedy else ""
        )

    def _fail(self, scene: Scene, error: InputError) -> None:
        self._show(scene, Facts(dict.fromkeys(("Nodes", "Max error", "RMS error"), "–"), [], None))
