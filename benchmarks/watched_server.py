"""The `shepard-explorer` command, which also prints the state of its caches on SIGUSR1."""

import gc
import json
import signal
import sys

from explorer.cli import main
from explorer.dashboard.session import Session
from explorer.engine.runtime.cache import CACHE
from explorer.study.caching import DRAWINGS


def _print_state(*_: object) -> None:
    state = {
        "rasters": DRAWINGS.computed["_timed_raster"],
        "cached": CACHE.bytes + DRAWINGS.bytes,
        "bound": CACHE.max_bytes + DRAWINGS.max_bytes,
        "sessions": sum(type(each) is Session for each in gc.get_objects()),
    }
    print(json.dumps(state), flush=True)


if __name__ == "__main__":
    signal.signal(signal.SIGUSR1, _print_state)
    sys.exit(main())
