"""The demo's JavaScript engine must give the Python engine's tuples and values."""

import numpy as np
import pandas as pd
import pytest

import explorer.engine as engine
from explorer.data import generate
from explorer.engine import (
    Classic,
    EnhancedTriangular,
    Iterative,
    Kernel,
    Multinode,
    Quadratic,
    Triangular,
)
from tests.browser.demo_engine import TOLERANCE, assert_close, engine_in, name
from tests.engine import plain
from tests.engine.test_kernel_layers import boreholes
from tests.engine.test_reference import CASES, FOLDER

# Pictures are drawn by quicker, approximate means, to within this share of the values' range.
RASTER_TOLERANCE = 1e-6

ON_A_LINE_TOO = [
    Classic(),
    Classic(mu=0.1),
    Classic(mu=50),
    Classic(mu=3.3, neighbors=5),
    Classic(neighbors=1),
    Classic(neighbors=10_000),
    Classic(mu=3, smoothing=0.05),
    Classic(radius=0.08, min_neighbors=3),
    Classic(neighbors=4, radius=0.1, min_neighbors=2, smoothing=0.02),
    Multinode(),
    Multinode(r=1, q=0, mu=0.1),
    Multinode(r=3, q=30, mu=50),
    Multinode(r=4, q=1000, mu=1.3),
    Multinode(r=1, algorithm=2),
    Multinode(r=2, mu=2, algorithm=2),
    Multinode(r=5, algorithm=2),
    Iterative(),
    Iterative(gamma=0.1),
    Iterative(gamma=0.99),
    Iterative(gamma=0.6, tau0=0.3, levels=3, center=False),
    Kernel(smoothness=0.5, length=2, nugget=0, isotropic=True),
    Kernel(smoothness=1.5, length=0.01, nugget=1000, isotropic=True),
    Kernel(smoothness=2.5, length=0.2, nugget=0.005, isotropic=True),
]
ON_DELAUNAY = [Triangular(), Triangular(mu=0.1), EnhancedTriangular(), EnhancedTriangular(mu=50)]
IN_THE_PLANE = [
    Triangular(mu=50, triangulation="compact"),
    EnhancedTriangular(mu=1.3, triangulation="compact"),
    Quadratic(),
    Quadratic(nq=5, nw=1),
    Quadratic(nq=60, nw=40),
    Quadratic(nq=9, across_lines=True),
]
ONE_OF_EACH = [
    Classic(),
    Classic(neighbors=6),
    Classic(neighbors=4, radius=0.09, min_neighbors=2),
    Triangular(),
    EnhancedTriangular(),
    Multinode(),
    Multinode(r=3, algorithm=2),
    Iterative(),
    Quadratic(),
    Kernel(smoothness=1.5, length=0.3, nugget=0.01, isotropic=True),
]


@pytest.fixture(scope="module")
def demo(browser):
    yield from engine_in(browser)


def sampled(layout, count, dimensions=2, **options):
    data = generate(layout, count, dimensions=dimensions, seed=1, **options)
    return data.points, data.values


def targets_among(points, count=30):
    """Return random points in the nodes' box, and then three of the nodes themselves."""
    shares = np.random.default_rng(7).random((count, points.shape[1]))
    return np.vstack([points.min(axis=0) + shares * np.ptp(points, axis=0), points[:3]])


def as_sets(tuples):
    return sorted(map(sorted, np.asarray(tuples).tolist()))


def assert_same_fit(demo, method, samples):
    surface, targets = method.fit(*samples), targets_among(samples[0])
    count, tuples, notes, values = demo.ask_fit(
        method,
        samples,
        "[surface.pieceCount, surface.tuples, surface.notes, at.map((p) => surface.value(p))]",
        at=targets,
    )
    assert count == surface.piece_count
    if surface.tuples is None:
        assert tuples is None
    elif isinstance(method, Triangular):  # each library lists its triangles in its own order
        assert as_sets(tuples) == as_sets(surface.tuples)
    else:
        assert tuples == surface.tuples.tolist()
    assert_close(values, surface(targets), TOLERANCE * np.ptp(samples[1]))
    assert notes == list(surface.notes)


def reference_nodes(case):
    return pd.read_csv(FOLDER / f"{case['name']}.nodes.csv")


@pytest.mark.parametrize(
    "case", [case for case in CASES if "x3" not in reference_nodes(case)], ids=lambda c: c["name"]
)
def test_reference_case(demo, case):
    method, nodes = getattr(engine, case["method"])(**case["params"]), reference_nodes(case)
    gradients = nodes[["g1", "g2"]].to_numpy() if "g1" in nodes else None
    samples = nodes[["x1", "x2"]].to_numpy(), nodes["f"].to_numpy(), gradients
    expected = pd.read_csv(FOLDER / f"{case['name']}.expected.csv")
    found = demo.values(method, samples, expected[["x1", "x2"]].to_numpy())
    assert_close(found, expected["value"], TOLERANCE * np.ptp(samples[1]))
    if "tuples" in case:
        assert demo.ask_fit(method, samples, "surface.tuples.length") == case["tuples"]


