"""Everything a visitor can set, as one frozen value.

The field names and the choices are the keys and values of links, lessons and saved work, so they
may be added to but never renamed.
"""

import dataclasses
from dataclasses import dataclass

from explorer.data.examples import EXAMPLES
from explorer.data.synthetic.functions import FUNCTIONS
from explorer.data.synthetic.generators import LAYOUTS
from explorer.engine.method import Method
from explorer.engine.methods import METHODS
from explorer.engine.parameters import Parameter, ParameterValue
from explorer.engine.runtime.limits import LIMITS, MAX_DIMENSIONS
from explorer.study.options import choice, function_choice, numbers, option, slug, words

SettingValue = ParameterValue | tuple[float, ...]
FlatSettings = dict[str, SettingValue]  # settings as links, lessons and saved work hold them

OWN = "own"  # points that were loaded or edited, and so cannot be rebuilt from settings
VALIDATION = "validation"  # a choice of the settings `score` and `error`
NODES_ON_A_LINE = 15  # The plane's usual number of nodes would be too crowded on a line.

_DATA = {key: title for key, (title, _) in (LAYOUTS | EXAMPLES).items()} | {OWN: "Your points"}
_COUNTS = (5, 7, 10, 15, 20, 30, 50, 75, 100, 150, 200, 300, 500, 1000, 2000, 5000)
_LARGE_COUNTS = (10_000, 20_000, 50_000, 100_000, 300_000, 1_000_000)
_TABS = {
    "explore": "Explore",
    "3d": "3-D",
    "compare": "Compare",
    "tune": "Tune",
    "converge": "Converge",
    "learn": "Learn",
}
_MAPS = {
    "all": "All four",
    "surface": "Surface",
    "error": "Error",
    "structure": "Structure",
    "weight": "Weight",
    "surface-error": "Surface and error",
    "surface-structure": "Surface and structure",
    "surface-weight": "Surface and weight",
    "structure-weight": "Structure and weight",
}
_WEIGHT_VIEWS = {
    "weight": "Weight function",
    "linear": "Weight function, linear scale",
    "local": "Local function",
    "cardinal": "Cardinal function (one node's effect)",
    "lebesgue": "Lebesgue function (growth of noise)",
}
_COLOURS = {
    "robust": "Everything but isolated spikes",
    "data": "All the data",
    "view": "What is in view, without spikes",
    "surface": "Everything in view",
}
_PALETTES = {"viridis": "Viridis", "terrain": "Terrain", "magma": "Magma", "grey": "Grey"}
_FIRST, _RIVAL = METHODS["multinode"](), METHODS["classic"]()


