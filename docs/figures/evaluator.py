"""The drawing and the worked case of docs/evaluator.md, from the evaluator's own kernels.

Run `python -m docs.figures.evaluator`.
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from explorer.data import generate
from explorer.engine.arrays import Floats, Indices
from explorer.engine.evaluators.blend.bounds import Bounds, assign_tiers, measure
from explorer.engine.evaluators.blend.series import ORDERS, SeriesErrors, series_errors
from explorer.engine.evaluators.blend.sums import Terms
from explorer.engine.evaluators.polynomials import constants
from explorer.engine.runtime.jit import kernel
from explorer.engine.runtime.lanes import LANES

MU, LOG_TOLERANCE = 8.0, np.log2(5e-8)
FATES = ("dropped", *(f"series of order {order}" for order in ORDERS), "deferred")


@kernel
def _classify(
    terms: Terms, rows: Indices, box: Floats, base: float, out: Bounds, errors: SeriesErrors
) -> Indices:
    count, half = len(terms.tuples), (box[1, 0] - box[0, 0]) / 2
    tiers = np.empty(count, np.int32)
    measure(terms, rows, count, box[0], box[1], base, half, out)
    assign_tiers(out, count, errors, len(ORDERS), LOG_TOLERANCE, tiers)
    return tiers


def classify(points: Floats, box: Floats, base: float) -> tuple[Floats, Indices]:
    """Each node's bound and its position in FATES, for classic Shepard on values of ±1/2."""
    count = len(points)
    local = constants(points, np.ones(count), np.full(count, 0.5))
    rows = np.arange(count + LANES, dtype=np.int32)
    terms = Terms(points, rows[:count, None].copy(), local, local.coefficients, MU)
    out = Bounds(*np.empty((3, count + LANES)), np.empty(LANES, np.int32))
    tiers = _classify(terms, rows, box, base, out, series_errors(MU))
    return 2 ** out.shares[:count], tiers + 1


def worked_case() -> str:
    gaps = np.array([1 / 32, 1 / 8, 1 / 4, 1 / 2, 1, 2])
    points = np.column_stack([1 / 8 + gaps, np.full(len(gaps), 1 / 16)])
    bounds, fates = classify(points, np.array([[0, 0], [1 / 8, 1 / 8]]), base=-7.0)
    lines = ["| Gap g | s by the formula | s in the kernel | The node is |", "|---|---|---|---|"]
    for gap, bound, fate in zip(gaps, bounds, fates, strict=True):
        lines.append(f"| {gap:g} | {1.5 * gap**-MU / 2**28:.2g} | {bound:.2g} | {FATES[fate]} |")
    return "\n".join(lines).replace("| series", "| in a series")


def draw(path: Path) -> None:
    points = generate("halton", 1500).points
    colours = ("#c9ccd1", "#9ecae1", "#4fa3d1", "#2171b5", "#6a51a3", "#2d1160", "#ff3b5c")
    figure = Figure(figsize=(10, 4.3), layout="constrained")
    left, marks = np.arange(len(points)), {}
    for axes, side in zip(figure.subplots(1, 3), (1 / 4, 1 / 8, 1 / 16), strict=True):
        box = np.array([[0.25, 0.25], [0.25 + side, 0.25 + side]])
        targets = np.stack(np.meshgrid(*np.linspace(*box, 32).T), axis=-1).reshape(-1, 1, 2)
        base = np.ceil(np.log2(((targets - points) ** 2).sum(axis=2).min(axis=1).max()))
        fates = classify(points[left], box, base)[1]
        for fate in np.unique(fates):
            marks[fate] = axes.scatter(*points[left[fates == fate]].T, s=7, color=colours[fate])
        axes.add_patch(Rectangle(box[0], side, side, fill=False, linewidth=1.5))
        axes.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[], aspect=1)
        axes.set_title(f"Side 1/{1 / side:g}: {len(left):,} nodes arrive", fontsize=11)
        left = left[fates == len(FATES) - 1]
    entries = zip(*((marks[fate], FATES[fate]) for fate in sorted(marks)), strict=True)
    figure.legend(*entries, loc="outside lower center", ncols=4, frameon=False, markerscale=2.5)
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    draw(Path(__file__).parents[1] / "evaluator.png")
    print(worked_case())
