"""Benchmark of the first page through a local relay, at 5 Mbit/s with a round trip of 40 ms."""

from argparse import Namespace
from collections.abc import Callable, Iterator

from playwright.sync_api import Browser

from benchmarks.browser import Row, nudge, ready, time_steps
from benchmarks.report import Result, print_table, timed
from explorer.engine.compiling.exercises import do_all as compile_everything
from tests.browser.driver import Visitor, chromium, serving
from tests.browser.relay import Relay

_STEPS, _DRAG_STEPS = 9, 50


def _rows(browser: Browser, relay: Relay) -> Iterator[Row]:
    def received(work: Callable[[], Result]) -> tuple[float, Result]:
        before, result = relay.received, work()
        return relay.received - before, result

    visitor = ready(browser, relay.url)
    size, (surface, everything) = received(
        lambda: time_steps(visitor, nudge(visitor, "Power mu"), _STEPS)
    )
    yield "A step of mu, all four maps", f"{size / _STEPS / 1000:.0f} kB", "200 kB"
    yield "A step of mu: to the surface", f"{surface:.0f} ms", "500 ms"
    yield "A step of mu: to all four maps", f"{everything:.0f} ms", ""
    for _ in range(_DRAG_STEPS):
        visitor.page.keyboard.press("ArrowRight")
        visitor.page.wait_for_timeout(40)
    visitor.page.wait_for_timeout(5000)
    lag = visitor.page.evaluate("times['surface-image'] - times.start")
    yield f"{_DRAG_STEPS} steps in a row: from the last to its surface", f"{lag:.0f} ms", ""
    visitor.context.close()

    newcomer = Visitor(browser, guard=False)

    def visit() -> float:
        seconds = timed(lambda: newcomer.open(relay.url))[0]
        newcomer.sees("Computing time")
        newcomer.settle("weight")
        return seconds

    for name, aim in (("A first visit", "2.5 MB"), ("The next", "")):
        size, seconds = received(visit)
        yield f"{name}, to picture and controls", f"{size / 1e6:.2f} MB, {seconds:.1f} s", aim
    newcomer.context.close()


def run(options: Namespace) -> None:
    compile_everything()
    with (
        Relay(rate=5e6, delay=0.04) as relay,
        serving("--allow-origin", relay.origin) as server,
        chromium() as browser,
    ):
        relay.connect(server.url)
        print_table(("At 5 Mbit/s", "Measured", "Aim"), _rows(browser, relay))
