"""A view titles frame k of a construction "Step k + 1", and the captions count in the same way."""

import numpy as np
import pytest

from explorer.data import generate
from explorer.engine import Iterative, IterativeMesh, Multinode
from explorer.engine.sketch import Construction, Sketch


def frames(construction: Construction) -> list[Sketch]:
    return [construction.frame(k) for k in range(construction.steps)]


@pytest.mark.parametrize(("dimensions", "r", "size"), [(1, 1, 2), (1, 3, 4), (2, 2, 6), (3, 1, 4)])
def test_step_k_shows_pick_k(dimensions: int, r: int, size: int) -> None:
    surface = generate(count=60, dimensions=dimensions).fit(Multinode(r=r))
    picking = frames(surface.constructions(7)[0])
    assert len(picking) == size
    for step, frame in enumerate(picking, start=1):
        *_, candidates, picked = frame.layers
        assert frame.caption.startswith(f"Pick {step} ")
        assert picked.nodes.tolist() == surface.tuples[7, :step].tolist()
        assert len(candidates.nodes) == size + 7
        assert ("complete" in frame.caption) == (step == size)
    assert "the seed" in picking[0].caption


def test_each_pick_names_the_term_that_it_adds() -> None:
    picking = frames(generate(count=60).fit(Multinode()).constructions(7)[0])
    for frame, term in zip(picking[1:], ("y", "x", "y²", "x y", "x²"), strict=True):
        assert f"a term in {term}." in frame.caption


def test_on_a_line_a_pick_has_the_largest_product_of_distances() -> None:
    data = generate("uniform", 40, dimensions=1)
    x = data.points[:, 0]
    for frame in frames(data.fit(Multinode(r=4)).constructions(7)[0])[1:]:
        *_, candidates, picked = frame.layers
        products = np.abs(x[candidates.nodes, None] - x[picked.nodes[:-1]]).prod(axis=1)
        assert candidates.nodes[products.argmax()] == picked.nodes[-1]
        assert "largest product" in frame.caption


def test_the_covering_counts_its_tuples() -> None:
    surface = generate(count=60).fit(Multinode(algorithm=2))
    captions = [frame.caption for frame in frames(surface.constructions(0)[1])]
    assert captions[0].startswith("After 1 tuple, 6 of the 60 nodes")
    assert captions[-1].startswith(f"After {len(captions)} tuples, 60 of the 60 nodes")


@pytest.mark.parametrize("method", [Iterative(levels=3), IterativeMesh(size=17, levels=3)])
def test_the_levels_are_counted(method: Iterative | IterativeMesh) -> None:
    levels = frames(generate(count=30).fit(method).constructions(0)[0])
    starts = [frame.caption.partition(",")[0] for frame in levels]
    assert starts == ["After 1 level", "After 2 levels", "After 3 levels"]
