"""Named, checked settings of an algorithm."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..errors import unknown
from ..problem.checks import real, whole


class Parameter(NamedTuple):
    """Whole if its default is an int."""

    default: float
    low: float
    high: float

    def checked(self, name: str, value: object) -> float:
        if isinstance(self.default, int):
            return whole(name, value, int(self.low), int(self.high))
        return real(name, value, self.low, self.high)


def resolved(known: Mapping[str, Parameter], given: Mapping[str, Any]) -> dict[str, Any]:
    for name in given:
        if name not in known:
            raise unknown("parameter", name, known)
    return {name: spec.checked(name, given.get(name, spec.default)) for name, spec in known.items()}


def chance(probability: float) -> int:
    """A probability in the form that kernels compare with 32 random bits."""
    return round(probability * 2**32)
