"""Shepard's blend with a small kriging model as each local function."""

from dataclasses import dataclass

from explorer.engine.evaluators.blend.evaluator import middle_and_span
from explorer.engine.evaluators.kriging.layout import Layout
from explorer.engine.evaluators.kriging.likelihood import SMOOTHNESSES, estimate
from explorer.engine.evaluators.kriging.patches import Patches
from explorer.engine.evaluators.kriging.scales import estimate_scales, layout_across_boreholes
from explorer.engine.evaluators.kriging.surface import KrigedSurface
from explorer.engine.geometry.nodes import Samples
from explorer.engine.method import Method, Order
from explorer.engine.parameters import parameter
from explorer.engine.runtime.cache import CACHE


@dataclass(frozen=True)
class Kernel(Method):
    """A blend of ordinary kriging models on small overlapping patches, in 1 to 10 dimensions.

    It suits measured data. Parameters left as None are estimated by restricted maximum likelihood,
    and the fit's `notes` give the estimates. The fit's `uncertainty(targets)` is the standard
    deviation of a new measurement at each target.

    Parameters
    ----------
    smoothness : 0.5, 1.5, 2.5 or None
        The Matérn correlation's smoothness. With 0.5 the surface has a cone at each node.
    length : float or None
        The correlation length, in the data's units.
    nugget : float or None
        The ratio of noise variance to field variance. Above 0 the surface smooths the values.
    isotropic : bool
        If True, do not look for a direction along which the field varies more slowly, nor for a
        scale for each axis of thin data such as boreholes.

    Raises
    ------
    ParameterError
        If a parameter is out of range.

    Examples
    --------
    >>> from explorer.data import generate
    >>> noisy = generate("halton", 500, noise=0.05)
    >>> surface = Kernel().fit(noisy.points, noisy.values)
    >>> surface([[0.5, 0.5]]).round(1), surface.uncertainty([[0.5, 0.5]]).round(2)
    (array([0.3]), array([0.06]))
    """

    smoothness: float | None = parameter(
        None,
        float,
        "Smoothness",
        "How smooth the result is. 0.5 gives a sharp corner at each node and suits rough data. "
        "2.5 gives gentle curves.",
        choices=SMOOTHNESSES,
        none_means="estimated",
        sweep=(None, *SMOOTHNESSES),
    )
    length: float | None = parameter(
        None,
        float,
        "Length",
        "The distance over which values stay similar. With a short length, the result returns to "
        "the mean between nodes.",
        low=0,
        low_excluded=True,
        none_means="estimated",
        length=True,
        slider=(0.01, 2.0, 0.01),
        sweep=(None, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0),
        searched=False,  # the fit's own estimate beats cross-validation
    )
    nugget: float | None = parameter(
        None,
        float,
        "Nugget",
        "How much noise the values are assumed to have. At 0 the result passes through every "
        "value. A higher nugget smooths more.",
        low=0,
        high=1000,
        none_means="estimated",
        slider=(0.0, 1.0, 0.005),
        sweep=(None, 0.0, 0.001, 0.01, 0.03, 0.1, 0.3, 1.0),
        searched=False,
    )
    isotropic: bool = parameter(
        False,
        bool,
        "Same in all directions",
        "When this is off, the method looks for layers, or hills and valleys, that run in one "
        "direction. It has no effect on a line.",
        sweep=(False, True),
        advanced=True,
    )

    key = "kernel"
    title = "Kernel"
    summary = (
        "Uses kriging, a statistical estimate, on small patches of nodes and blends the patches. "
        "It can smooth out noise and show its uncertainty."
    )
    formula = r"S=\frac{\sum w_j\,s_j}{\sum w_j},\; s_j=m_j+\sum_i c_{ji}\,k(x-x_i)"
    source = "After Lazzaro and Montefusco (2002) and Wendland (2002)"

    @property
    def degree(self) -> int:
        return 0

    def order(self, dimensions: int) -> Order:
        return Order(None)

    def min_nodes(self, dimensions: int) -> int:
        return 1

    def _fit(self, samples: Samples) -> KrigedSurface:
        nodes, (middle, span) = samples.nodes, middle_and_span(samples.values)
        length = self.length and min(max(self.length / nodes.scale, 1e-30), 1e30)
        values = (samples.values - middle) / span
        scales: tuple[float, ...] = ()
        if self.isotropic:
            layout = Layout.of(nodes)
        else:
            scales = CACHE.get("scales", samples.key, lambda: estimate_scales(nodes, values))
            layout = layout_across_boreholes(nodes, scales)
        patches = CACHE.get("patches", layout.key, lambda: Patches.of(nodes, layout))
        given = self.smoothness, length, self.nugget, self.isotropic
        model = estimate(nodes, values, *given, scales, layout)
        surface = KrigedSurface(self, samples, patches, model)
        surface.notes = surface.describe()
        return surface
