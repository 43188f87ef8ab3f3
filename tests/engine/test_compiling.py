"""A server waits for kernels that another process compiles, and does not compile them itself."""

import subprocess
import sys
import threading

import numba
import pytest

from explorer.engine.compiling.compiler import Compiler, NotCompiled, without_compiling
from explorer.engine.runtime.jobs import Cancelled, Job


def new_kernel(module="explorer.engine.example"):
    def double(x):
        return 2 * x

    double.__module__ = module
    return numba.njit(double)


def test_only_our_own_kernels_are_refused():
    with pytest.raises(NotCompiled):
        without_compiling(lambda: new_kernel()(1))
    assert without_compiling(lambda: new_kernel(__name__)(1)) == 2


def test_work_that_lacks_a_kernel_shows_progress_until_the_compiler_has_finished():
    compiler, job, kernel = Compiler(), Job(), new_kernel()
    compiler.is_busy, seen = True, []

    def finish():
        while not job.stage:
            pass
        seen.append((job.stage, len(kernel.signatures)))
        compiler.is_busy = False

    threading.Thread(target=finish, daemon=True).start()
    with job.running():
        assert compiler.when_compiled(lambda: kernel(4)) == 8
    assert seen == [("Compiling, which is needed only once", 0)]


def test_waiting_for_the_compiler_can_be_cancelled():
    compiler, job = Compiler(), Job()
    compiler.is_busy = job.cancelled = True
    with job.running(), pytest.raises(Cancelled):
        compiler.when_compiled(lambda: new_kernel()(4))


@pytest.mark.slow
def test_the_exercises_compile_all_that_the_pages_need():
    script = """
import sys
from numba.core.dispatcher import Dispatcher
from explorer.engine.compiling.exercises import FIRST_PAGE, do_all
from explorer.demo.page import first_lesson_page
from explorer.engine import METHODS
from tests.dashboard.conftest import opened

def loaded():
    modules = [m for name, m in sys.modules.items() if name.startswith("explorer.")]
    kernels = {k for m in modules for k in vars(m).values() if isinstance(k, Dispatcher)}
    return {(k.__name__, len(k.signatures)) for k in kernels if k.stats.cache_path and k.signatures}

first_lesson_page()
assert not loaded(), loaded()
do_all(FIRST_PAGE)
before = loaded()
opened()
assert loaded() == before, loaded() - before
do_all()
before = loaded()
for key in METHODS:
    for dimensions in (1, 2, 3):
        opened(f"method={key}&count=60&dimensions={dimensions}")
assert loaded() == before, loaded() - before
"""
    subprocess.run([sys.executable, "-c", script], check=True)