@pytest.mark.parametrize("layout", ["uniform", "clusters", "lines"])
@pytest.mark.parametrize("method", ON_A_LINE_TOO + ON_DELAUNAY + IN_THE_PLANE, ids=name)
def test_scattered_nodes_in_the_plane(demo, method, layout):
    assert_same_fit(demo, method, sampled(layout, 130))


@pytest.mark.parametrize("method", ON_A_LINE_TOO + IN_THE_PLANE, ids=name)
def test_a_lattice_where_ties_decide(demo, method):
    assert_same_fit(demo, method, sampled("lattice", 144))


@pytest.mark.parametrize("layout", ["uniform", "lattice"])
@pytest.mark.parametrize("method", ON_A_LINE_TOO, ids=name)
def test_nodes_on_a_line(demo, method, layout):
    assert_same_fit(demo, method, sampled(layout, 60, dimensions=1))


@pytest.mark.parametrize("algorithm", [1, 2])
@pytest.mark.parametrize("r", range(6, 11))
def test_high_degrees(demo, r, algorithm):
    for samples in (sampled("halton", 120), sampled("lattice", 144), sampled("jittered", 30, 1)):
        assert_same_fit(demo, Multinode(r=r, algorithm=algorithm), samples)


@pytest.mark.parametrize("method", [Multinode(), Multinode(algorithm=2)], ids=name)
def test_a_search_that_has_to_reach_far_across_survey_lines(demo, method):
    x = np.random.default_rng(2).random(900)
    points = np.column_stack([x, np.arange(900) % 3 / 2])
    assert_same_fit(demo, method, (points, np.sin(3 * x) + points[:, 1]))


@pytest.mark.parametrize("method", ONE_OF_EACH, ids=name)
def test_map_coordinates_far_from_zero(demo, method):
    points, values = sampled("uniform", 80)
    if isinstance(method, Kernel):
        method = method.replace(length=900)
    if getattr(method, "radius", None):
        method = method.replace(radius=250)
    assert_same_fit(demo, method, (points * [3000, 1700] + [512_000, -4_300_000], 900 + values))


@pytest.mark.parametrize("method", [Classic(), Iterative(), Kernel()], ids=name)
@pytest.mark.parametrize("points", [[[0.3, 0.4]], [[0.0]], [[0.1, 0.5], [0.9, 0.5]]])
def test_one_or_two_nodes(demo, method, points):
    samples, targets = (points, [2.0, 3.0][: len(points)]), np.add(points, 0.1)
    assert_close(demo.values(method, samples, targets), method.fit(*samples)(targets))


def test_delaunay_on_a_lattice_takes_one_diagonal_in_every_cell(demo):
    """Either diagonal is Delaunay. Qhull's choice follows its round-off, and cannot be copied."""
    points, values = samples = sampled("lattice", 100)
    corners = np.arange(100).reshape(10, 10)[:-1, :-1].reshape(-1, 1)
    triangles = np.vstack([corners + np.array(steps) for steps in ([0, 1, 11], [0, 10, 11])])
    assert as_sets(demo.ask_fit(Triangular(), samples, "surface.tuples")) == as_sets(triangles)
    targets = targets_among(points)[:-3]
    expected = plain.blend(points, values, triangles, 1, 2, targets)
    assert_close(demo.values(Triangular(), samples, targets), expected, TOLERANCE * np.ptp(values))


@pytest.mark.parametrize("method", [Multinode(r=3, q=0), Multinode(r=4, q=3)], ids=name)
def test_on_a_lattice_only_a_widened_search_may_end_differently(demo, method):
    """In the Python engine, round-off can decide the score at which a widened search stops."""
    points, values = samples = sampled("lattice", 100)
    picks = demo.ask_fit(method, samples, "surface.picks.map((p) => [p.tuple, p.isWidened])")
    expected = method.fit(*samples).tuples.tolist()
    assert all(is_widened or picked in expected for picked, is_widened in picks)
    tuples, targets = np.array([picked for picked, _ in picks]), targets_among(points)[:-3]
    blended = plain.blend(points, values, tuples, method.r, method.mu, targets)
    assert_close(demo.values(method, samples, targets), blended, TOLERANCE * np.ptp(values))


