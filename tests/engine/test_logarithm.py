import dataclasses

import numpy as np
import pytest

from explorer.data import generate
from explorer.engine import (
    METHODS,
    Classic,
    EnhancedTriangular,
    Kernel,
    ParameterError,
    cross_validate,
    tune,
)

BASE = generate("halton", 200)
SKEWED = dataclasses.replace(BASE, values=np.exp(5 * BASE.values), gradients=None)
TARGETS = np.random.default_rng(0).uniform(0.1, 0.9, (30, 2))


@pytest.mark.parametrize("kind", METHODS.values())
def test_it_is_the_exponential_of_the_fit_to_the_logarithms(kind):
    surface, inner = SKEWED.fit(kind(), log=True), kind().fit(BASE.points, np.log(SKEWED.values))
    np.testing.assert_allclose(surface(TARGETS), np.exp(inner(TARGETS)))
    np.testing.assert_allclose(surface.raster([0.3], [0.6]), [surface([[0.3, 0.6]])], rtol=1e-6)
    slopes = surface(TARGETS)[:, None] * inner.gradient(TARGETS)
    np.testing.assert_allclose(surface.gradient(TARGETS), slopes)
    assert surface.in_own_unit(surface.probe(TARGETS[0]).shares.sum()) == pytest.approx(
        surface(TARGETS[:1])[0]
    )
    if not inner.pieces_are_local:
        (levels,) = surface.constructions(0)
        so_far = levels.frame(levels.steps - 1).surface
        np.testing.assert_allclose(so_far(TARGETS), surface(TARGETS))


def test_given_gradients_are_transformed_too():
    plane = generate("halton", 50, "polynomial")
    values = np.exp(plane.values)
    data = dataclasses.replace(plane, values=values, gradients=plane.gradients * values[:, None])
    found = data.fit(EnhancedTriangular(), log=True)(TARGETS)
    np.testing.assert_allclose(found, np.exp(plane.truth(TARGETS)))


def test_uncertainty_is_that_of_samples_turned_back():
    noisy = generate("halton", 300, noise=0.3)
    inner = noisy.fit(Kernel())
    surface = dataclasses.replace(noisy, values=np.exp(noisy.values)).fit(Kernel(), log=True)
    draws = np.random.default_rng(0).normal(
        inner(TARGETS), inner.uncertainty(TARGETS), (50_000, 30)
    )
    np.testing.assert_allclose(surface.uncertainty(TARGETS), np.exp(draws).std(axis=0), rtol=0.03)


def test_errors_are_in_the_values_own_unit():
    score = cross_validate(Classic(), [[0], [1], [2]], [1, 5, 100], "loo", log=True)
    assert score.residuals[1] == pytest.approx(np.sqrt(1 * 100) - 5)
    result = tune(SKEWED.points, SKEWED.values, budget=1e-6, log=True)
    np.testing.assert_array_equal(result.score.observed, SKEWED.values[result.unseen])


def test_zeros_are_shifted_with_a_note_and_negatives_refused():
    values = np.where(SKEWED.values < 2, 0, SKEWED.values)
    surface = dataclasses.replace(SKEWED, values=values).fit(Classic(), log=True)
    assert f"ln(value + {values[values > 0].min() / 2:.3g})" in surface.notes[0]
    np.testing.assert_allclose(surface(SKEWED.points), values, atol=1e-12)
    with pytest.raises(ParameterError, match="1 of 3 values are negative, down to -99"):
        cross_validate(Classic(), [[0], [1], [2]], [1, -99, 0], 3, log=True)
