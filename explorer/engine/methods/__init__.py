"""The registry of methods. To add a method, add a file to this folder and a line here."""

from importlib import import_module

from explorer.engine.errors import ParameterError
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
_NEAREST_TO_SCIPYS = {
    "nearest": "Classic(neighbors=1)",
    "linear": "'triangular', which blends the planes of triangles (on a line, use Multinode(r=1))",
    "cubic": "Multinode(r=3), which blends cubic polynomials. Its key is 'multinode'",
}


def _load(entry: str) -> type[Method]:
    module, name = entry.split(".")
    return getattr(import_module(f"{__name__}.{module}"), name)


METHODS: dict[str, type[Method]] = {method.key: method for method in map(_load, _REGISTERED)}
AUTO = "auto"  # asks for the suggestion wherever a method's key is taken


def checked_method(given: object) -> Method | None:
    """Return a method as it is, or the method with this key. The key "auto" gives None."""
    if isinstance(given, Method):
        return given
    if isinstance(given, type) and issubclass(given, Method):
        raise ParameterError(
            f"{given.__name__} is a class. Add the brackets that make a method of it, as in "
            f"{given.__name__}()."
        )
    key = given.strip().lower() if isinstance(given, str) else None
    if key == AUTO:
        return None
    if key in METHODS:
        return METHODS[key]()
    if key in _NEAREST_TO_SCIPYS:
        raise ParameterError(
            f"{key!r} is the name of a method in SciPy. The nearest method here is "
            f"{_NEAREST_TO_SCIPYS[key]}."
        )
    raise ParameterError(
        f"{given!r:.40} is not a method. Give a method such as Kernel(), or one of the keys "
        f"{', '.join(map(repr, [AUTO, *METHODS]))}."
    )
