"""Made-up thin sets for the accuracy benchmark: layered ones, and a valley without layers."""

from typing import NamedTuple

import numpy as np

from explorer.engine.arrays import Floats, Indices

_WAVES = 300


class ThinSet(NamedTuple):
    name: str
    points: Floats
    values: Floats
    groups: Indices  # Nodes with the same number are held out together.


def _random_field(points: Floats, lengths: tuple[float, ...], seed: int) -> Floats:
    """Return a sum of random waves, whose correlation is close to Matérn's with smoothness 3/2."""
    random = np.random.default_rng(seed)
    rates = random.standard_normal((_WAVES, len(lengths)))
    rates /= np.sqrt(random.chisquare(3, (_WAVES, 1)) / 3)
    phases = (points / lengths) @ rates.T + random.uniform(0, 2 * np.pi, _WAVES)
    return np.cos(phases).sum(axis=1) * np.sqrt(2 / _WAVES)


def _profiles(tops: Floats, depths: Floats) -> tuple[Floats, Indices]:
    """Return the same depths under each place, and the number of each point's profile."""
    profiles = np.arange(len(tops)).repeat(len(depths))
    return np.column_stack([tops[profiles], np.tile(depths, len(tops))]), profiles


def thin_sets() -> list[ThinSet]:
    random = np.random.default_rng(0)

    def noise(points: Floats, size: float) -> Floats:
        return size * random.standard_normal(len(points))

    # In kilometres: warm water lies over cold water, and the boundary between them undulates.
    ocean, casts = _profiles(random.uniform(0, 2000, (30, 1)), 3 * np.linspace(0.05, 1, 18) ** 2)
    thermocline = 0.7 + 0.2 * _random_field(ocean[:, :1], (500,), 1)
    warmth = 12 - 9 * np.tanh((ocean[:, 1] - thermocline) / 0.4)
    warmth += 0.5 * _random_field(ocean, (300, 0.3), 2) + noise(ocean, 0.05)

    transect, pits = _profiles(random.uniform(0, 600, (25, 1)), np.linspace(0, 2, 12))
    clay = _random_field(transect, (120, 0.5), 3) + noise(transect, 0.1)

    site, holes = _profiles(random.uniform(0, 1000, (30, 2)), np.linspace(0, 30, 15))
    grade = _random_field(site, (400, 400, 4), 4) + noise(site, 0.1)

    logged, wells = _profiles(random.uniform(0, 500, (15, 2)), np.linspace(0, 20, 39))
    dipping = logged + np.outer(logged[:, 0], (0, 0, 0.004))
    porosity = _random_field(dipping, (400, 250, 3), 5) + noise(logged, 0.2)

    valley = random.random((400, 2)) * (12_000, 500)
    heights = _random_field(valley, (400, 400), 6) + noise(valley, 0.1)
    return [
        ThinSet("Ocean section, 2-D", ocean, warmth, casts),
        ThinSet("Soil transect, 2-D", transect, clay, pits),
        ThinSet("Boreholes, 3-D", site, grade, holes),
        ThinSet("Dense logs in dipping layers, 3-D", logged, porosity, wells),
        ThinSet("Narrow valley, 2-D", valley, heights, np.arange(len(valley))),
    ]