@dataclass(frozen=True)
class Settings:
    method: Method = _FIRST
    rival: Method = _RIVAL  # the second setting on the Compare tab
    gradients: bool = option(
        True,
        "Use the data's gradients",
        "When this is off, the slope at each node is estimated from the values nearby.",
    )
    log: bool = option(
        False,
        "Fit the logarithm",
        "Use this when a few values are far larger than the rest, as concentrations often are.",
    )
    rival_log: bool | None = option(
        None, "Setting B fits the logarithm", kind=bool, none_means="as setting A does"
    )
    # Links and saved work leave out these two.
    to_suggest: tuple[str, ...] = ()  # "method" or "mask", until a suggestion has been computed
    mouse: str = "move"  # what the mouse does in the Edit tool

    data: str = choice("Points", _DATA)
    function: str = function_choice(
        "Test function", {key: title for key, (title, _) in FUNCTIONS.items()}
    )
    count: int = option(
        min(300, LIMITS.max_nodes),
        "Nodes n",
        low=1,
        high=LIMITS.max_nodes,
        stops=tuple(n for n in _COUNTS + _LARGE_COUNTS if n <= LIMITS.max_nodes),
    )
    degree: int = option(2, "Polynomial's degree", low=0, high=10, slider=(0, 10, 1))
    noise: float = option(
        0.0,
        "Noise",
        "Adds a random error of about this size to each value, as measuring would.",
        low=0,
        high=1,
        slider=(0, 0.2, 0.005),
    )
    seed: int = option(
        0,
        "Seed",
        "Each number gives other random nodes and other noise.",
        low=0,
        high=10**9,
        slider=(0, 30, 1),
    )
    dimensions: int = option(
        2, "Dimensions", choices=(1, 2, 3), titles={1: "1-D: a line", 2: "2-D: a map", 3: "3-D"}
    )

    across: int = option(0, "Horizontal axis", low=0, high=MAX_DIMENSIONS - 1)
    up: int = option(1, "Vertical axis", low=0, high=MAX_DIMENSIONS - 1)
    at: tuple[float, ...] | None = numbers("a point of the slice", 3, MAX_DIMENSIONS)
    vertical: str = choice(
        "Vertical axis runs",
        {"auto": "Downwards for depths", "up": "Upwards", "down": "Downwards"},
    )
    exaggeration: float | None = option(
        None,
        "Vertical exaggeration",
        kind=float,
        low=1e-6,
        high=1e6,
        none_means="chosen to suit the section",
    )
    view: tuple[float, ...] | None = numbers("left, right, bottom, top", 4)
    close_view: tuple[float, ...] | None = numbers("left, right, bottom, top", 4)
    linked: bool = option(
        False,
        "Link the zoom of all maps",
        "When this is off, the structure and weight maps zoom in on the probe.",
    )

    tab: str = choice("Tab", _TABS)
    maps: str = choice("Maps", _MAPS)
    present: bool = option(False, "Present")
    shading: str = choice(
        "Surface map", {"colour": "Colour", "relief": "Hill shading", "slope": "Steepness"}
    )
    error: str = choice(
        "Error map",
        {
            "signed": "Too high or too low",
            "log": "Size, on a logarithmic scale",
            "uncertainty": "Uncertainty",
            VALIDATION: "At the validation points",
        },
    )
    weight: str = choice("Weight map", _WEIGHT_VIEWS)
    palette: str = choice("Colours", _PALETTES)
    colours: str = choice("Colour range", _COLOURS)
    limits: tuple[float, ...] | None = numbers(
        "a lower and a higher value, as in 0,1000", 2, label="Colour limits", in_ranges=True
    )
    contour_levels: tuple[float, ...] | None = numbers(
        "up to 30 values, as in 500,720", 1, 30, label="Contour levels"
    )
    title: str = words("Title", 120)
    unit: str = words("Unit of the values", 30)
    nodes: bool = option(True, "Nodes")
    contours: bool = option(False, "Contours")
    show_curve: bool = option(True, "Curve")
    show_truth: bool = option(True, "True function")
    show_local: bool = option(True, "Local functions")
    show_probe: bool = option(True, "Probe")
    extrapolate: bool = option(False, "Draw beyond the data's box")
    hull: bool = option(False, "Hide outside the convex hull")
    reach: float | None = option(
        None,
        "Greatest distance from a node",
        "Hides places that are farther than this from every node. 0.1 is a tenth of the map.",
        kind=float,
        low=0,
        high=1,
        low_excluded=True,
        none_means="no limit",
        slider=(0.005, 0.2, 0.005),
    )
    paint: str = choice("Colour by", {"height": "Height", "error": "Error"})

    tool: str = choice(
        "Tool", {"probe": "Probe", "section": "Section", "steps": "Steps", "edit": "Edit"}
    )
    focus: tuple[float, ...] | None = numbers("x, y", 2)
    piece: int | None = option(None, "Piece", kind=int, low=0, none_means="the one at the probe")
    section: tuple[float, ...] | None = numbers("x, y of one end and x, y of the other", 4)
    construction: int = option(0, "Construction", low=0, high=20)
    step: int = option(0, "Step", low=0)

    score: str = choice(
        "Score by",
        {
            "auto": "True function or random folds",
            "folds": "Random folds",
            "blocks": "Folds of blocks",
            "groups": "Whole groups",
            VALIDATION: "The validation points",
        },
    )
    validation_used: bool = option(False, "The validation points were used to choose settings")
    keep_left_out: bool = option(True, "Keep rows left out in other columns")

    curves: str = choice(
        "Curves for", {"methods": "Several methods", "degrees": "Several degrees r"}
    )
    crs: str = slug("Reference system")  # replaces the points' own system in exported grids
    grid_size: int = option(min(512, LIMITS.max_raster), "Cells", low=2, high=LIMITS.max_raster)
    cell_size: float | None = option(
        None, "Cell size", kind=float, low=0, low_excluded=True, none_means="set by grid_size"
    )
    extent: tuple[float, ...] | None = numbers(
        "the grid's edges in the order left, right, bottom, top", 4, label="Extent", in_ranges=True
    )
    lesson: str = slug("Lesson")
    page: int = option(0, "Page", low=0, high=999)
    answer: int | None = option(None, "Answer", kind=int, low=0, high=20, none_means="none yet")


OPTIONS: dict[str, Parameter] = {
    field.name: dataclasses.replace(field.metadata["parameter"], name=field.name)
    for field in dataclasses.fields(Settings)
    if field.metadata
}

GENERATOR = ("function", "count", "degree", "noise", "seed", "dimensions")
# These are positions in the data's coordinates, and mean nothing on other data or axes.
ON_THE_MAP = ("view", "close_view", "focus", "section")
# These describe one quantity, such as zinc, so each column of a file has its own.
OF_THE_VALUE = ("limits", "contour_levels", "title", "unit")


def titles(name: str) -> dict[str, str]:
    """Return the choices of a setting, each with its title."""
    return dict(getattr(OPTIONS[name], "titles", {}))
