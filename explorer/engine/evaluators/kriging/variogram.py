"""The variogram: how much two values differ, against the distance between their nodes."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from explorer.engine.arrays import Floats, Indices
from explorer.engine.evaluators.kriging.likelihood import MaternModel
from explorer.engine.geometry.nodes import Samples
from explorer.engine.sketch import Variogram

_CLASSES, _CURVE_POINTS = 15, 200
_MOST_PAIRED = 600  # Up to this many nodes, every pair counts.
_MEASURED_PATCHES = 200


class _Pairs(NamedTuple):
    distances: Floats
    differences: Floats


def variogram_of(samples: Samples, model: MaternModel, sill: float, patches: Indices) -> Variogram:
    """Return Matheron's estimate and the model, over the distances that occur within a patch."""
    nodes = samples.nodes
    places = nodes.unit @ model.metric(nodes.dimensions).T
    some = patches[:: len(patches) // _MEASURED_PATCHES + 1]
    patch_width = np.median(np.linalg.norm(np.ptp(places[some], axis=1), axis=1))
    # Beyond half the data's width, only pairs from opposite edges would be left.
    reach = min(patch_width, np.linalg.norm(np.ptp(places, axis=0)) / 2) or 1.0
    order = nodes.order_by_position
    distances, differences = _pairs_within(places[order], samples.values[order], reach)
    classes = np.minimum((distances * _CLASSES / reach).astype(int), _CLASSES - 1)
    filled, classes, counts = np.unique(classes, return_inverse=True, return_counts=True)
    along = np.linspace(0, reach, _CURVE_POINTS)
    return Variogram(
        np.bincount(classes, distances, len(filled)) / counts * nodes.scale,
        np.bincount(classes, differences**2 / 2, len(filled)) / counts,
        counts,
        np.column_stack([along * nodes.scale, sill * (model.nugget + 1 - model.decay(along))]),
        model.length * nodes.scale,
        sill * model.nugget,
        is_stretched=bool(model.strain or model.scales),
    )


def _pairs_within(places: Floats, values: Floats, reach: float) -> _Pairs:
    """Pair some nodes with their nearest neighbours, and count each pair once."""
    count = min(len(places), _MOST_PAIRED)
    firsts = np.arange(count) * len(places) // count
    tree = cKDTree(places, balanced_tree=False)
    distances, seconds = tree.query(
        places[firsts], np.arange(count) + 1, distance_upper_bound=reach
    )
    rows, columns = np.nonzero(np.isfinite(distances) & (distances > 0))
    ends = np.sort([firsts[rows], seconds[rows, columns]], axis=0)
    kept = np.unique(ends[0] * len(places) + ends[1], return_index=True)[1]
    return _Pairs(distances[rows, columns][kept], values[ends[0, kept]] - values[ends[1, kept]])
