import numpy as np
import pytest

from explorer.data import generate, load_example
from explorer.data.synthetic.functions import FUNCTIONS, exact_gradients, named_function
from explorer.data.synthetic.generators import LAYOUTS

IN_THE_PLANE = (
    0.334260222189601,
    0.22122305040868,
    0.0420524912006881,
    0.258790276468138,
    0.121103189786337,
    0.360304281513305,
)
IN_SPACE = (
    0.132088298832025,
    0.0315224588667751,
    0.00367955023115651,
    0.164086378988304,
    0.0195728419446241,
    0.306302335845633,
)


@pytest.mark.parametrize(
    ("point", "values"), [((0.3, 0.6), IN_THE_PLANE), ((0.3, 0.6, 0.8), IN_SPACE)]
)
def test_frankes_and_renkas_functions(point, values):
    found = [named_function(f"f{k}", len(point))(np.array([point]))[0] for k in range(1, 7)]
    np.testing.assert_allclose(found, values, rtol=1e-13)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_exact_gradients(name):
    function, points = named_function(name, 3, degree=4), np.random.default_rng(0).random((20, 3))
    steps = [(function(points + h) - function(points - h)) / 2e-6 for h in 1e-6 * np.eye(3)]
    np.testing.assert_allclose(exact_gradients(function, points), np.transpose(steps), atol=1e-7)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("dimensions", [2, 3])
def test_layouts(layout, dimensions):
    first, again, other = (
        generate(layout, 729, dimensions=dimensions, seed=s, noise=0.1) for s in (1, 1, 2)
    )
    assert len(np.unique(first.points, axis=0)) == 729
    assert first.points.min() >= 0 and first.points.max() <= 1
    assert first.key == again.key != other.key
    assert np.array_equal(first.points, other.points) == (layout == "lattice")
    assert (first.values - first.truth(first.points)).std() == pytest.approx(0.1, rel=0.1)


def test_the_terrain_is_north_up():
    """Cross Mountain, 1,077 m high, is at 36°11′54″ N, 84°13′50″ W."""
    terrain = load_example("terrain")
    np.testing.assert_allclose(terrain.truth(terrain.points), terrain.values, atol=0.1)
    assert terrain.truth(np.array([[-84.23056, 36.19833]]))[0] == pytest.approx(1077, abs=5)


def test_it_is_warmer_in_the_south():
    stations = load_example("temperature")
    assert np.corrcoef(stations.plane_points[:, 1], stations.values)[0, 1] < -0.6
