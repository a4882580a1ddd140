"""What one run should take of time and memory, and so how many seeds fit into a batch."""

from typing import NamedTuple

from ..dynamic import Params
from ..problem.problem import Problem
from ..search.base import Search
from ..search.beams.beam import likely_beam_bytes
from ..search.stopping import Limits
from .users_search import UsersSearch

# A batch is what a crash can lose, so it stays short. On a core it also stays within the cache.
# Both efforts are in nanoseconds of one core.
EFFORT_ON_A_CORE, EFFORT_ON_A_CARD = 5 * 10**8, 10**12
PENGUINS_ON_A_CORE, PENGUINS_ON_A_CARD = 2**12, 2**20
# What even a run of no generations takes.
LEAST_EFFORT = 10**5


class Demand(NamedTuple):
    """The defaults describe a run that we cannot see into."""

    effort: float  # A guess at its nanoseconds on one core.
    can_share: bool = False  # Whether it may be in a batch with other seeds.
    population: int = 1
    penguin_bytes: int = 0
    beam_bytes: int = 0

    @classmethod
    def of(cls, search: type[Search], params: Params, problem: Problem, limits: Limits) -> "Demand":
        """For one run within these limits."""
        effort = search.effort(params, problem, _generations(limits)) + LEAST_EFFORT
        if limits.time_limit is not None:
            effort = min(effort, limits.time_limit * 1e9)
        if issubclass(search, UsersSearch):
            return cls(effort)
        return cls(
            effort,
            can_share=search.CAN_SHARE and limits.time_limit is None,
            population=params.get("population", 1),
            penguin_bytes=search.penguin_bytes(params, len(problem.times)),
            beam_bytes=likely_beam_bytes(problem, params, effort),
        )

    @property
    def run_bytes(self) -> int:
        """The memory of one run."""
        return self.population * self.penguin_bytes + self.beam_bytes

    def seeds_on_a_core(self) -> int:
        """How many runs a core takes as one batch."""
        return self._seeds(EFFORT_ON_A_CORE // self.effort, PENGUINS_ON_A_CORE // self.population)

    def seeds_on_a_card(self, free_bytes: int) -> int:
        """The same for a card with so much free memory."""
        return self._seeds(
            EFFORT_ON_A_CARD // self.effort,
            PENGUINS_ON_A_CARD // self.population,
            free_bytes // max(self.run_bytes, 1),
        )

    def _seeds(self, *limits: float) -> int:
        return max(1, int(min(limits))) if self.can_share else 1


def _generations(limits: Limits) -> int:
    if limits.generations is not None:
        return limits.generations
    return 5 * limits.stagnation if limits.stagnation else 2**40
