"""What a user can say about how a file is to be read."""

from dataclasses import dataclass

from explorer.engine.errors import ParameterError

DUPLICATES = ("mean", "median", "first", "refuse")
COORDINATES = ("auto", "plane", "lonlat", "rescale")
DECIMALS = (".", ",")

ColumnName = str | int


@dataclass(frozen=True)
class ReadOptions:
    """None is guessed. docs/files.md explains each."""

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

    def __post_init__(self) -> None:
        allowed = {
            "duplicates": DUPLICATES,
            "coordinates": COORDINATES,
            "decimal": (*DECIMALS, None),
        }
        for name, choices in allowed.items():
            if getattr(self, name) not in choices:
                listed = ", ".join(repr(choice) for choice in choices if choice)
                raise ParameterError(
                    f"{name} must be one of {listed}, not {getattr(self, name)!r:.40}."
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
