import numpy as np
import pytest

from explorer.data.synthetic.generators import generate
from explorer.data.synthetic.published import masjukov_errors
from explorer.engine import Iterative, IterativeMesh, LimitError
from explorer.engine.evaluators.levels import direct
from tests.engine import plain

AXIS = np.linspace(0, 1, 101)
GRID = np.stack(np.meshgrid(AXIS, AXIS), axis=-1).reshape(-1, 2)


@pytest.mark.parametrize("dimensions", [1, 2, 4])
@pytest.mark.parametrize("levels", [None, 7])
def test_against_the_plain_formula(dimensions, levels):
    random = np.random.default_rng(0)
    points, targets = random.random((150, dimensions)), random.uniform(-1, 2, (99, dimensions))
    values = random.random(150)
    surface = Iterative(0.6, 2.5, levels, center=False).fit(points * 40, values)
    expected = plain.iterative(points * 40, values, 0.6, 2.5, targets * 40, levels)
    np.testing.assert_allclose(surface(targets * 40), expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    ("gamma", "levels", "largest", "rms"),
    [(0.5, 9, 1.11e-1, 1.32e-2), (0.75, 20, 6.41e-2, 7.22e-3), (0.99, 526, 1.19e-2, 1.45e-3)],
)
def test_figures_in_the_plane(gamma, levels, largest, rms):
    data = generate("halton", 200)
    surface = data.fit(Iterative(gamma, 4, center=False))
    errors = surface(GRID) - data.truth(GRID)
    assert surface.piece_count == levels
    assert np.abs(errors).max() == pytest.approx(largest, rel=0.01)
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(rms, rel=0.01)


@pytest.mark.slow
def test_the_papers_table_1():
    mean, largest = masjukov_errors(0.9, draws=20)
    np.testing.assert_allclose(mean, [0.01094, 0.00763, 0.01120, 0.00374, 0.00284], rtol=0.15)
    np.testing.assert_allclose(largest, [0.167, 0.126, 0.209, 0.0369, 0.0608], rtol=0.3)


def test_the_last_level_is_judged_in_the_max_norm():
    surface = Iterative(0.5, 4, center=False).fit([[0, 0], [0.1, 0.1]], [0, 1])
    assert surface.piece_count == 7
    np.testing.assert_allclose(surface([[0, 0], [0.1, 0.1]]), [0, 1], atol=1e-15)


def test_2000_nodes_are_summed_in_full():
    assert generate("uniform", 2000).fit(Iterative()).notes == ()


@pytest.mark.parametrize(
    ("layout", "dimensions"), [("uniform", 2), ("clusters", 2), ("uniform", 3)]
)
@pytest.mark.slow
def test_large_sets_still_interpolate_and_stay_near_the_full_sums(layout, dimensions, monkeypatch):
    data = generate(layout, 6000, dimensions=dimensions)
    targets = np.random.default_rng(1).random((3000, dimensions))
    surface = data.fit(Iterative())
    assert "a regular grid approximates" in surface.notes[0]
    np.testing.assert_allclose(surface(data.points), data.values, rtol=0, atol=1e-12)
    raster = surface.raster(AXIS, AXIS).values.ravel()
    plane = np.column_stack([GRID, np.full((len(GRID), dimensions - 2), data.points.mean())])
    plane[:, 2:] = (data.points.min(axis=0) + data.points.max(axis=0))[2:] / 2
    np.testing.assert_allclose(raster, surface(plane), rtol=0, atol=1e-12)
    step = 1e-7 * np.eye(dimensions)[0]
    slopes = (surface(targets[:50] + step) - surface(targets[:50] - step)) / 2e-7
    np.testing.assert_allclose(surface.gradient(targets[:50])[:, 0], slopes, atol=1e-5)
    monkeypatch.setattr(direct, "EXACT_UP_TO", 6000)
    exact = Iterative().fit(data.points, -data.values)  # other values, or the cache would answer
    assert exact.notes == ()
    assert np.abs(surface(targets) + exact(targets)).max() < 1e-3 * np.ptp(data.values)


@pytest.mark.parametrize("kind", [Iterative, IterativeMesh])
def test_stopping_early_smooths_noise(kind):
    data = generate("halton", 1500, noise=0.1)
    full, early = (data.fit(kind(levels=k))(GRID) - data.truth(GRID) for k in (None, 14))
    assert early.std() < 0.6 * full.std()


def test_an_endless_list_of_levels_is_refused():
    with pytest.raises(LimitError, match="nearly coincide"):
        Iterative(0.99).fit([[0.0], [1e-100], [1]], [0, 1, 2])


def test_the_mesh_method_against_dense_matrices():
    random = np.random.default_rng(0)
    cells = np.unique(
        np.vstack([random.integers(0, (41, 23), (60, 2)), [[0, 0], [40, 22]]]), axis=0
    )
    values = random.random(len(cells))
    total, residuals = np.full((41, 23), values.mean()), values - values.mean()
    for tau in 40 * 0.6 ** np.arange(9):
        across, up = (
            plain.mesh_filter(41, tau)[:, cells[:, 0]],
            plain.mesh_filter(23, tau)[:, cells[:, 1]],
        )
        heights = residuals / (across @ up.T)[tuple(cells.T)]
        level = (across * heights) @ up.T
        total, residuals = total + level, residuals - level[tuple(cells.T)]
    surface = IterativeMesh(0.6, 41, 9).fit(cells, values)
    np.testing.assert_allclose(surface.raster(np.arange(41), np.arange(23)), total.T, atol=1e-11)


def test_the_mesh_method_reports_snapping_and_shared_cells():
    points, values = [[0, 0], [1, 1], [0.51, 0.5], [0.49, 0.5]], [0, 0, 1, 3]
    surface = IterativeMesh(size=11).fit(points, values)
    assert surface([[0.5, 0.5]])[0] == pytest.approx(2, abs=1e-9)
    assert "up to 0.01 onto a mesh of 11 × 11" in surface.notes[0]
    assert surface.notes[1].startswith("2 nodes share a mesh point")


def test_a_mesh_past_the_memory_budget_is_refused():
    with pytest.raises(LimitError, match="Lower the mesh size"):
        generate("halton", 50, dimensions=3).fit(IterativeMesh(size=8000))


def test_the_mesh_has_nothing_to_confess_about_zeros():
    points = np.random.default_rng(0).random((30, 2))
    note = IterativeMesh().fit(points, np.zeros(30)).notes[0]
    assert "stopped early" not in note and note.endswith("by up to 0.")
