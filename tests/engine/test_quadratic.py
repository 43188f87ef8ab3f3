import numpy as np
import pytest

from explorer.data.synthetic.functions import named_function
from explorer.data.synthetic.generators import generate
from explorer.engine import DegenerateNodesError, ParameterError, Quadratic

FRANKE = named_function("f1")
GRID = np.stack(np.meshgrid(*[np.linspace(0.05, 0.95, 40)] * 2), axis=-1).reshape(-1, 2)


@pytest.mark.parametrize(
    ("method", "dimensions", "message"),
    [
        (Quadratic(nq=30), 2, "nq must be from 5 to 29"),
        (Quadratic(nw=30), 2, "nw must be from 1 to 29"),
        (Quadratic(nq=8), 3, "nq must be from 9 to 29"),
    ],
)
def test_counts_are_checked_against_the_data(method, dimensions, message):
    data = generate("halton", 30, dimensions=dimensions)
    with pytest.raises(ParameterError, match=message) as refusal:
        data.fit(method)
    assert refusal.value.remedy.method == Quadratic()


def test_counts_beyond_renkas_forty():
    data = generate("halton", 300)
    assert np.abs(data.fit(Quadratic(60, 80))(GRID) - FRANKE(GRID)).max() < 0.1


def test_ten_dimensions():
    points = np.random.default_rng(0).random((300, 10))
    surface = Quadratic().fit(points, (points**2).sum(axis=1))
    assert surface(np.full((1, 10), 0.5))[0] == pytest.approx(2.5, abs=1e-9)


def test_straight_tracks_are_refused_with_a_cure_that_works():
    x, y = np.meshgrid(np.linspace(0, 1, 140), np.linspace(0, 1, 6))
    points = np.column_stack([x.ravel(), y.ravel()])
    with pytest.raises(DegenerateNodesError, match="survey lines") as refusal:
        Quadratic().fit(points, FRANKE(points))
    cured = refusal.value.remedy.method.fit(points, FRANKE(points))
    assert np.abs(cured(GRID) - FRANKE(GRID)).max() < 0.2


def test_the_cure_is_offered_on_wavy_lines_and_helps():
    data = generate("lines", 500)
    surface = data.fit(Quadratic())
    before, after = (
        np.abs(s(GRID) - FRANKE(GRID)) for s in (surface, data.fit(surface.remedy.method))
    )
    assert after.max() < np.nanmax(before) / 2


def test_the_cure_leaves_well_spread_nodes_alone():
    data = generate("halton", 500)
    assert data.fit(Quadratic()).remedy is None
    cured = data.fit(Quadratic(across_lines=True))
    np.testing.assert_array_equal(cured(GRID), data.fit(Quadratic())(GRID))
