"""A load test with many simulated visitors on one local server."""

import asyncio
import json
import os
import signal
import sys
import time
from argparse import Namespace
from collections.abc import AsyncIterator, Callable
from itertools import pairwise

import numpy as np
import psutil

from benchmarks.report import print_table
from benchmarks.student import Student
from explorer.data import generate
from explorer.engine import Multinode
from explorer.engine.compiling.exercises import do_all as compile_everything
from tests.browser.driver import Server, serving

_COMMAND = (sys.executable, "-m", "benchmarks.watched_server", "--no-browser", "--port", "0")
_CLASS, _HALL, _NODES, _LESSON_SECONDS = 20, 50, 1000, 60
_VISITS = (1, 200, 600, 1000)
_PAUSE_SECONDS = (1.0, 3.0)  # between an answer and the next move
_MILLION = "?count=1000000&r=6&seed={}"

Rows = AsyncIterator[tuple[str, str]]


async def _state(server: Server) -> dict[str, int]:
    reports = server.log.read_text().count('{"rasters"')
    server.process.send_signal(signal.SIGUSR1)
    while len(lines := server.log.read_text().split('{"rasters"')[1:]) == reports:
        await asyncio.sleep(0.1)
    return json.loads('{"rasters"' + lines[-1].splitlines()[0])


async def _join(server: Server, query: str) -> Student:
    student = await Student().join(server.url, query)
    await student.sees_figures()
    return student


async def _move_sliders(student: Student, seed: int, seconds: float) -> list[tuple[float, bool]]:
    """Move sliders at random. Return each move's delay and whether the right surface came back."""
    random, method, moves = np.random.default_rng(seed), Multinode(), []
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        await asyncio.sleep(random.uniform(*_PAUSE_SECONDS))
        if random.random() < 0.8:
            method = method.replace(mu=random.uniform(1.5, 8))
            delay = await student.slide("Power mu", method.mu)
        else:
            method = method.replace(r=method.r % 4 + 1)
            delay = await student.slide("Degree r", method.r)
        moves.append((delay, method, student.answers[-1]))
    own = generate(count=_NODES, seed=seed, noise=0.1)
    return [
        (delay, abs(own.fit(method)([answer.place])[0] - answer.value) < 0.51 * answer.unit)
        for delay, method, answer in moves
    ]


def _delays(moves: list[tuple[float, bool]]) -> str:
    middle, high = np.percentile([delay for delay, _ in moves], (50, 95))
    return f"median {middle:.2f} s, 95th percentile {high:.2f} s"


def _own_data(seed: int) -> str:
    return f"?count={_NODES}&noise=0.1&seed={seed}"


async def _arrival(server: Server) -> Rows:
    started = time.monotonic()

    async def arrive() -> tuple[Student, float]:
        student = await Student().join(server.url, "")
        await student.sees_surface()
        return student, time.monotonic() - started

    students, seconds = zip(*await asyncio.gather(*(arrive() for _ in range(_CLASS))), strict=True)
    yield "20 arrive at once: the last has surface and controls", f"{max(seconds):.1f} s"
    await asyncio.gather(*(each.sees_figures() for each in students))
    yield "The last has all four maps and the figures", f"{time.monotonic() - started:.1f} s"
    for each in students:
        each.leave()


async def _lesson(server: Server) -> Rows:
    for size in (_CLASS, _HALL):
        students = [await _join(server, _own_data(seed)) for seed in range(size)]
        work = (_move_sliders(each, seed, _LESSON_SECONDS) for seed, each in enumerate(students))
        moves = [move for own in await asyncio.gather(*work) for move in own]
        yield f"{size} seated: {len(moves):,} moves in a minute", _delays(moves)
        yield "Answers that were not the visitor's own", str(sum(not own for _, own in moves))
        yield "Errors shown", str(sum(len(each.errors) for each in students))
        for each in students:
            each.leave()


async def _sharing(server: Server) -> Rows:
    students = await asyncio.gather(*(_join(server, "?count=20000") for _ in range(_CLASS)))
    counts = []
    for group, mu in ((students[:1], 2.5), (students[1:], 3.5)):
        before = (await _state(server))["rasters"]
        await asyncio.gather(*(each.slide("Power mu", mu) for each in group))
        await asyncio.sleep(8)
        counts.append((await _state(server))["rasters"] - before)
    yield "Rasters computed for a move by 1 visitor, and by 19", f"{counts[0]} and {counts[1]}"
    for each in students:
        each.leave()


async def _beside_heavy_job(server: Server) -> Rows:
    process = psutil.Process(server.process.pid)
    for seed, (name, query) in enumerate(
        (("a fit of a million nodes", _MILLION), ("`tune`", "?tab=tune&count=50000&seed={}"))
    ):
        student = await _join(server, _own_data(seed))
        heavy_user = await Student().join(server.url, query.format(seed))
        if "tune" in query:
            await heavy_user.press("Tune everything")
        yield f"Moves beside {name}", _delays(await _move_sliders(student, seed, 15))
        student.leave()
        assert process.cpu_percent(1) > 80, "the long work ended too soon to be cancelled"
        heavy_user.leave()
        left = time.monotonic()
        await asyncio.sleep(0.05)
        while process.cpu_percent(0.25) > 30:
            pass
        yield "Its tab closes: the server is idle after", f"{time.monotonic() - left:.1f} s"


async def _memory_growth(server: Server) -> Rows:
    process, sizes = psutil.Process(server.process.pid), []
    for first, last in pairwise((0, *_VISITS)):
        for seed in range(first, last):
            (await _join(server, f"?count=5000&seed={seed}")).leave()
        await asyncio.sleep(12)  # for the last sessions to end
        sizes.append(f"{process.memory_info().rss / 1e6:.0f}")
    state = await _state(server)
    yield f"Resident MB after {_VISITS} visits", ", ".join(sizes)
    yield (
        "Cached MB then, and the bound",
        f"{state['cached'] / 1e6:.0f}, {state['bound'] / 1e6:.0f}",
    )
    yield "Visitors still in memory", str(state["sessions"])


async def _run(server: Server, *scenarios: Callable[[Server], Rows]) -> list[tuple[str, str]]:
    await asyncio.sleep(12)  # for the server to load the other methods
    rows = [row for scenario in scenarios async for row in scenario(server)]
    return [*rows, ("Faults in the server's log", str(server.log.read_text().count("Traceback")))]


def run(options: Namespace) -> None:
    compile_everything()
    with serving(command=_COMMAND) as server:
        print_table(
            ("A class", ""),
            asyncio.run(_run(server, _arrival, _lesson, _sharing, _beside_heavy_job)),
        )
    with serving(command=_COMMAND, env=os.environ | {"SHEPARD_CACHE_MB": "100"}) as server:
        print_table(("With `SHEPARD_CACHE_MB=100`", ""), asyncio.run(_run(server, _memory_growth)))
