"""Splitting nodes into folds for cross-validation, and noticing when the folds are too easy."""

from collections.abc import Callable
from numbers import Integral
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from explorer.engine.arrays import Floats, Indices
from explorer.engine.errors import ParameterError, TooFewNodesError
from explorer.engine.geometry.blocks import halving_order
from explorer.engine.geometry.nodes import Nodes

Folds = tuple[Indices, ...]
NO_GROUPS = "These nodes form no separate groups, such as clusters or boreholes, to hold out."

_BLOCKS_PER_FOLD = 6
_SAMPLED = 1000
_FEWEST_TO_JUDGE = 20
_MUCH_CLOSER = 2.5  # Evenly spread and random nodes give a ratio near 1.
_LINKED_NEIGHBOURS = 8


def split(
    points: Floats, folds: int, seed: int, blocked: bool = False, groups: Indices | None = None
) -> Folds:
    """Split the nodes into folds: one by one, in compact blocks, or in whole numbered groups."""
    count = len(points)
    if not isinstance(seed, Integral) or seed < 0:
        raise ParameterError(f"seed must be a whole number of at least 0, not {seed!r:.40}.")
    if not isinstance(folds, Integral) or folds < 2:
        raise ParameterError(
            f'folds must be at least 2, "loo", or a group label for each node, not {folds!r:.40}.'
        )
    if groups is not None:
        block_of = np.unique(groups, return_inverse=True)[1]
        folds = min(folds, int(block_of.max()) + 1)
        if folds < 2:
            raise TooFewNodesError("There are too few groups of nodes to hold one out.")
    elif count < folds:
        raise TooFewNodesError(
            f"Cross-validation with {folds} folds needs at least {folds} nodes, but has only "
            f"{count}. Use fewer folds."
        )
    else:
        block_of = np.arange(count)
        if blocked:
            size = max(1, count // (_BLOCKS_PER_FOLD * folds))
            block_of[halving_order(np.array(points, order="C"), size)] = np.arange(count) // size
    fold_of = (np.random.default_rng(seed).permutation(block_of.max() + 1) % folds)[block_of]
    return tuple(np.flatnonzero(fold_of == fold) for fold in range(folds))


def group_numbers(labels: ArrayLike, count: int) -> Indices:
    """Turn one label per node, such as its borehole's name, into group numbers from 0."""
    import pandas  # slow to import

    given = np.asarray(labels, dtype=object)
    if given.shape != (count,):
        raise ParameterError(
            f"The group labels must have shape ({count},), one for each node, not {given.shape}."
        )
    numbers = pandas.factorize(given)[0]
    if numbers.min() < 0:
        raise ParameterError(f"Node {numbers.argmin()} has no group label. Give every node one.")
    if numbers.max() == 0:
        raise ParameterError("All nodes have the same group label. Give at least two groups.")
    return numbers


def natural_groups(points: Floats) -> Indices | None:
    """Number the boreholes, survey lines or clusters, or return None if the nodes form none.

    Two nodes are in one group if a chain of close neighbours links them. "Close" is half the
    distance from a typical point of the map to its nearest node.
    """
    nodes = Nodes.checked(points)
    reach = _median_gap(nodes, _points_between_nodes(nodes)) / 2
    distances, neighbours = nodes.tree.query(
        nodes.unit, _LINKED_NEIGHBOURS, distance_upper_bound=reach
    )
    linked = np.isfinite(distances)
    pairs = np.nonzero(linked)[0], neighbours[linked]
    graph = coo_array((np.ones(linked.sum(), bool), pairs), shape=(nodes.count, nodes.count))
    groups = connected_components(graph, directed=False)[1]
    sizes = np.bincount(groups)
    return groups if max(len(sizes), sizes.max()) <= nodes.count / 2 else None


class Optimism(NamedTuple):
    """How many times farther from a fitted node the map's cells are than held-out nodes are."""

    ratio: float

    @property
    def explanation(self) -> str:
        times = float(f"{self.ratio:.2g}")
        return (
            "This score is optimistic: the real error is probably larger. Held-out nodes are easy "
            "to predict, because they have close neighbours. A typical place between the nodes is "
            f"{times:g} times as far from its nearest node."
        )


def find_optimism(
    points: Floats, folds: Folds, hides: Callable[[Floats], NDArray[np.bool_]] | None = None
) -> Optimism | None:
    """Return the ratio of distances if held-out nodes have much closer neighbours than cells.

    `hides` says which points (k, d) are masked, and so are not part of the map.
    """
    if len(points) < _FEWEST_TO_JUDGE or not folds:
        return None
    nodes = Nodes.checked(points)
    cells = _points_between_nodes(nodes)
    if hides:
        cells = cells[~hides(cells * nodes.scale + nodes.origin)]
    if len(cells) == 0:
        return None
    gaps: list[Floats] = []
    for fold in folds:
        if len(fold) == 1:  # no new tree is needed: the nearest node after itself is fitted
            gaps.append(nodes.tree.query(nodes.unit[fold], 2)[0][:, 1])
        else:
            others = cKDTree(np.delete(nodes.unit, fold, axis=0), balanced_tree=False)
            gaps.append(others.query(nodes.unit[fold[:: len(fold) // _SAMPLED + 1]])[0])
        if sum(map(len, gaps)) >= _SAMPLED:
            break
    held_out, between = float(np.median(np.concatenate(gaps))), _median_gap(nodes, cells)
    if between > _MUCH_CLOSER * held_out > 0:
        return Optimism(between / held_out)
    return None


def _points_between_nodes(nodes: Nodes) -> Floats:
    """Sample the convex hull, in any dimension, at random points between two random nodes."""
    random = np.random.default_rng(0)
    one, other = nodes.unit[random.integers(nodes.count, size=(2, _SAMPLED))]
    return one + random.random((_SAMPLED, 1)) * (other - one)


def _median_gap(nodes: Nodes, unit_points: Floats) -> float:
    return float(np.median(nodes.tree.query(unit_points)[0]))
