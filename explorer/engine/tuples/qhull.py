"""Run as a script by `call_in_subprocess`, so it imports nothing of ours."""

import numpy as np
from scipy.spatial import Delaunay


def simplices(points: np.ndarray) -> np.ndarray:
    return Delaunay(points).simplices.astype(np.int32)
