"""The options that control how a file is read, and the error that asks the user to set them."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple

from explorer.data.errors import FileError
from explorer.engine.errors import ParameterError

DUPLICATES = ("mean", "median", "first", "refuse")
COORDINATES = ("auto", "plane", "lonlat", "rescale")
DECIMALS = (".", ",")
BELOW_LIMIT = ("drop", "half", "limit", "zero")

ColumnName = str | int


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. The reader guesses options that are None. See docs/files.md."""

    x: ColumnName | None = None
    y: ColumnName | None = None
    value: ColumnName | None = None
    extra: tuple[ColumnName, ...] | None = None
    gradients: tuple[ColumnName, ...] = ()
    missing: tuple[float, ...] = ()
    duplicates: str = "mean"
    coordinates: str = "auto"
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    where: str | None = None
    below_limit: str = "drop"
    strays: str = "keep"
    merge_within: float = 0.0
    crs: str | None = None

    def __post_init__(self) -> None:
        allowed = {
            "duplicates": DUPLICATES,
            "coordinates": COORDINATES,
            "decimal": (*DECIMALS, None),
            "below_limit": BELOW_LIMIT,
            "strays": ("keep", "drop"),
        }
        for name, choices in allowed.items():
            if getattr(self, name) not in choices:
                listed = ", ".join(repr(choice) for choice in choices if choice)
                raise ParameterError(
                    f"{name} must be one of {listed}, not {getattr(self, name)!r:.40}."
                )
        if not (isinstance(self.merge_within, Real) and 0 <= self.merge_within < 1e100):
            raise ParameterError(f"merge_within must be a distance, not {self.merge_within!r:.40}.")
        if self.where is not None and "=" not in str(self.where):
            raise ParameterError(
                f"where must name a column and an entry, as in date=2020-05-01, "
                f"not {self.where!r:.40}."
            )
        for name in ("extra", "gradients", "missing"):
            given = getattr(self, name)
            if given is not None:
                several = (given,) if isinstance(given, str | int | float) else given
                object.__setattr__(self, name, tuple(several))
        try:
            object.__setattr__(self, "missing", tuple(map(float, self.missing)))
        except ValueError as error:
            raise ParameterError(
                "missing takes numbers, such as -9999. Words always count as missing."
            ) from error


class SuggestedOptions(NamedTuple):
    """Read options that would fix a reported problem, with a label to show the user."""

    label: str
    options: Mapping[str, object]


class UnsettledError(FileError):
    """The file can be read in several ways. The message names the flags that choose one."""

    def __init__(self, message: str, *offers: SuggestedOptions) -> None:
        super().__init__(message)
        self.offers = offers
