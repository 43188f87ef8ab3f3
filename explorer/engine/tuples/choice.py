"""The multinode method's two algorithms for choosing tuples, and the guards that they need."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from explorer.engine.arrays import Floats, Indices
from explorer.engine.errors import DegenerateNodesError
from explorer.engine.evaluators.polynomials import basis
from explorer.engine.geometry.neighbours import ThinnedNodes, distinct_rows, nearest, thinned_sets
from explorer.engine.geometry.nodes import Nodes
from explorer.engine.runtime.jit import kernel
from explorer.engine.runtime.jobs import checkpoint
from explorer.engine.runtime.threads import CORES, in_chunks
from explorer.engine.tuples.leja import pick

_MIN_SCORE = 0.1  # the least score of a choice; uniform random sets seldom score under 0.15
_MIN_WIDENED_SCORE = (
    0.4  # once a search is widened: two wavy lines pass 0.1 for a cubic, and carry it badly
)
_WIDENING = 1.5
_MOST_NEAREST = 250  # beyond this many candidates, widening goes on in thinned sets
_CUBE_CAP = 4  # Algorithm 2 keeps this many times the candidates that it asks for
_ENTRIES_A_CHUNK = 2_000_000  # of the Vandermonde matrices in one piece of work


class ChosenTuples(NamedTuple):
    """Tuples (s, m), each with its seed first, and which guards acted on each."""

    tuples: Indices
    widened: NDArray[np.bool_]
    crowded: NDArray[np.bool_]

    def rows(self, rows: Indices) -> "ChosenTuples":
        return ChosenTuples(self.tuples[rows], self.widened[rows], self.crowded[rows])


class NotUnisolventError(DegenerateNodesError):
    def __init__(self, degree: int, highest: int, dimensions: int) -> None:
        flat = "a line" if dimensions == 2 else "a plane"
        shape = f"{flat} (they are collinear)" if highest == 0 and dimensions == 2 else flat
        if highest > 0:
            shape = "a few lines or one curve" if dimensions == 2 else "a few planes or one surface"
        advice = f"Choose r = {highest} or less" if highest else "Use classic Shepard"
        super().__init__(
            f"The nodes cannot carry a polynomial of degree {degree}: they lie on {shape}, or "
            f"nearly so. The highest degree that they can carry is {highest}. {advice}, add nodes "
            "elsewhere, or rescale the axes if their units differ."
        )
        self.highest = highest


class TupleChooser:
    """Chooses a tuple for any seed. `q` is None for Algorithm 2."""

    def __init__(self, nodes: Nodes, degree: int, q: int | None) -> None:
        self._nodes, self._q = nodes, q
        self._terms = basis(degree, nodes.dimensions)
        self._size = len(self._terms.degrees)
        larger = math.comb(degree + 1 + nodes.dimensions, degree + 1)
        self._wanted = min(nodes.count, larger if q is None else self._size + q)
        self._unisolvent: tuple[Indices, float] | None = None
        self._thinned: list[ThinnedNodes] | None = None
        self.last_candidates: Indices = np.empty(0, np.int64)  # of a single seed, to show them

    def every_seed(self) -> ChosenTuples:
        """Algorithm 1."""
        choice = self._in_tree_order(np.arange(self._nodes.count), "Choosing tuples")
        return choice.rows(distinct_rows(choice.tuples))

    def covering(self) -> ChosenTuples:
        """Algorithm 2. Tuples are chosen for a batch of seeds at once, and accepted in turn."""
        count = self._nodes.count
        covered, parts = np.zeros(count, bool), []
        batch = max(32, count // (3 * self._size))
        while len(waiting := np.flatnonzero(~covered)):
            checkpoint("Choosing tuples", 1 - len(waiting) / count)
            choice = self._in_tree_order(waiting[:batch])
            parts.append(choice.rows(_accept(choice.tuples, covered)))
        return ChosenTuples(*map(np.concatenate, zip(*parts, strict=True)))

    def _in_tree_order(self, seeds: Indices, stage: str = "") -> ChosenTuples:
        """As `for_seeds`, but neighbours take turns, and so find the tree in the cache."""
        order = np.argsort(self._nodes.ranks[seeds])
        return self.for_seeds(seeds[order], stage).rows(np.argsort(order))

    def for_seeds(self, seeds: Indices, stage: str = "") -> ChosenTuples:
        tuples, scores = np.empty((len(seeds), self._size), np.int32), np.full(len(seeds), -1.0)
        counts, crowded = np.empty(len(seeds), np.int64), np.zeros(len(seeds), bool)

        def attempt(rows: Indices, width: int, gather: Callable[[Indices], Indices]) -> None:
            def do_chunk(start: int, stop: int) -> None:
                part = rows[start:stop]
                groups = gather(part)
                picked, score = self._pick(groups, np.minimum(counts[part], groups.shape[1]))
                better = score > scores[part]
                tuples[part[better]], scores[part[better]] = picked[better], score[better]
                if len(seeds) == 1 and better[0]:
                    self.last_candidates = groups[0, : counts[0]]

            most = _ENTRIES_A_CHUNK // (max(width, 32) * self._size) + 1
            in_chunks(do_chunk, len(rows), min(most, max(len(rows) // CORES + 1, 16)), stage)

        def first_candidates(rows: Indices) -> Indices:
            if self._q is not None:
                counts[rows] = self._wanted
                return nearest(self._nodes, seeds[rows], self._wanted)[1]
            groups, counts[rows], crowded[rows] = self._in_cubes(seeds[rows])
            return groups

        attempt(np.arange(len(seeds)), self._wanted, first_candidates)
        widened = scores < _MIN_SCORE
        if widened.any():
            self._widen(seeds, scores, counts, attempt)
        return ChosenTuples(tuples, widened, crowded)

    def _widen(self, seeds: Indices, scores: Floats, counts: Indices, attempt: Callable) -> None:
        nodes = self._nodes
        unisolvent, best_possible = self._unisolvent_nodes()
        # A long, thin set has no better choice to offer than its own.
        goal = np.where(scores < _MIN_SCORE, min(_MIN_WIDENED_SCORE, 0.8 * best_possible), 0.0)
        most = min(nodes.count, max(_MOST_NEAREST, 4 * self._wanted))
        while len(rows := np.flatnonzero((scores < goal) & (counts < most))):
            counts[rows] = np.minimum(np.ceil(counts[rows] * _WIDENING), nodes.count)
            width = int(counts[rows].max())
            attempt(rows, width, lambda part, k=width: nearest(nodes, seeds[part], k)[1])
        if most == nodes.count or not (scores < goal).any():
            return
        width = max(4 * self._wanted, 60)
        counts[:] = nodes.count
        if self._thinned is None:
            self._thinned = list(thinned_sets(nodes, width))
        for thinned in self._thinned:
            rows = np.flatnonzero(scores < goal)
            attempt(rows, width, lambda part, among=thinned: among.around(seeds[part], width - 1))

        def with_unisolvent(part: Indices) -> Indices:
            near = nearest(nodes, seeds[part], self._wanted)[1]
            return np.column_stack([near, np.tile(unisolvent, (len(part), 1))])

        attempt(np.flatnonzero(scores < np.minimum(goal, _MIN_SCORE)), width, with_unisolvent)

    def _pick(self, groups: Indices, counts: Indices) -> tuple[Indices, Floats]:
        """Tuples and their scores: near 1/2 if sound, and near 0 if almost singular.

        The least pivot alone misses a tilted line, whose flatness is shared between two pivots.
        """
        tuples, pivots, growth = pick(self._nodes.unit, groups, counts, self._terms)
        degrees = np.arange(1, self._terms.degree + 1)
        least = np.minimum.reduceat(pivots, np.searchsorted(self._terms.degrees, degrees), axis=1)
        by_growth = growth ** (-1 / self._terms.degree)
        return tuples, np.minimum((least ** (1 / degrees)).min(axis=1), by_growth)

    def _in_cubes(self, seeds: Indices) -> tuple[Indices, Indices, NDArray[np.bool_]]:
        """The nodes in the first cube that holds enough, their number, and whether it was cut."""
        nodes, wanted = self._nodes, self._wanted
        volume = np.prod(np.maximum(nodes.upper - nodes.lower, 1e-12))
        half_side = (wanted * volume / nodes.count) ** (1 / nodes.dimensions) / 2
        distances, groups = nearest(nodes, seeds, wanted * 3 // 2 + 4, np.inf)
        tenths = np.ceil((distances[:, wanted - 1 : wanted] / half_side - 1) * 10 - 1e-9)
        reach = half_side * (1 + np.maximum(tenths, 0) / 10) * (1 + 1e-10)
        counts = (distances <= reach).sum(axis=1)
        full = np.flatnonzero(counts == groups.shape[1])
        if len(full):
            distances, more = nearest(nodes, seeds[full], _CUBE_CAP * wanted + 1, np.inf)
            groups = np.pad(groups, ((0, 0), (0, more.shape[1] - groups.shape[1])))
            groups[full], counts[full] = more, (distances <= reach[full]).sum(axis=1)
        return groups, np.minimum(counts, _CUBE_CAP * wanted), counts > _CUBE_CAP * wanted

    def _unisolvent_nodes(self) -> tuple[Indices, float]:
        """The best tuple of the whole set and its score. Refuses a set that has no sound one."""
        if self._unisolvent is not None:
            return self._unisolvent
        nodes, terms = self._nodes, self._terms
        # The Leja points of the parts' Leja points are as good as those of the whole.
        group, width = np.arange(nodes.count), max(256, 4 * self._size)
        while len(group) > width:
            checkpoint()
            parts = np.resize(group, (width, -(-len(group) // width))).T.copy()
            group = np.unique(pick(nodes.unit, parts, np.full(len(parts), width), terms)[0])
        groups = np.resize(group, (1, max(len(group), self._size))).astype(np.int64)
        counts = np.array([groups.shape[1]])
        pivots = pick(nodes.unit, groups, counts, terms)[1][0]
        if (lost := ~(pivots > max(1e-11, 100 * nodes.rounding))).any():
            highest = int(terms.degrees[lost.argmax()]) - 1
            raise NotUnisolventError(terms.degree, highest, nodes.dimensions)
        tuples, scores = self._pick(groups, counts)
        self._unisolvent = tuples[0].astype(np.int64), float(scores[0])
        return self._unisolvent


@kernel
def _accept(tuples: Indices, covered: NDArray[np.bool_]) -> Indices:
    accepted, count = np.empty(len(tuples), np.int64), 0
    for row in range(len(tuples)):
        if not covered[tuples[row, 0]]:
            accepted[count] = row
            count += 1
            for node in tuples[row]:
                covered[node] = True
    return accepted[:count]
