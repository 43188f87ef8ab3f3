"""The exceptions that the engine raises when it cannot work with its input."""

from typing import Generic, NamedTuple, TypeVar

Setting = TypeVar("Setting")


class Remedy(NamedTuple, Generic[Setting]):
    """A suggested method that avoids an error or a warning, and the label to offer it with."""

    label: str
    method: Setting


class InputError(ValueError):
    """The input cannot be used. The message names the cause and says what to do.

    Examples
    --------
    >>> from explorer.engine import Multinode
    >>> Multinode(r=11)
    Traceback (most recent call last):
    explorer.engine.errors.ParameterError: r must be a whole number from 1 to 10, not 11.
    """

    def __init__(self, message: str, remedy: Remedy | None = None) -> None:
        super().__init__(message)
        self.remedy = remedy


class ShapeError(InputError):
    """An array has the wrong shape or does not hold real numbers."""


class NonFiniteError(InputError):
    """An array holds NaN or infinity."""


class DuplicateNodesError(InputError):
    """Two nodes are at the same place."""


class TooFewNodesError(InputError):
    """The method needs more nodes than it was given."""


class DegenerateNodesError(InputError):
    """The nodes lie on a line, plane or curve that does not determine the local polynomials."""


class DimensionError(InputError):
    """The method does not work in this number of dimensions."""


class ParameterError(InputError):
    """A parameter is of the wrong type or out of range."""


class LimitError(InputError):
    """The request exceeds a size limit or the memory budget."""
