"""When a run ends."""

import math
from dataclasses import dataclass

from ..errors import InputError
from ..problem.checks import positive, real, whole
from ..problem.objectives import Objective


@dataclass(frozen=True)
class Limits:
    """The first limit reached stops a run. `target` is in the user's unit, and `gap` in percent."""

    time_limit: float | None = None
    generations: int | None = None
    stagnation: int | None = None
    target: float | None = None
    gap: float | None = None

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            positive("time_limit", self.time_limit)
        if self.generations is not None:
            whole("generations", self.generations, 0)
        if self.stagnation is not None:
            whole("stagnation", self.stagnation, 1)
        if self.target is not None:
            real("target", self.target, -math.inf)
        if self.gap is not None:
            real("gap", self.gap, 0)

    def check_for(self, objective: Objective) -> None:
        """Ours have no value below 0, and a user's has no bound."""
        if self.target is not None and not objective.parts[0].is_own:
            real("target", self.target, 0)
        if self.gap is not None and objective.is_own:
            raise InputError("gap needs a lower bound, and your own objective has none.")

    def is_near_enough(self, value: float, bound: float) -> bool:
        """Whether the value is proved to be within the `gap`."""
        return self.gap is not None and 100 * (value - bound) <= self.gap * bound

    @property
    def has_budget(self) -> bool:
        """A target or a gap alone is none: it may be out of reach."""
        return (self.time_limit, self.generations, self.stagnation) != (None, None, None)
