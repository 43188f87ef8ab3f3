"""Benchmark of the delays that a visitor sees in Chromium, from input event to painted picture."""

import os
import subprocess
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser

from benchmarks.report import print_beside_release, timed
from explorer.engine.compiling.exercises import do_all as compile_everything
from tests.browser.driver import COMMAND, Visitor, chromium, serving

_STEPS = 9
_A_FIGURE = ".figures dd"  # The figures come after all four maps.
_QUIET_SECONDS = 12  # for a new server to load the other methods
# A repaint is asked for when the data arrive, so it has happened by the end of the next frame.
_STOPWATCH = Path(__file__).with_name("stopwatch.js").read_text(encoding="utf-8")

Row = tuple[str, str, str]


def time_steps(
    visitor: Visitor, act: Callable[[], object], steps: int = _STEPS
) -> tuple[float, float]:
    """Return the median milliseconds until the surface is painted, and until all maps are."""
    surface, everything = [], []
    for _ in range(steps):
        visitor.page.evaluate("window.times = {}")
        act()
        visitor.until("times['surface-image'] && times['weight-image']")  # first and last maps
        visitor.page.wait_for_timeout(1000)
        times = visitor.page.evaluate("times")
        surface.append(times["surface-image"] - times["start"])
        everything.append(max(times.values()) - times["start"])
    return median(surface), median(everything)


def ready(browser: Browser, url: str) -> Visitor:
    visitor = Visitor(browser, guard=False).open(url)
    visitor.page.locator(_A_FIGURE).first.wait_for()
    visitor.page.wait_for_timeout(_QUIET_SECONDS * 1000)
    visitor.page.evaluate(_STOPWATCH)
    return visitor


def nudge(visitor: Visitor, label: str) -> Callable[[], None]:
    visitor.slider(label).focus()
    return lambda: visitor.page.keyboard.press("ArrowRight")


def _visit(browser: Browser, url: str) -> tuple[float, float, float]:
    """Return the seconds until the surface, the controls and all maps appear, with no cache."""
    visitor = Visitor(browser, guard=False)
    surface = timed(lambda: visitor.open(url, controls=False))[0]
    controls = surface + timed(lambda: visitor.slider("Power mu").wait_for())[0]
    everything = controls + timed(lambda: visitor.until("drawn('weight')"))[0]
    visitor.context.close()
    return surface, controls, everything


def _generated(browser: Browser, checkout: Path) -> Iterator[Row]:
    started = time.perf_counter()
    with serving(cwd=checkout) as server:
        seconds = time.perf_counter() - started + _visit(browser, server.url)[0]
        yield "A second start, to a picture (one run)", f"{seconds:.1f} s", "12 s"
        visitor = ready(browser, server.url)
        surface, _ = time_steps(visitor, nudge(visitor, "Power mu"))
        yield "The first page: a step of mu, surface", f"{surface:.0f} ms", "150 ms"
        visitor.context.close()
        visitor = ready(browser, server.url + "?count=10000")
        surface, everything = time_steps(visitor, nudge(visitor, "Power mu"))
        yield "10,000 nodes: a step of mu, surface", f"{surface:.0f} ms", "200 ms"
        yield "10,000 nodes: a step of mu, all four maps", f"{everything:.0f} ms", "700 ms"
        visitor.context.close()
        visits = [_visit(browser, server.url) for _ in range(5)]
        surfaces, controls, all_maps = zip(*visits, strict=True)
        yield "A new visitor, to the surface", f"{median(surfaces):.1f} s", ""
        yield "A new visitor, to the controls", f"{median(controls):.1f} s", "2.5 s"
        yield "A new visitor, to all four maps", f"{median(all_maps):.1f} s", ""


def _stromboli(browser: Browser, checkout: Path, folder: Path) -> Iterator[Row]:
    with serving(folder.resolve() / "Stromboli_nodes", cwd=checkout) as server:
        url = server.url + "?method=multinode&linked=true"
        visitor = ready(browser, url)
        surface, _ = time_steps(visitor, nudge(visitor, "Power mu"))
        yield "Stromboli: a step of mu, surface", f"{surface:.0f} ms", "600 ms"
        visitor.open(url).page.locator(_A_FIGURE).first.wait_for()
        visitor.page.evaluate(_STOPWATCH)
        visitor.page.mouse.move(*visitor.spot(900, 900))
        surface, _ = time_steps(visitor, lambda: visitor.page.mouse.wheel(0, -150))
        yield "Stromboli: a zoom, surface", f"{surface:.0f} ms", "600 ms"
        visitor.press("Reset zoom")
        visitor.settle()
        surface, _ = time_steps(visitor, nudge(visitor, "Degree r"), 3)
        yield "Stromboli: r from 2 to 3, 4 and 5, surface", f"{surface:.0f} ms", "2,000 ms"
        visitor.context.close()


def _first_start(browser: Browser, checkout: Path) -> Iterator[Row]:
    visitor, started = Visitor(browser, guard=False), time.perf_counter()
    with (
        TemporaryDirectory() as empty,
        serving(
            compiled=False, cwd=checkout, env=os.environ | {"NUMBA_CACHE_DIR": empty}
        ) as server,
    ):
        visitor.page.goto(server.url)
        visitor.sees("being compiled")
        yield "A first start, to the progress bar", f"{time.perf_counter() - started:.1f} s", "10 s"
        visitor.page.wait_for_function("drawn('surface')", polling=200, timeout=300_000)
        yield "A first start, to a picture", f"{time.perf_counter() - started:.0f} s", "20 s"
        visitor.context.close()


def _rows(options: Namespace, checkout: Path) -> Iterator[Row]:
    compile_checkout(checkout)
    ask = partial(subprocess.run, (*COMMAND, "--help"), capture_output=True, cwd=checkout)
    yield "`--help`", f"{median(timed(ask)[0] for _ in range(5)):.2f} s", "0.5 s"
    with chromium() as browser:
        yield from _first_start(browser, checkout)
        time.sleep(1)  # for the first server's compiler to notice that it has gone
        yield from _generated(browser, checkout)
        if options.stromboli:
            yield from _stromboli(browser, checkout, options.stromboli)


def compile_checkout(checkout: Path) -> None:
    """Fill the checkout's cache of compiled code, so that no later server has to compile."""
    compile_everything()
    with serving(cwd=checkout):  # A release compiles every method before it lets anyone in.
        pass


def run(options: Namespace) -> None:
    print_beside_release("Delay", partial(_rows, options), options.release)
