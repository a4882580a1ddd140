"""One variant on one instance, and how many of its runs go into a batch."""

from typing import NamedTuple

from ...errors import InputError
from ...problem.instance import Instance
from ...problem.objectives import Objective
from ...search.stopping import Limits
from ...solving.demand import Demand
from ...solving.users_search import search_for
from ..design import Budget, Variant

MOST_BATCH_GROWTH = 8


class Pairing(NamedTuple):
    """A variant and an instance, with what each of their runs may take."""

    shop: Instance
    variant: Variant
    limits: Limits
    demand: Demand

    @classmethod
    def of(
        cls, shop: Instance, objective: Objective, variant: Variant, budget: Budget
    ) -> "Pairing":
        """Checks the variant's parameters for this shop."""
        limits = budget.limits_for(shop, variant)
        if variant.is_function:
            return cls(shop, variant, limits, Demand(1e9 * (limits.time_limit or 1)))
        search, problem = (
            search_for(variant.chosen, objective),
            shop.ticks_for(objective).for_search.problem,
        )
        try:
            params = search.settings(variant.params, problem)
        except InputError as error:
            raise InputError(f"For {variant.algorithm}: {error}") from None
        return cls(shop, variant, limits, Demand.of(search, params, problem, limits))

    def run_bytes(self, memory: int) -> int:
        """What one run should take. Refuses a population that `memory` cannot hold."""
        population, each = self.demand.population, self.demand.penguin_bytes
        if population * each > memory:
            raise InputError(
                f"A population of {population:,} does not fit in memory; "
                f"at most {memory // each:,} would for {self.shop.name}."
            )
        return self.demand.run_bytes

    def batch_size(self, card_bytes: int | None, last_run_seconds: float | None) -> int:
        """`card_bytes` is the free memory of the card that will run it, if one will."""
        demand = self.demand
        if card_bytes is not None:
            return demand.seeds_on_a_card(card_bytes)
        if last_run_seconds is not None:
            # Runs that end early on a proof or a target would otherwise pay for a commit each.
            seen = max(last_run_seconds * 1e9, demand.effort / MOST_BATCH_GROWTH)
            demand = demand._replace(effort=min(demand.effort, seen))
        return demand.seeds_on_a_core()
