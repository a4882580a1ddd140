"""A user's own algorithm: a class with `start` and `step`, or a function that returns an order."""

import inspect
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from ..dynamic import Unchecked
from ..errors import InputError
from ..problem.objectives import Objective
from ..scripts import Script
from .digests import digests_of


class RunBudget(NamedTuple):
    """What the function is told. A limit that the sweep does not set is None."""

    time_limit: float | None
    generations: int | None
    stagnation: int | None
    target: float | None
    objective: str | Objective


@dataclass(frozen=True)
class UserAlgorithm:
    """A user's class, object or function, under the name that reports give it."""

    name: str
    source: Unchecked

    @classmethod
    def of(cls, given: Unchecked, name: str | None = None) -> "UserAlgorithm":
        """`given` is a class, its object or a function, or text such as mine.py:Mine."""
        if isinstance(given, str):
            given = Script.of(given)
            name = name or given.name
        named = type(given) if has_steps(given) and not inspect.isclass(given) else given
        name = name or getattr(named, "__name__", "<unnamed>")
        if name in ("<lambda>", "<unnamed>"):
            raise InputError(f'Give {given!r} a name, as in algorithms={{"mine": function}}.')
        algorithm = cls(name, given)
        if not has_steps(loaded := algorithm.load()):
            _check_call(
                loaded,
                3,
                f"{name} must be a function of (shop, seed, budget), or have start and step.",
            )
            return algorithm
        if is_class := inspect.isclass(loaded):
            _check_call(
                loaded, 0, f"{name}() needs arguments; give it defaults, or pass an object."
            )
        for method, arguments in ("start", ["ops"]), ("step", ["ops", "penguins"]):
            own = is_class and inspect.isfunction(inspect.getattr_static(loaded, method, None))
            wanted = f"{name} needs a method {method}(self, {', '.join(arguments)})."
            _check_call(getattr(loaded, method, None), own + len(arguments), wanted)
        return algorithm

    @property
    def is_function(self) -> bool:
        """Whether it runs as a whole, and takes no steps."""
        return not has_steps(self.load())

    def load(self) -> Unchecked:
        """The class, object or function itself. This runs any script that it is in."""
        return self.source.load() if isinstance(self.source, Script) else self.source

    def digests(self) -> dict[str, str]:
        """They change with the code, and with what it uses of its own file."""
        return digests_of(self.load(), self.is_function)


def has_steps(given: object) -> bool:
    """An object that can be called as a function is one, even if it also has a `step`."""
    is_function = not inspect.isclass(given) and _takes(given, 3)
    return not is_function and (hasattr(given, "start") or hasattr(given, "step"))


def _takes(function: Unchecked, arguments: int) -> bool:
    try:
        with suppress(ValueError):  # A compiled function may have no signature.
            inspect.signature(function).bind(*range(arguments))
    except TypeError:
        return False
    return True


def _check_call(function: Unchecked, arguments: int, message: str) -> None:
    if not _takes(function, arguments):
        raise InputError(message)
