"""The registry of methods. To add a method, add a file to this folder and a line here."""

from importlib import import_module

from explorer.engine.method import Method

_REGISTERED = (
    "classic.Classic",
    "triangular.Triangular",
    "enhanced.EnhancedTriangular",
    "multinode.Multinode",
    "iterative.Iterative",
    "iterative_mesh.IterativeMesh",
    "quadratic.Quadratic",
    "kernel.Kernel",
)


def _load(entry: str) -> type[Method]:
    module, name = entry.split(".")
    return getattr(import_module(f"{__name__}.{module}"), name)


METHODS: dict[str, type[Method]] = {method.key: method for method in map(_load, _REGISTERED)}
