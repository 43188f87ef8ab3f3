"""A caller's changes reach the next fit of their own data, and nobody else's."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from explorer.dashboard import explore
from explorer.data import generate, load_example
from explorer.engine import METHODS, Classic, Kernel, NonFiniteError, ShapeError
from explorer.engine.runtime.cache import CACHE

TARGETS = np.array([[0.2, 0.7], [0.9, 0.3]])


@pytest.mark.parametrize("log", [False, True])
def test_changed_values_give_a_changed_surface(log):
    data = generate(count=50)
    first = data.fit(Classic(), log=log)
    before = first(TARGETS)
    data.values *= 3
    np.testing.assert_allclose(data.fit(Classic(), log=log)(TARGETS), 3 * before)
    data.values[:] = 2
    np.testing.assert_allclose(data.fit(Classic(), log=log)(TARGETS), 2)
    np.testing.assert_array_equal(first.origin.values, generate(count=50).values)


def test_moved_points_are_projected_again():
    stations = load_example("temperature")
    before = stations.plane_points[0].copy()
    stations.points[0, 1] += 1
    assert stations.plane_points[0, 1] - before[1] == pytest.approx(111, abs=8)


def test_changes_survive_leaving_out_more_nodes():
    data = generate(count=20).without([0])
    data.values *= 3
    np.testing.assert_allclose(data.without([0]).values, 3 * generate(count=20).values[2:])


def test_examples_and_views_hand_out_copies():
    before = load_example("nag").values.copy()
    load_example("nag").values[:] = 0
    np.testing.assert_array_equal(load_example("nag").values, before)
    explore().points.values[:] = 0
    np.testing.assert_array_equal(explore().points.values, generate().values)


@pytest.mark.parametrize("key", METHODS)
def test_no_array_of_a_fit_can_change_the_next_callers_fit(key):
    def arrays():
        fit = METHODS[key]().fit(data.points, data.values, data.gradients)
        own = [fit(TARGETS), *fit.samples, fit.tuples, fit.piece_nodes(0), *fit.probe(TARGETS[0])]
        return [each for each in own if each is not None]

    data = generate(count=60)
    CACHE.clear()
    before = [each.copy() for each in arrays()]
    for each in arrays():
        if each.flags.writeable:
            each[...] = 1
    np.testing.assert_equal(arrays(), before)


def test_a_fits_origin_is_the_set_that_was_fitted():
    data = generate(count=30)
    left_out, subset = data.without([4]), data.subset(np.delete(np.arange(30), 4))
    named = replace(subset, row_names=np.array(["W"] * 29, object), rows=np.arange(1, 30))
    origins = [each.fit(Classic()).origin for each in (left_out, subset, named)]
    assert [each.left_out for each in origins] == [(4,), (), ()]
    assert [each.node_name(4) for each in origins] == ["node 5", "node 4", "W (row 5)"]


@pytest.mark.parametrize(
    ("nodes", "targets", "count"),
    [
        ("M8[D]", np.array(["1970-01-03T12:00"], "M8[s]"), 2.5),
        ("M8[D]", np.array(["1970-01-03T12:00"], "M8[ns]"), 2.5),
        ("M8[h]", np.array(["1970-01-02"], "M8[D]"), 24),
        ("M8[M]", np.array(["1970-02-15"], "M8[D]"), 1.5),
        ("m8[m]", np.array([90], "m8[s]"), 1.5),
    ],
)
def test_times_are_converted_to_the_nodes_unit(nodes, targets, count):
    steps, values = np.arange(40)[:, None], np.sin(np.arange(40) / 3)
    timed, plain = (Kernel().fit(each, values) for each in (steps.astype(nodes), steps))
    assert timed(targets[:, None]) == pytest.approx(plain([[count]]))
    assert timed.uncertainty(targets[:, None]) == pytest.approx(plain.uncertainty([[count]]))
    assert timed.probe(targets).shares.sum() == pytest.approx(plain([[count]])[0])


def test_times_that_cannot_be_matched_are_not_taken_in_silence():
    days = np.arange(5).astype("M8[D]")[:, None]
    fit = Classic().fit(days, np.arange(5))
    with pytest.raises(ShapeError, match="timedelta64"):
        fit(np.array([[1]], "m8[D]"))
    with pytest.raises(NonFiniteError):
        Classic().fit(np.array([["NaT"], ["2020"]], "M8[D]"), [1, 2])
    with pytest.warns(UserWarning, match="plain numbers"):
        Classic().fit(days.astype(float), np.arange(5))(days)


@pytest.mark.parametrize("from_a_frame", [True, False])
def test_a_dataframe_of_targets_is_matched_by_name(from_a_frame):
    data = generate(count=50)
    nodes = pd.DataFrame(data.points, columns=["x", "y"])
    fit = Classic().fit(nodes, data.values) if from_a_frame else data.fit(Classic())
    swapped = pd.DataFrame({"Y": TARGETS[:, 1], "x": TARGETS[:, 0]})
    for field in (fit, fit.gradient, fit.weight(3), fit.cardinal(3)):
        np.testing.assert_array_equal(field(swapped), field(TARGETS))
    assert fit.node_at(swapped.iloc[0]) == fit.node_at(TARGETS[0])
    np.testing.assert_array_equal(fit(pd.DataFrame(TARGETS)), fit(TARGETS))  # no names to go by
    with pytest.raises(ShapeError, match="do not match"):
        fit(pd.DataFrame(TARGETS, columns=["y", "east"]))
