"""A made-up soil survey, with a site boundary and validation points, for tests of finished maps."""

import json

import numpy as np
import pandas as pd

CORNER = np.array([180_000.0, 330_000.0])
# Left, right, bottom and top, in metres from the corner. The hole lies inside the field.
FIELD, HOLE, ISLAND = (200, 1800, 200, 2800), (800, 1200, 1000, 1400), (2200, 2800, 400, 1000)
EXTENT = (180_000, 183_000, 330_000, 333_000)


def samples(count=120, seed=0):
    unit = np.random.default_rng(seed).random((count, 2))
    x, y = (CORNER + 3000 * unit).round().T
    hot_spot = np.exp(-((unit - (0.35, 0.7)) ** 2).sum(axis=1) / 0.03)
    return pd.DataFrame(
        {
            "station": [f"S{k}" for k in range(count)],
            "x": x,
            "y": y,
            "zinc": (150 + 1400 * hot_spot + 100 * unit[:, 0]).round(),
            "copper": (20 + 60 * unit[:, 0] * unit[:, 1]).round(1),
        }
    )


def as_csv(frame):
    return frame.to_csv(index=False).encode()


def ring(left, right, bottom, top):
    corners = [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]
    return (CORNER + corners).tolist()


SITE = {"type": "MultiPolygon", "coordinates": [[ring(*FIELD), ring(*HOLE)], [ring(*ISLAND)]]}
SITE_FILE = json.dumps({"type": "Feature", "properties": {}, "geometry": SITE}).encode()


def is_in_site(x, y):
    """The plain formula for the boundary, which needs no geometry library."""

    def within(left, right, bottom, top):
        east, north = x - CORNER[0], y - CORNER[1]
        return (east >= left) & (east <= right) & (north >= bottom) & (north <= top)

    return (within(*FIELD) & ~within(*HOLE)) | within(*ISLAND)


def write_files(folder):
    (folder / "soil.csv").write_bytes(as_csv(samples()))
    (folder / "check.csv").write_bytes(as_csv(samples(40, seed=1)))
    (folder / "site.geojson").write_bytes(SITE_FILE)
