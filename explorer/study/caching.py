"""Two ways to compute something once: for one object, and for every visitor of the server."""

import dataclasses
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Generic, ParamSpec, Self, TypeVar, overload

import numpy as np

from explorer.engine.errors import InputError
from explorer.engine.runtime.cache import Cache, digest
from explorer.engine.runtime.limits import LIMITS, MEGABYTE

Arguments = ParamSpec("Arguments")
Owner = TypeVar("Owner")
Result = TypeVar("Result")

# This is separate from the cache of fits, so that a slider's many rasters cannot evict the fits.
DRAWINGS = Cache(LIMITS.cache_mb * MEGABYTE // 8)


def key_of(value: object) -> Hashable:
    """Return a cache key that identifies a value without keeping its arrays in memory."""
    if isinstance(value, np.ndarray):
        return digest(value)
    if type(value) is tuple:
        return tuple(map(key_of, value))
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        compared = [field.name for field in dataclasses.fields(value) if field.compare]
        return key_of((type(value), *(getattr(value, name) for name in compared)))
    return value


def shared(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Cache a function's results for all visitors. The cache key is made of its arguments."""

    @wraps(function)
    def cached(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        key = key_of((function, *args, *kwargs.items()))
        return DRAWINGS.get(function.__name__, key, lambda: function(*args, **kwargs))

    return cached


class lazy(Generic[Owner, Result]):
    """An attribute that is computed on first use. An `InputError` is remembered too.

    `functools.cached_property` will not do on Python 3.11, where all instances share one lock:
    one visitor's slow fit would then hold up every other visitor.
    """

    def __init__(self, compute: Callable[[Owner], Result]) -> None:
        self._compute = compute
        self._slot = f"_lazy_{compute.__name__}"
        self.__doc__ = compute.__doc__

    @overload
    def __get__(self, instance: None, owner: type) -> Self: ...
    @overload
    def __get__(self, instance: Owner, owner: type) -> Result: ...
    def __get__(self, instance: Owner | None, owner: type) -> Result | Self:
        if instance is None:
            return self
        known = vars(instance)
        if self._slot not in known:
            try:
                known[self._slot] = self._compute(instance)
            except InputError as refusal:
                known[self._slot] = refusal
        if isinstance(known[self._slot], InputError):
            raise known[self._slot]
        return known[self._slot]
