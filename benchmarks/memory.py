"""The server's memory over a thousand visits, each of which fits its own nodes."""

import asyncio
import os
from argparse import Namespace
from itertools import pairwise

import psutil

from benchmarks.classroom import WATCHED_SERVER, Rows, join, run_scenarios, server_state
from benchmarks.report import print_table
from explorer.engine.compiling.exercises import do_all as compile_everything
from tests.browser.driver import Server, serving

_VISITS = (1, 200, 600, 1000)


async def _memory_growth(server: Server) -> Rows:
    process, sizes = psutil.Process(server.process.pid), []
    for first, last in pairwise((0, *_VISITS)):
        for seed in range(first, last):
            (await join(server, f"?count=5000&seed={seed}")).leave()
        await asyncio.sleep(12)  # for the last sessions to end
        sizes.append(f"{process.memory_info().rss / 1e6:.0f}")
    state = await server_state(server)
    yield f"Resident MB after {_VISITS} visits", ", ".join(sizes)
    yield (
        "Cached MB then, and the bound",
        f"{state['cached'] / 1e6:.0f}, {state['bound'] / 1e6:.0f}",
    )
    yield "Visitors still in memory", str(state["sessions"])


def run(options: Namespace) -> None:
    compile_everything()
    with serving(command=WATCHED_SERVER, env=os.environ | {"SHEPARD_CACHE_MB": "100"}) as server:
        rows = asyncio.run(run_scenarios(server, _memory_growth))
    print_table(("With `SHEPARD_CACHE_MB=100`", ""), rows)
