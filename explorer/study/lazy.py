"""An attribute that is computed once, on first use."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from explorer.engine.errors import InputError

Value = TypeVar("Value")


class lazy(Generic[Value]):
    """Like `functools.cached_property`, but it remembers a refusal too, and takes no lock.

    On Python 3.11 that lock is shared by all instances: one visitor's fit would hold up the rest.
    """

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute = compute
        self._slot = f"_lazy_{compute.__name__}"
        self.__doc__ = compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> Value:
        known = vars(instance)
        if self._slot not in known:
            try:
                known[self._slot] = self._compute(instance)
            except InputError as refusal:
                known[self._slot] = refusal
        if isinstance(known[self._slot], InputError):
            raise known[self._slot]
        return known[self._slot]
