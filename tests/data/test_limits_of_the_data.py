import numpy as np
import pytest
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist

from explorer.data import PointSet, generate
from explorer.data.colours import hillshade, robust_range
from explorer.data.frames import choose_frame
from explorer.data.masks import Mask
from explorer.engine import DegenerateNodesError


@pytest.mark.parametrize("dimensions", [2, 3])
def test_masks(dimensions):
    data = generate("uniform", 40, dimensions=dimensions)
    targets = np.random.default_rng(1).uniform(-0.2, 1.2, (3000, dimensions))
    outside, far = (
        Delaunay(data.points).find_simplex(targets) < 0,
        cdist(targets, data.points).min(axis=1) > 0.15,
    )
    np.testing.assert_array_equal(Mask(hull=True).hides(data, targets), outside)
    np.testing.assert_array_equal(Mask(True, 0.15).hides(data, targets), outside | far)
    assert not Mask(hull=True).hides(data, data.points).any()


def test_one_spike_does_not_set_the_colours():
    values = np.linspace(0, 1, 100)
    assert robust_range(values) == (0, 1)
    assert robust_range(np.append(values, 1e6)) == (0, values[-2])


def test_the_light_comes_from_the_north_west():
    x, y = np.meshgrid(np.linspace(-1, 1, 21), np.linspace(-1, 1, 21))
    light = hillshade(-(x**2) - y**2, 0.1, 0.1)
    assert light[15, 5] > light[10, 10] > light[5, 15]
    assert light[15, 15] == pytest.approx(light[5, 5])  # north-east and south-west are lit alike


def test_a_hull_needs_an_inside():
    line = PointSet(np.outer(np.arange(5.0), (1, 2)), np.zeros(5), "line", ("x", "y"))
    with pytest.raises(DegenerateNodesError, match="Mask by distance"):
        Mask(hull=True).hides(line, np.zeros((1, 2)))


@pytest.mark.parametrize("kind", ["rescale", "lonlat"])
def test_a_frame_turns_gradients_as_differences_do(kind):
    points = generate(count=20).points * (3, 0.5) + (10, 50)
    frame, slope = choose_frame(points, kind), np.array([2.0, -1.0])
    np.testing.assert_allclose(frame.from_plane(frame.to_plane(points)), points, atol=1e-9)
    rises = [(frame.to_plane(points + h) - frame.to_plane(points - h)) for h in np.eye(2) * 1e-3]
    in_source = np.column_stack([rise @ slope for rise in rises]) / 2e-3
    in_plane = np.tile(slope, (20, 1))
    np.testing.assert_allclose(frame.gradients_to_plane(points, in_source), in_plane, rtol=1e-6)
    np.testing.assert_allclose(frame.gradients_from_plane(points, in_plane), in_source, rtol=1e-6)
