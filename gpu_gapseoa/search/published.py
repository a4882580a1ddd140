"""GA-PSeOA as Mzili et al. publish it, and its halves. docs/reproduction.md gives the reading."""

from typing import ClassVar

from typing_extensions import override

from ..backends.protocol.colony import Colony
from ..backends.protocol.state import Batch
from ..backends.speed import Work
from ..dynamic import Keywords, Params
from ..errors import InputError
from ..problem.checks import MAX_POPULATION
from ..problem.problem import Problem
from .base import Search
from .parameters import Parameter, chance

POPULATION = {"population": Parameter(60, 1, MAX_POPULATION)}
PENGUIN = {
    "oxygen": Parameter(10, 0, 10_000),
    "groups": Parameter(1, 1, MAX_POPULATION),
    "migration_interval": Parameter(50, 1, 2**31),
}
GENETIC = {"crossover_rate": Parameter(1.0, 0, 1), "mutation_rate": Parameter(1.0, 0, 1)}


class Published(Search):
    """A random population in groups, each with a leader: the best position it has seen."""

    def __init__(self, colony: Colony, problem: Problem, params: Params) -> None:
        super().__init__(colony, problem, params)
        populations = [colony.population(params["population"]) for _ in range(self.POPULATIONS)]
        self.penguins, *self.spare = populations
        self.leaders = colony.population(params.get("groups", 1))

    @classmethod
    @override
    def settings(cls, given: Params, problem: Problem) -> Keywords:
        params = super().settings(given, problem)
        if params.get("groups", 1) > params["population"]:
            raise InputError(
                f"{params['groups']} groups need at least as many penguins, "
                f"and the population is {params['population']}."
            )
        return params

    @classmethod
    @override
    def default_limits(cls, shape: tuple[int, int]) -> Keywords:
        return {"generations": 1000}

    @classmethod
    @override
    def effort(cls, params: Params, problem: Problem, generations: int) -> float:
        (jobs, machines), sweeps = problem.shape, 3 + params.get("two_opt_tries", 0)
        return (generations + 1) * params["population"] * jobs * (25 + 0.4 * sweeps * machines)

    @classmethod
    @override
    def work(cls, params: Params, problem: Problem) -> Work:
        # Moving a job about costs as much as some sixty cells.
        jobs, machines = problem.shape
        cells = jobs * (60 + (3 + params.get("two_opt_tries", 0)) * machines)
        return Work(params["population"], calls=3 * cls.POPULATIONS, evaluated_cells=cells)

    @override
    def lasting_populations(self) -> dict[str, Batch]:
        return {**super().lasting_populations(), "penguins": self.penguins, "leaders": self.leaders}

    @override
    def start(self, initial: list[int] | None) -> None:
        colony = self.colony
        colony.initialise(self.penguins)
        if initial is not None:
            orders = colony.read_orders(self.penguins)
            orders[:, 0] = initial
            colony.write(self.penguins, orders, colony.read_costs(self.penguins))
        colony.evaluate(self.penguins)
        self.share_findings(0)

    def breed(self, child: Batch, sibling: Batch, mothers: Batch, fathers: Batch) -> None:
        """Leaves the better of each pair of mutated children in `child`."""
        colony, params = self.colony, self.params
        colony.cross_two_point(child, sibling, mothers, fathers, chance(params["crossover_rate"]))
        for children in child, sibling:
            colony.mutate(children, chance(params["mutation_rate"]))
            colony.evaluate(children)
        colony.adopt(child, sibling, rivals=child)

    def share_findings(self, generation: int) -> None:
        """Elects the leaders and the best, and now and then a group migrates."""
        colony = self.colony
        colony.elect(self.leaders, self.penguins)
        colony.elect(self.best, self.leaders)
        if generation and self.leaders.size > 1:  # noqa: SIM102
            if generation % self.params["migration_interval"] == 0:
                colony.migrate(self.penguins, self.leaders)


class GaPseoa(Published):
    """`ga-pseoa`: the paper's Algorithm 3."""

    PARAMETERS: ClassVar = {
        **POPULATION,
        **PENGUIN,
        **GENETIC,
        "two_opt_tries": Parameter(10, 0, 10_000),
    }
    POPULATIONS = 4

    def step(self, generation: int) -> None:
        """Algorithm 3, with its line numbers."""
        colony, penguins, leaders = self.colony, self.penguins, self.leaders
        dived, moved, sibling = self.spare
        colony.dive(dived, penguins, leaders, self.params["oxygen"])  # 6-8
        colony.evaluate(dived)
        self.breed(moved, sibling, penguins, leaders)  # 13-14
        colony.adopt(moved, dived, rivals=leaders)  # 9-10
        colony.two_opt(moved, self.params["two_opt_tries"])  # 16
        self.penguins, self.spare = moved, [dived, penguins, sibling]  # 19
        self.share_findings(generation)  # 18, 20-25


class Pseoa(Published):
    """`pseoa`: the penguin search alone."""

    PARAMETERS: ClassVar = {**POPULATION, **PENGUIN}
    POPULATIONS = 2

    @override
    def step(self, generation: int) -> None:
        colony, penguins, (dived,) = self.colony, self.penguins, self.spare
        colony.dive(dived, penguins, self.leaders, self.params["oxygen"])
        colony.evaluate(dived)
        colony.adopt(penguins, dived, rivals=penguins)
        self.share_findings(generation)


class Ga(Published):
    """`ga`: the genetic algorithm alone."""

    PARAMETERS: ClassVar = {**POPULATION, **GENETIC, "tournament": Parameter(2, 1, 10_000)}
    POPULATIONS = 5

    @override
    def step(self, generation: int) -> None:
        colony, penguins, (mothers, fathers, child, sibling) = (
            self.colony,
            self.penguins,
            self.spare,
        )
        colony.select(mothers, penguins, self.params["tournament"])
        colony.select(fathers, penguins, self.params["tournament"])
        self.breed(child, sibling, mothers, fathers)
        colony.adopt(penguins, child, rivals=penguins)
        self.share_findings(generation)
