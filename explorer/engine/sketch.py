"""How an interpolant describes its insides, so that views can draw any method alike.

Positions and lengths are in the caller's coordinates. A layer's label is a legend entry of a few
words.
"""

from collections.abc import Callable, Collection
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from explorer.engine.arrays import Floats, Indices
from explorer.engine.field import Field

# Faint background; supporting detail; the thing to look at.
Role: TypeAlias = Literal["context", "detail", "selected"]


class Outlines(NamedTuple):
    """Groups of nodes (s, m), each drawn as its convex hull."""

    role: Role
    label: str
    groups: Indices


class Rings(NamedTuple):
    """Circles of `radii` (k,) about `centres` (k, d)."""

    role: Role
    label: str
    centres: Floats
    radii: Floats


class Boxes(NamedTuple):
    """Boxes along the axes, by their corners (k, d)."""

    role: Role
    label: str
    lower: Floats
    upper: Floats


class Marks(NamedTuple):
    """Highlighted nodes, optionally numbered from 1 in the order given."""

    role: Role
    label: str
    nodes: Indices
    numbered: bool = False
    seeded: bool = False  # the first is the seed, around which the others were picked


class NodeValues(NamedTuple):
    """A signed number at every node, drawn as colour."""

    label: str
    values: Floats
    limit: float | None = None  # fixes the colour scale at ±limit, to compare steps


Layer: TypeAlias = Outlines | Rings | Boxes | Marks | NodeValues


class Sketch(NamedTuple):
    """Layers, back to front, and a sentence that says what they show."""

    caption: str
    layers: tuple[Layer, ...]
    surface: Field | None = None  # the surface so far, where a construction builds one

    def extent(self, points: Floats, roles: Collection[Role]) -> Floats:
        """Places (k, d) whose box holds the layers of these roles. `points` are the nodes."""
        places = [points[:0]]
        for layer in self.layers:
            if isinstance(layer, NodeValues) or layer.role not in roles:
                continue
            if isinstance(layer, Rings):
                places += [layer.centres + sign * layer.radii[:, None] for sign in (-1, 1)]
            elif isinstance(layer, Boxes):
                places += [layer.lower, layer.upper]
            else:
                places.append(
                    points[layer.nodes if isinstance(layer, Marks) else layer.groups.ravel()]
                )
        return np.concatenate(places)


class Construction(NamedTuple):
    """A process that can be stepped through: `frame(k)` for k in `range(steps)`."""

    title: str
    steps: int
    frame: Callable[[int], Sketch]
    local: bool = False  # it happens around one piece, so a view should move in close


class BlendTerms(NamedTuple):
    """All that is needed to evaluate an inverse-distance blend elsewhere, for any mu.

    Positions are in the unit frame, `(x - origin) / scale`. Tuple j's polynomial is the sum over k
    of `coefficients[j, k]` times the product of `((x - centres[j]) / radii[j]) ** powers[k]`.
    """

    origin: Floats
    scale: float
    tuples: Indices
    powers: Indices
    centres: Floats
    radii: Floats
    coefficients: Floats
    log_shift: float | None = None  # if given, the surface is max(exp(blend) - log_shift, 0)


class Probe(NamedTuple):
    """The pieces that make up the value at one point, the most important first."""

    pieces: Indices
    weights: Floats
    local_values: Floats

    @property
    def shares(self) -> Floats:
        """These add up to the surface's value."""
        return self.weights * self.local_values
