"""Kinds of setting that the dashboard needs beyond those of the methods' parameters."""

import dataclasses
import operator
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from explorer.data.errors import printable
from explorer.data.synthetic.formula import parse_formula
from explorer.engine.errors import ParameterError
from explorer.engine.parameters import Parameter, ParameterValue

# These show a comma within a number, as in "1,000" or in "0,5 1,5".
_COMMA_IN_A_NUMBER = re.compile(r"\d,0\d|\d,\d.*(;|\d\s+[-\d])|(;|\d\s+[-\d]).*\d,\d")


def _plain(text: str) -> str:
    return text.strip().replace("−", "-")


@dataclass(frozen=True)
class Option(Parameter):
    """A parameter whose choices have titles, or whose slider moves between uneven stops."""

    titles: Mapping[ParameterValue, str] = dataclasses.field(default_factory=dict)
    stops: tuple[float, ...] = ()


@dataclass(frozen=True)
class Numbers(Parameter):
    """A few numbers, such as a point or a box. A link writes commas between them."""

    counts: range = range(2, 3)
    in_ranges: bool = False  # True if the numbers are pairs of a lower and an upper end

    def check(self, value: object) -> tuple[float, ...] | None:
        if value is None:
            return None
        if (
            isinstance(value, tuple | list)
            and len(value) in self.counts
            and all(isinstance(number, int | float) and abs(number) < 1e100 for number in value)
            and not (self.in_ranges and any(map(operator.ge, value[::2], value[1::2])))
        ):
            return tuple(float(number) for number in value)
        raise ParameterError(f"{self.name} must be {self.help}, not {value!r:.40}.")

    def parse(self, text: str) -> tuple[float, ...] | None:
        if self.label and _COMMA_IN_A_NUMBER.search(text):
            raise ParameterError(
                f"In {self.name}, a comma separates two numbers. Write numbers as in 0.5, 1000."
            )
        try:
            numbers = [float(word) for word in re.split(r"\s*[,;]\s*|\s+", _plain(text))]
        except ValueError:
            return self.check(text)
        return self.check(numbers)


@dataclass(frozen=True)
class TestFunction(Option):
    """A test function: either the key of a built-in one, or a formula."""

    def check(self, value: object) -> str:
        if not isinstance(value, str):
            raise ParameterError(f"{self.name} must be a name or a formula, not {value!r:.40}.")
        if (key := value.strip().lower()) in self.titles:
            return key
        return parse_formula(value).compact

    def parse(self, text: str) -> str:
        return self.check(text)


@dataclass(frozen=True)
class Slug(Parameter):
    """The name of something that is looked up later, such as a lesson."""

    def check(self, value: object) -> str:
        if isinstance(value, str) and len(value) <= 3000:
            return value
        raise ParameterError(f"{self.name} must be a short name, not {value!r:.40}.")

    def parse(self, text: str) -> str:
        return self.check(text)


@dataclass(frozen=True)
class Words(Parameter):
    """A line of the user's own text, of at most `high` characters."""

    def check(self, value: object) -> str:
        if isinstance(value, str) and len(value) <= self.high:
            return printable(value)
        raise ParameterError(f"{self.name} must be a text of at most {self.high:g} characters.")

    def parse(self, text: str) -> str:
        return self.check(text)


def _field(declared: Parameter) -> Any:
    return dataclasses.field(default=declared.default, metadata={"parameter": declared})


def option(default: ParameterValue, label: str, help: str = "", **details: Any) -> Any:
    return _field(Option(default, details.pop("kind", type(default)), label, help, **details))


def choice(label: str, titles: Mapping[Any, str], help: str = "") -> Any:
    """Declare a setting with titled choices. The first choice is the default."""
    return option(next(iter(titles)), label, help, choices=tuple(titles), titles=titles)


def function_choice(label: str, titles: Mapping[ParameterValue, str]) -> Any:
    keys = tuple(titles)
    return _field(TestFunction(keys[0], str, label, "", choices=keys, titles=titles))


def numbers(
    meaning: str, fewest: int, most: int | None = None, label: str = "", in_ranges: bool = False
) -> Any:
    counts = range(fewest, (most or fewest) + 1)
    return _field(Numbers(None, tuple, label, meaning, counts=counts, in_ranges=in_ranges))


def words(label: str, longest: int) -> Any:
    return _field(Words("", str, label, "", high=longest))


def slug(label: str) -> Any:
    return _field(Slug("", str, label, ""))