@pytest.mark.parametrize("layout", ["clusters", "lines"])
def test_an_ill_conditioned_fit_loses_no_more_digits_than_in_python(demo, layout):
    """Here neither engine is within 1e-9 of the result in extended precision."""
    method, (points, values) = Multinode(r=10, algorithm=2), sampled(layout, 170)
    surface, targets = method.fit(points, values), targets_among(points)[:-3]
    assert demo.ask_fit(method, (points, values), "surface.tuples") == surface.tuples.tolist()
    exact = plain.blend(points, values, surface.tuples, method.r, method.mu, targets)
    error_in_python = np.abs(surface(targets) - exact).max()
    assert_close(demo.values(method, (points, values), targets), exact, 30 * error_in_python)


@pytest.mark.parametrize(
    ("count", "dimensions", "function"),
    [(8, 1, "f1"), (40, 1, "f1"), (60, 2, "f1"), (200, 2, "f2")],
)
def test_kernel_estimates_the_same_model(demo, count, dimensions, function):
    samples = sampled("halton", count, dimensions, function=function, noise=0.02)
    assert_same_fit(demo, Kernel(), samples)
    targets = targets_among(samples[0])
    spread, again = demo.ask_fit(
        Kernel(),
        samples,
        "[at.map((p) => surface.uncertainty(p)), fit(key, surface.model, samples).value(at[0])]",
        at=targets[:-3],
    )
    surface = Kernel().fit(*samples)
    assert_close(spread, surface.uncertainty(targets[:-3]))
    assert_close(again, surface(targets[:1])[0])


@pytest.mark.parametrize(("holes", "depths"), [(9, 8), (7, 75)])
def test_kernel_scales_a_thin_section_in_the_same_way(demo, holes, depths):
    points, values = boreholes(holes, depths, dimensions=2)
    assert "scales of 1 and" in Kernel().fit(points, values).notes[2]
    assert_same_fit(demo, Kernel(), (points, values))


@pytest.mark.parametrize("method", ONE_OF_EACH, ids=name)
def test_probes_weights_and_local_functions(demo, method):
    samples = sampled("uniform", 90)
    surface, targets = method.fit(*samples), targets_among(samples[0], 3)
    answers = demo.ask_fit(
        method,
        samples,
        """at.map((point) => {
          const piece = surface.pieceAt(point)
          return {
            ...surface.probe(point), piece, node: surface.nodeAt(point), tuples: surface.tuples,
            nodes: surface.pieceNodes(piece), pieceName: surface.pieceName,
            weight: at.map((p) => surface.weight(piece, p, 4)), local: surface.local(piece, point),
          }
        })""",
        at=targets,
    )
    in_python = np.arange(surface.piece_count)
    if isinstance(method, Triangular):
        listed = np.sort(surface.tuples).tolist()
        in_python = np.array([listed.index(sorted(each)) for each in answers[0]["tuples"]])
    for point, answer in zip(targets, answers, strict=True):
        piece, probe = surface.piece_at(point), surface.probe(point)
        assert in_python[answer["piece"]] == piece
        assert (answer["node"], answer["pieceName"]) == (surface.node_at(point), surface.piece_name)
        assert sorted(answer["nodes"]) == sorted(surface.piece_nodes(piece))
        assert_close(answer["weight"], surface.weight(piece, 4)(targets))
        assert_close(answer["local"], surface.local(piece)([point])[0])
        assert in_python[answer["pieces"]].tolist() == probe.pieces.tolist()
        assert_close(answer["weights"], probe.weights)
        assert_close(answer["localValues"], probe.local_values)


def layers_of(sketch):
    return {layer.label: layer for layer in sketch.layers}


@pytest.mark.parametrize("method", [Multinode(), Multinode(r=3, algorithm=2)], ids=name)
@pytest.mark.parametrize("layout", ["uniform", "lines"])
def test_the_candidates_of_each_tuple(demo, method, layout):
    samples = sampled(layout, 60)
    surface = method.fit(*samples)
    found = demo.ask_fit(method, samples, "surface.tuples.map((_, j) => surface.candidates(j))")
    for piece, candidates in enumerate(found):
        first_step = surface.constructions(piece)[0].frame(0)
        assert candidates == layers_of(first_step)["candidates"].nodes.tolist()


def test_the_steps_of_adding_levels(demo):
    points, values = sampled("uniform", 50)
    samples, targets = (7 * points, values), 7 * targets_among(points)
    (adding,) = Iterative(gamma=0.5).fit(*samples).constructions(0)
    steps = demo.ask_fit(
        Iterative(gamma=0.5),
        samples,
        """surface.levels.map((_, k) => [
          surface.scale(k), surface.residualsAfter(k), at.map((p) => surface.partialSum(k).value(p))
        ])""",
        at=targets,
    )
    assert len(steps) == adding.steps
    for level, (scale, residuals, partial_sum) in enumerate(steps):
        sketch = adding.frame(level)
        assert_close(scale, (sketch.layers[1].upper - samples[0][0])[0, 0])
        assert_close(residuals, sketch.layers[0].values)
        assert_close(partial_sum, sketch.surface(targets))


