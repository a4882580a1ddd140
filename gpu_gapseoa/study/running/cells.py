"""One variant on one instance: what its runs should cost, and how many go into a batch."""

from typing import Any, NamedTuple

from ...errors import InputError
from ...problem.instance import Instance
from ...problem.objectives import Objective
from ...search import algorithm_named
from ...search.stopping import Limits
from ...solving.users_search import search_for
from ..design import Budget, Variant

# A batch is what a crash can lose, so it stays short. On a CPU it also stays within the cache.
BATCH_NANOSECONDS = {"cpu": 5 * 10**8, "gpu": 10**12}
MOST_BATCH_GROWTH = 8
BATCH_PENGUINS = {"cpu": 2**12, "gpu": 2**20}
# Each run of a batch has its own beam, which grows by no more than this in a generation.
BEAM_MEGABYTES_PER_GENERATION, BATCH_BEAM_MEGABYTES = 4, 1024


class Cell(NamedTuple):
    shop: Instance
    variant: Variant
    limits: Limits
    params: dict[str, Any]
    # A guess at a run's nanoseconds on one core, to size batches and tell the time left.
    effort: float

    @classmethod
    def of(cls, shop: Instance, objective: Objective, variant: Variant, budget: Budget) -> "Cell":
        limits, problem = (
            budget.limits_for(shop, variant),
            shop.ticks_for(objective).for_search.problem,
        )
        if variant.is_function:
            return cls(shop, variant, limits, {}, 1e9 * (limits.time_limit or 1))
        search = search_for(variant.chosen)
        params = search.settings(variant.params, problem)
        effort = search.effort(params, problem, _generations(limits))
        if limits.time_limit is not None:
            effort = min(effort, limits.time_limit * 1e9)
        return cls(shop, variant, limits, params, effort + 10**5)

    def run_bytes(self, memory: int) -> int:
        """The most that one run takes. Refuses a population that `memory` cannot hold."""
        if self.variant.users:  # We cannot know.
            return 0
        each = algorithm_named(self.variant.algorithm).penguin_bytes(self.shop.jobs)
        if (population := self.params.get("population", 1)) > memory // each:
            raise InputError(
                f"A population of {population:,} does not fit in memory; "
                f"at most {memory // each:,} would for {self.shop.name}."
            )
        return population * each + (self._beam_megabytes() << 20)

    def batch_size(self, on_gpu: bool, last_run_seconds: float | None) -> int:
        if self.limits.time_limit is not None or self.variant.users:
            return 1
        kind, beam, effort = "gpu" if on_gpu else "cpu", self._beam_megabytes(), self.effort
        if last_run_seconds is not None and not on_gpu:
            # Runs that end early on a proof or a target would otherwise pay for a commit each.
            effort = min(effort, max(last_run_seconds * 1e9, effort / MOST_BATCH_GROWTH))
        most = (
            BATCH_NANOSECONDS[kind] // effort,
            BATCH_PENGUINS[kind] // self.params.get("population", 1),
            BATCH_BEAM_MEGABYTES // beam if beam else 2**20,
        )
        return max(1, int(min(most)))

    def _beam_megabytes(self) -> int:
        growth = BEAM_MEGABYTES_PER_GENERATION * _generations(self.limits)
        return min(self.params.get("beam_megabytes", 0), growth)


def _generations(limits: Limits) -> int:
    if limits.generations is not None:
        return limits.generations
    return 5 * limits.stagnation if limits.stagnation else 2**40
