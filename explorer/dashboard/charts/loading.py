"""Importing the chart libraries. That takes seconds, so it must not happen on the event loop."""

import threading
from importlib import import_module

from explorer.engine.runtime.jobs import checkpoint

_MODULES = (
    "explorer.dashboard.charts.chart",
    "explorer.plots.panels",
    "explorer.plots.experiments",
    "plotly.offline",
)
_loading = threading.Lock()  # Two threads that import one package can each see half of it.
_loaded = threading.Event()


def charts_are_loaded() -> bool:
    return _loaded.is_set()


def load_charts() -> None:
    checkpoint("Loading the charts")
    with _loading:
        for name in _MODULES:
            import_module(name)
    _loaded.set()
