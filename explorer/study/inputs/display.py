"""How the maps are drawn, and the bundle of values from which one map is painted."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from explorer.study.box import Box, Screen
from explorer.study.inputs.fit import Fit
from explorer.study.inputs.selection import Selection
from explorer.study.inputs.window import Window
from explorer.study.scoring.scores import Scoring
from explorer.study.settings import Settings


@dataclass(frozen=True)
class Display:
    """The settings that change only what is drawn. `Settings` declares their choices."""

    shading: str = Settings.shading
    error: str = Settings.error
    weight: str = Settings.weight
    palette: str = Settings.palette
    colours: str = Settings.colours
    limits: tuple[float, ...] | None = None
    contour_levels: tuple[float, ...] | None = None
    title: str = ""
    unit: str = ""
    nodes: bool = Settings.nodes
    contours: bool = Settings.contours
    show_curve: bool = Settings.show_curve
    show_truth: bool = Settings.show_truth
    show_local: bool = Settings.show_local
    show_probe: bool = Settings.show_probe
    paint: str = Settings.paint
    present: bool = Settings.present
    tool: str = Settings.tool
    section: tuple[float, ...] | None = None
    nodes_on_error_map: bool = False  # for when no other map shows where the nodes are

    def with_unit(self, label: str) -> str:
        """Return the label of a quantity that is measured in the values' unit."""
        return f"{label} ({self.unit})" if self.unit and f"({self.unit})" not in label else label


class MapInputs(NamedTuple):
    selection: Selection
    scoring: Scoring
    window: Window
    display: Display
    locator: Window | None = None  # what the close-up maps show, for the surface map to outline

    @property
    def fit(self) -> Fit:
        return self.selection.fit

    def as_figure(self, box: Box, side: int, ratio: float) -> "MapInputs":
        """Return the inputs for a figure of exactly this box, `side` pixels long or high."""
        height = box.height * self.window.aspect
        pixel = max(box.width, height) / side
        screen = Screen(box.width / pixel, height / pixel, ratio, interactive=False)
        return self._replace(window=replace(self.window, wanted=box, screen=screen))
