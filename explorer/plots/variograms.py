"""The variogram of the kernel method's fit: its chart, and the sentences that explain it."""

import holoviews as hv
import numpy as np

from explorer.data.pointset import PointSet
from explorer.engine.errors import ParameterError, TooFewNodesError
from explorer.engine.interpolant import Interpolant
from explorer.engine.sketch import Variogram
from explorer.pictures.caption import caption
from explorer.pictures.layers.styles import ACCENTS, GREY, RED
from explorer.pictures.wording import number
from explorer.plots.charts import chart, dots, line
from explorer.plots.layers import dimension
from explorer.study.caching import shared
from explorer.study.inputs.fit import Fit
from explorer.study.scene import Scene


def checked_variogram(surface: Interpolant) -> Variogram:
    if (found := surface.variogram()) is None:
        raise ParameterError(
            f"{surface.method.title} has no variogram. Choose the kernel method, which fits one."
        )
    if not len(found.pairs):
        raise TooFewNodesError("There are too few pairs of nearby nodes for a variogram.")
    return found


@shared
def variogram_of(fit: Fit) -> Variogram:
    return checked_variogram(fit.surface)


def variogram_chart(found: Variogram, points: PointSet, logarithmic: bool) -> hv.Overlay:
    unit = {"lonlat": " (km)", "rescale": " (rescaled)"}.get(points.frame.kind, "")
    across = dimension("distance", f"{'adjusted ' if found.is_stretched else ''}distance{unit}")
    name = points.value_name[:24]
    up = dimension("semivariance", f"semivariance of {f'ln({name})' if logarithmic else name}")
    classes = hv.Scatter(
        (found.distances, found.semivariances, found.pairs),
        across,
        [up, dimension("pairs", "pairs of nodes")],
        label="data",
    )
    reach = float(found.model[-1, 0])
    top = 1.08 * float(max(found.semivariances.max(), found.model[:, 1].max())) or 1.0
    layers = [
        line(hv.Curve(found.model, across, up, label="model"), RED, 2),
        dots(classes, ACCENTS[0], 7),
    ]
    if found.noise:
        level = np.array([[0, found.noise], [reach, found.noise]])
        layers.append(line(hv.Curve(level, across, up, label="noise"), GREY, 1.5, dashed=True))
    return chart(
        layers,
        title="Variogram",
        xlim=(0, reach),
        xticks=4,  # More would collide in the narrow column beside the maps.
        ylim=(0, top),
        legend_position="bottom",
        legend_cols=3,
    )


def explanation(found: Variogram) -> list[str]:
    """Return sentences on how to read the chart, and on what the length and the nugget mean."""
    is_beyond = found.length > found.model[-1, 0]
    length = float(f"{found.length:.3g}")  # as the notes round it
    sentences = [
        "Each dot is the semivariance of pairs of nodes at about that distance: half the mean "
        "squared difference of their values.",
        f"The length, {length:g}, is the distance at which the model has made roughly "
        "half of its whole rise. Values that are several lengths apart are unrelated."
        + (" The chart shows only the shorter distances that the fit uses." if is_beyond else ""),
        "The nugget is the noise: even two measurements at one place differ, so the model starts "
        f"at {number(found.noise)}. The parameter Nugget is this height as a share of the rise."
        if found.noise
        else "The nugget is the noise, which would make two measurements at one place differ. It "
        "is 0 here, so the model starts at 0.",
        "The model is not fitted to these dots. Its estimates come from a likelihood in which "
        "close nodes count most, so it may stray from the dots at long distances.",
    ]
    if found.is_stretched:
        sentences.append(
            "Distances are adjusted by the scales or the direction in the fit's notes."
        )
    return sentences


def drawn_variogram(scene: Scene) -> hv.Overlay:
    return variogram_chart(variogram_of(scene.fit), scene.points, scene.fit.log)


def variogram_caption(scene: Scene) -> str:
    return " ".join([caption(scene.changed(tab="explore")), *explanation(variogram_of(scene.fit))])
