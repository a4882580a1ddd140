"""Named, checked settings of an algorithm."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from typing_extensions import override

from ..dynamic import Keywords, Params, Unchecked
from ..errors import InputError, unknown
from ..problem.checks import real, whole


@dataclass(frozen=True)
class Parameter:
    """Whole if its default is an int."""

    default: Unchecked
    low: float
    high: float

    def checked(self, name: str, value: object) -> Unchecked:
        """The value, if it is of the right type and within the range."""
        if isinstance(self.default, int):
            return whole(name, value, int(self.low), int(self.high))
        return real(name, value, self.low, self.high)

    def axis(self, name: str, values: list[Unchecked]) -> list[Unchecked]:
        """The different values of a sweep's grid."""
        if not values:
            raise InputError(f"The parameter {name} has no values.")
        return list(dict.fromkeys(self.checked(name, value) for value in values))


class Switch(Parameter):
    """True or false, also as a command line has it."""

    @override
    def checked(self, name: str, value: object) -> bool:
        word = str(value).lower()
        if word not in ("true", "false", "1", "0"):
            raise InputError(f"{name} must be true or false, not {value!r}.")
        return word in ("true", "1")


class Word(Parameter):
    """Text."""

    @override
    def checked(self, name: str, value: object) -> str:
        if type(value) not in (str, int, float):
            raise InputError(f"{name} must be text, not {value!r}.")
        return str(value)

    @override
    def axis(self, name: str, values: list[Unchecked]) -> list[Unchecked]:
        words = super().axis(name, values)
        if len(words) > 1 and any(len(word.split()) != 1 for word in words):
            raise InputError(f"The values of {name} label its runs, so each must be one word.")
        return words


class Settled(Parameter):
    """A setting of a user's object. What its `__init__` made of it would not follow a change."""

    @override
    def checked(self, name: str, value: object) -> Unchecked:
        if value != self.default and value is not self.default:
            raise InputError(
                f"The object has {name}={self.default!r}. To set it, pass the class instead."
            )
        return self.default


class Marks(Parameter):
    """Up to `most` generations, in order."""

    def __init__(self, most: int) -> None:
        super().__init__((), 0, most)

    @override
    def checked(self, name: str, value: object) -> list[int]:
        given = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        marks = [whole(name, mark, 0, 2**53) for mark in given]
        if len(marks) > self.high or marks != sorted(marks):
            raise InputError(f"{name} must be at most {self.high} generations, in rising order.")
        return marks

    @override
    def axis(self, name: str, values: list[Unchecked]) -> list[Unchecked]:
        return [self.checked(name, values)]


def resolved(known: Mapping[str, Parameter], given: Params) -> Keywords:
    """Every known parameter, with its given value or else its default."""
    for name in given:
        if name not in known:
            raise unknown("parameter", name, known)
    return {name: spec.checked(name, given.get(name, spec.default)) for name, spec in known.items()}


def chance(probability: float) -> int:
    """A probability in the form that kernels compare with 32 random bits."""
    return round(probability * 2**32)
