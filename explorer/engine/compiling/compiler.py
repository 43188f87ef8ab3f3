"""Compiles in other processes, so that a server only loads finished code from numba's cache.

Compiling in the server's own process would compete with its event loop for Python's global lock.
"""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, TypeVar

from numba.core.event import Listener, register

from explorer.engine.compiling import exercises
from explorer.engine.compiling.exercises import DONE, FIRST_PAGE, OTHER_METHODS, Exercises, do_all
from explorer.engine.runtime.jit import has_disk_cache
from explorer.engine.runtime.jobs import Job, checkpoint

Result = TypeVar("Result")

_FIRST_PAGE_FUNCTIONS = 135  # roughly how many are compiled, including numba's own
_QUIET_SECONDS = 3  # The other methods are loaded after this delay, so the first page comes sooner.
_may_compile: ContextVar[bool] = ContextVar("may compile", default=True)


class NotCompiled(Exception):
    """Raised in place of compiling a kernel, where that is not allowed."""


class _Guard(Listener):
    def on_start(self, event: Any) -> None:
        module = event.data["dispatcher"].py_func.__module__ or ""  # Generated code has none.
        if module.startswith("explorer.") and not _may_compile.get():
            raise NotCompiled

    def on_end(self, event: Any) -> None:
        pass


register("numba:compile", _Guard())


def without_compiling(work: Callable[[], Result]) -> Result:
    """Do the work with the kernels that are on disk. Raise `NotCompiled` if it needs another."""
    token = _may_compile.set(False)
    try:
        return work()
    finally:
        _may_compile.reset(token)


class Compiler:
    """Makes the first page's kernels ready, and then the other methods' kernels."""

    def __init__(self) -> None:
        self.first_page = Job()  # It has a stage for as long as the first page cannot be drawn.
        self.is_busy = False
        self._functions, self._methods = 0, 0
        self._is_awaited = threading.Event()

    def start(self) -> None:
        """Load the first page's kernels or begin to compile them. The rest goes on in a thread."""
        self.is_busy = True
        if not _can_load(FIRST_PAGE):
            self.first_page.stage = "Starting the compiler"
        threading.Thread(target=self._prepare, daemon=True, name="shepard-compiler").start()

    def when_compiled(self, work: Callable[[], Result]) -> Result:
        """Do the work. If it needs a kernel that is not ready, wait and start the work again."""
        while self.is_busy:
            finished = self._methods
            try:
                return without_compiling(work)
            except NotCompiled:
                self._is_awaited.set()
            while self.is_busy and self._methods == finished:
                checkpoint("Compiling, which is needed only once", finished / len(OTHER_METHODS))
                time.sleep(0.1)
        return work()

    def _prepare(self) -> None:
        # If a process fails or cannot store its code, `do_all` compiles here instead.
        try:
            if self.first_page.stage:
                _in_processes([[name] for name in FIRST_PAGE], self._count_function)
                do_all(FIRST_PAGE)
                self.first_page.stage = ""
            else:
                self._is_awaited.wait(_QUIET_SECONDS)
            if not _can_load(OTHER_METHODS):
                _in_processes([list(OTHER_METHODS)], self._count_method)
            do_all(OTHER_METHODS)
        finally:
            self.first_page.stage, self.is_busy = "", False

    def _count_function(self, line: str) -> None:
        self._functions += 1
        total = max(_FIRST_PAGE_FUNCTIONS, self._functions)
        self.first_page.stage = f"Compiling function {self._functions} of about {total}"
        self.first_page.fraction = min(self._functions / total, 0.99)

    def _count_method(self, line: str) -> None:
        self._methods += line == DONE


COMPILER = Compiler()


def _can_load(wanted: Exercises) -> bool:
    try:
        without_compiling(lambda: do_all(wanted))
    except NotCompiled:
        return False
    return True


def _in_processes(groups: list[list[str]], on_line: Callable[[str], None]) -> None:
    """Do each group of exercises in a process of its own, and wait for all of them."""
    threads = [
        threading.Thread(target=_follow_process, args=(names, on_line), daemon=True)
        for names in (groups if has_disk_cache() else ())
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()


def _follow_process(names: list[str], on_line: Callable[[str], None]) -> None:
    # -P and the path make the process import the same packages as this one did.
    command = [sys.executable, "-P", "-m", exercises.__name__, *names]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment, text=True
    ) as process:
        for line in process.stdout or ():
            on_line(line.strip())
