"""Library calls that run in a subprocess, so that they can be cancelled and can crash safely."""

import os
import pickle
import subprocess
import sys
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from explorer.engine.runtime.jobs import checkpoint

_CHILD = """
import pickle, runpy, sys
output, sys.stdout = sys.stdout.buffer, sys.stderr
name, arguments = pickle.load(sys.stdin.buffer)
try:
    outcome = True, runpy.run_path(sys.argv[1])[name](*arguments)
except Exception as error:
    outcome = False, (type(error).__name__, str(error))
pickle.dump(outcome, output)
"""


class ChildError(Exception):
    """A failure in the subprocess. `kind` is the exception's class name, or "" after a crash."""

    def __init__(self, kind: str, message: str) -> None:
        super().__init__(message)
        self.kind = kind


def call_in_subprocess(
    script: Path, function: str, *arguments: object, environment: Mapping[str, str] | None = None
) -> Any:
    """Return `function(*arguments)` from `script`, which avoids `explorer` so as to start fast."""
    command = [sys.executable, "-P", "-c", _CHILD, str(script)]
    pipe, variables = subprocess.PIPE, {**os.environ, **(environment or {})}
    with (
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=variables) as child,
        ThreadPoolExecutor(1) as waiter,
    ):
        exchange = waiter.submit(child.communicate, pickle.dumps((function, arguments)))
        try:
            while not wait([exchange], 0.05).done:
                checkpoint()
        finally:
            child.kill()
    output = exchange.result()[0]
    if not output.endswith(pickle.STOP):
        raise ChildError("", "its process ended unexpectedly")
    succeeded, result = pickle.loads(output)
    if not succeeded:
        raise MemoryError if result[0] == "MemoryError" else ChildError(*result)
    return result
