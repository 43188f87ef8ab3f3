"""Work survives a lost connection, and little goes over the wire."""

import os
from contextlib import contextmanager

import numpy as np
import pytest

from explorer.data import generate
from explorer.engine import Multinode
from tests.browser.driver import Visitor, serving


def survey(count=60):
    data = generate(count=count)
    rows = np.column_stack([data.points, data.values]).round(7)
    return ("x,y,head\n" + "".join(f"{x},{y},{v}\n" for x, y, v in rows)).encode()


@contextmanager
def on_a_bad_network(browser):
    visitor = Visitor(browser, guard=False)
    yield visitor
    visitor.context.close()
    assert [fault for fault in visitor.faults if "Failed to load resource" not in fault] == []


def do_some_work(visitor, url):
    visitor.open(url + "?method=classic&mu=3&tool=edit").upload("Open file…", "w.csv", survey())
    visitor.press("Done")
    visitor.until("model('surface-nodes').data.x.length == 60")
    visitor.press("Leave out")
    visitor.until("model('surface-nodes').data.x.length == 59")
    return visitor.settle()


def comes_back(visitor, picture):
    visitor.until(f"!window.isOld && picture('surface') == '{picture}'")
    visitor.sees("Take back all 1")
    assert visitor.page.get_by_role("alert").filter(visible=True).count() == 0


@pytest.mark.parametrize("silently", [False, True])
def test_a_dropped_page_says_so_and_comes_back(browser, relay, server, silently):
    relay.connect(server.url)
    with on_a_bad_network(browser) as visitor:
        picture = do_some_work(visitor, relay.url)
        visitor.page.evaluate("window.isOld = true")
        relay.drop(silently)
        visitor.sees("This page is offline")
        relay.connect(server.url)
        comes_back(visitor, picture)
        with visitor.changing():
            visitor.slider("Power mu").press("ArrowRight")


@pytest.mark.skipif(not hasattr(os, "fork"), reason="--processes needs fork")
def test_work_outlives_the_server_and_reaches_nobody_else(browser, relay):
    with on_a_bad_network(browser) as visitor:
        with serving("--allow-origin", relay.origin) as first:
            relay.connect(first.url)
            picture = do_some_work(visitor, relay.url)
            visitor.page.evaluate("window.isOld = true")
        visitor.sees("This page is offline")
        with serving("--allow-origin", relay.origin, "--processes", 2) as second:
            relay.connect(second.url)
            comes_back(visitor, picture)
            visitor.press("Learn", "tab")
            visitor.until("location.search.includes('tab=learn')")
            visitor.sees("How much rain fell")
            visitor.page.reload()
            visitor.sees("How much rain fell")
            visitor.press("Explore", "tab")
            comes_back(visitor, picture)
            visitor.until("location.search.includes('data=own')")
            other_tab = visitor.context.new_page()
            other_tab.goto(visitor.page.url)
            other_tab.get_by_text("cannot carry").wait_for()


def test_a_duplicated_tab_leaves_the_originals_work_alone(visitor, url):
    picture = do_some_work(visitor, url)
    with visitor.page.expect_popup() as opened:
        visitor.page.evaluate("void window.open(location.href)")
    opened.value.get_by_text("Take back all 1").wait_for()
    keys = "Object.values(sessionStorage).join()"
    opened.value.wait_for_function(f"{keys} != '{visitor.page.evaluate(keys)}'")
    opened.value.close()
    visitor.page.reload()
    comes_back(visitor, picture)


def test_points_that_cannot_be_kept_are_not_left_without_a_question(visitor, url):
    visitor.page.add_init_script("indexedDB.open = () => { throw new Error('storage is off') }")
    do_some_work(visitor, url)
    with visitor.page.expect_event("dialog") as asked:
        visitor.page.evaluate("setTimeout(() => location.reload())")
    assert asked.value.type == "beforeunload"
    visitor.sees("Take back all 1")
    visitor.faults.remove("")


def test_a_visit_and_a_step_are_light_and_the_raster_is_right(browser, relay, server):
    relay.connect(server.url)

    def cost(action):
        before = relay.received
        action()
        visitor.sees("Computing time")
        visitor.settle("weight")
        return relay.received - before

    with on_a_bad_network(browser) as visitor:
        assert cost(lambda: visitor.open(relay.url)) < 2_500_000
        assert cost(lambda: visitor.open(relay.url)) < 400_000
        assert 20_000 < cost(lambda: visitor.slider("Power mu").press("ArrowRight")) < 200_000
        shape, shown = visitor.page.evaluate("[raster('surface').shape, [...raster('surface')]]")
        x, y = ((np.arange(cells) + 0.5) / cells for cells in shape[::-1])
        exact = generate().fit(Multinode(mu=4.1)).raster(x, y).to_numpy()
        assert np.abs(np.reshape(shown, shape) - exact).max() < 0.000501


def test_a_newcomer_waits_for_room(browser):
    with (
        serving(env=os.environ | {"SHEPARD_MAX_VISITORS": "1"}) as server,
        on_a_bad_network(browser) as newcomer,
    ):
        with on_a_bad_network(browser) as first:
            first.open(server.url)
            assert newcomer.page.goto(server.url + "?count=50").status == 503
            newcomer.sees("too many people are using this server")
        newcomer.until("model('surface-nodes')?.data.x.length == 50")