def test_the_steps_of_cutting_a_patch(demo):
    points, values = sampled("clusters", 200)
    samples, method = (7 * points + 100, values), ONE_OF_EACH[-1]
    (cutting,) = method.fit(*samples).constructions(3)
    halvings = demo.ask_fit(method, samples, "surface.halvings(3)")
    assert len(halvings) == cutting.steps - 1
    for step, found in enumerate(halvings):
        cell, widened, inside = cutting.frame(step).layers
        for box, expected in ((found["cell"], cell), (found["widened"], widened)):
            assert_close([[box["lower"]], [box["upper"]]], [expected.lower, expected.upper])
        assert found["inside"] == inside.nodes.tolist()


def test_the_neighbours_and_radii_around_a_node(demo):
    points, values = sampled("uniform", 60)
    samples = 7 * points, values
    found = demo.ask_fit(Quadratic(), samples, "surface.nodalFit(5)")
    fit_ring, weight_ring, neighbours, _ = Quadratic().fit(*samples).sketch(5).layers
    assert found["neighbours"] == neighbours.nodes.tolist()
    assert_close([found["fitRadius"], found["weightRadius"]], [*fit_ring.radii, *weight_ring.radii])

    for method in (Classic(neighbors=6), Classic(radius=1.5)):
        found = demo.ask_fit(method, samples, "surface.search([3, 4])")
        ring, neighbours = method.fit(*samples).search_sketch([3, 4]).layers
        assert found["found"] == neighbours.nodes.tolist()
        assert_close(found["radius"], ring.radii[0])


def assert_pictures_match_single_values(demo, method, samples, xs, ys):
    """Compare every 47th pixel of the surface's picture, and of one weight's picture."""
    rows = demo.ask_fit(
        method,
        samples,
        """(() => {
          const piece = surface.pieceAt(samples.points[4])
          const weights = surface.weightRaster(piece, xs, ys, 4)
          return Array.from(surface.raster(xs, ys)).flatMap((value, k) => {
            if (k % 47 > 0) return []
            const at = [xs[k % xs.length], ys[Math.floor(k / xs.length)]]
            return [[value, surface.value(at), weights[k], surface.weight(piece, at, 4)]]
          })
        })()""",
        xs=xs,
        ys=ys,
    )
    picture, values, weight_picture, weights = np.array(rows, float).T
    assert_close(picture, values, RASTER_TOLERANCE * np.ptp(samples[1]))
    assert_close(weight_picture, weights, RASTER_TOLERANCE)


@pytest.mark.parametrize(
    "method",
    [*ONE_OF_EACH, Classic(mu=0.3), Classic(mu=50), Multinode(r=4, mu=0.4), Multinode(r=5, mu=50)],
    ids=name,
)
@pytest.mark.parametrize(("layout", "count"), [("lattice", 81), ("clusters", 500)])
def test_pictures(demo, method, layout, count):
    # The rows run downwards, as on a canvas, and some pixels fall exactly on the lattice's nodes.
    xs, ys = np.arange(-8, 137) / 128, np.arange(104, -9, -1) / 96
    assert_pictures_match_single_values(demo, method, sampled(layout, count), xs, ys)


@pytest.mark.parametrize("method", ON_A_LINE_TOO, ids=name)
@pytest.mark.parametrize("count", [12, 400])
def test_curves(demo, method, count):
    xs = np.linspace(-0.002, 1.002, 900)
    assert_pictures_match_single_values(demo, method, sampled("jittered", count, 1), xs, [0])


@pytest.mark.parametrize(
    "method", [Classic(), Triangular(mu=50), Multinode(), Iterative()], ids=name
)
def test_pictures_of_one_pixel_of_a_close_up_and_from_afar(demo, method):
    samples = sampled("uniform", 350)
    x, y = samples[0][0]
    for offsets in (np.zeros(1), np.linspace(-1e-4, 1e-4, 30), np.linspace(-3, 3, 30)):
        assert_pictures_match_single_values(demo, method, samples, x + offsets, y + offsets)


def test_a_picture_of_a_reproduced_polynomial_shows_only_round_off_error(demo):
    data, side = generate("halton", 300, "polynomial"), np.linspace(0, 1, 64)
    picture = demo.ask_fit(
        Multinode(mu=1), (data.points, data.values), "surface.raster(s, s)", s=side
    )
    assert_close(picture, data.truth(np.dstack(np.meshgrid(side, side)).reshape(-1, 2)), 1e-12)
