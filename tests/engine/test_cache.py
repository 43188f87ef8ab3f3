import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from explorer.data.synthetic.generators import generate
from explorer.engine import Classic, Multinode, Triangular
from explorer.engine.runtime.cache import CACHE, Cache
from explorer.engine.runtime.jobs import Cancelled, Job


@pytest.mark.parametrize("kind", [Multinode, Triangular])
def test_stages_are_reused(kind):
    data = generate("halton", 200)
    CACHE.clear()
    first = kind(mu=2).fit(data.points, data.values)
    assert kind(mu=2).fit(data.points.copy(), list(data.values)) is first
    kind(mu=3).fit(data.points, data.values)
    assert (CACHE.computed["tuples"], CACHE.computed["polynomials"]) == (1, 1)
    kind(mu=3).fit(data.points, data.values + 1)
    assert (CACHE.computed["tuples"], CACHE.computed["polynomials"]) == (1, 2)


def test_later_changes_to_the_input_do_not_reach_a_fit():
    points, values = np.eye(2), np.array([1.0, 3.0])
    surface = Classic().fit(points, values)
    values[:] = 7
    assert surface([[0, 0]])[0] == 2
    assert Classic().fit(points, values)([[0, 0]])[0] == 7


def test_the_least_recently_used_goes_first_and_the_bound_holds():
    cache = Cache(350_000)
    for key in "abcad":
        cache.get("stage", key, lambda: np.zeros(12_500))
        assert cache.bytes <= cache.max_bytes
    assert len(cache.get("stage", "a", list)) == 12_500
    assert cache.get("stage", "b", list) == []


def test_identical_requests_share_one_computation():
    cache = Cache(10**6)

    def slow():
        time.sleep(0.1)
        return object()

    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda _: cache.get("stage", 1, slow), range(8)))
    assert len(set(results)) == cache.computed["stage"] == 1


def test_a_waiting_caller_takes_over_from_a_cancelled_one():
    cache, started = Cache(10**6), threading.Event()

    def abandoned():
        started.set()
        time.sleep(0.1)
        raise Cancelled

    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(cache.get, "stage", 1, abandoned)
        started.wait()
        assert cache.get("stage", 1, lambda: "mine") == "mine"
    assert isinstance(first.exception(), Cancelled)


def test_threads_get_what_one_thread_gets():
    data, x = generate("uniform", 2000), np.linspace(0, 1, 90)
    methods = [Multinode(r=r, mu=mu) for r in (1, 3) for mu in (1.5, 4)] * 2
    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(lambda method: data.fit(method).raster(x, x), methods))
    CACHE.clear()
    for method, raster in zip(methods, together, strict=True):
        np.testing.assert_array_equal(raster, data.fit(method).raster(x, x))


def test_a_cancelled_job_stops_a_fit():
    job = Job()
    job.cancel()
    with job.running(), pytest.raises(Cancelled):
        generate("uniform", 500, seed=77).fit(Multinode())


def test_work_done_afresh_reuses_nothing_from_outside():
    cache = Cache(10**6)
    cache.get("stage", 1, lambda: "old")
    with cache.afresh():
        assert cache.get("stage", 1, lambda: "new") == "new"
    assert cache.get("stage", 1, lambda: "newer") == "old"
