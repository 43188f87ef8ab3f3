"""Delaunay triangulation. `call_in_subprocess` runs this file, so it does not import `explorer`."""

import numpy as np
from scipy.spatial import Delaunay


def simplices(points: np.ndarray) -> np.ndarray:
    return Delaunay(points).simplices.astype(np.int32)
