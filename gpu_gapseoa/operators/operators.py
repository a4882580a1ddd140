"""`Operators`: a thin, checked face on a backend's kernels."""

import secrets
from collections.abc import Callable
from functools import cached_property, wraps
from typing import TypeVar, cast

import numpy as np

from ..backends import choose_backend
from ..backends.protocol.spacing import Spacing
from ..backends.protocol.state import Batch
from ..dynamic import Unchecked
from ..errors import InputError, unknown
from ..problem.checks import MAX_POPULATION, MAX_SEED, real, whole
from ..problem.instance import Instance, check_all_are_free, check_instance
from ..search import neh
from ..search.annealing.rounds import Annealer, round_for
from ..search.broods import MOST_TRIES, cross
from ..search.parameters import chance
from ..search.tuning.kinds import usual_tuning
from ..search.tuning.record import Tuning
from .arrays import on_host
from .evaluate import checked_costs, orders_in
from .population import Origin, Population, is_evaluated, stored_in

CROSSOVERS = "ends", "two-point"
MOST_REPEATS = 10_000
Method = TypeVar("Method", bound=Callable[..., Population])


def _operator(method: Method) -> Method:
    @wraps(method)
    def on_its_device(self: "Operators", *args: object, **keywords: object) -> Population:
        with self._origin.backend.active():
            return method(self, *args, **keywords)

    return cast(Method, on_its_device)


class Operators:
    """Operators on whole populations of one shop. Each gives a new one, and changes no argument.

    The same calls with the same seed give the same orders on every backend.

    Args:
        shop: The `Instance`.
        objective: What a penguin's value is, such as "makespan" or "tardiness".
        seed: Of all random draws; by default a random one, which `seed` then tells.
        backend: "cpu", "cuda", or "auto" for CUDA wherever it works.
        threads: The CPU's threads; by default one for each core.
        device: The number of a CUDA device.

    Attributes:
        shop, objective, seed: As above.
        backend: "cpu" or "cuda".
        xp: The library of the populations' arrays: `numpy`, or on CUDA `cupy`.
    """

    def __init__(
        self,
        shop: Instance,
        objective: str | None = None,
        seed: int | None = None,
        backend: str = "auto",
        threads: int | None = None,
        device: int | None = None,
    ) -> None:
        check_instance(shop)
        check_all_are_free(shop)
        goal = shop.goal(objective)
        problem = shop.ticks_for(goal).searched_with_note()
        seed = secrets.randbits(31) if seed is None else whole("seed", seed, 0, MAX_SEED)
        chosen = choose_backend(backend, threads, device)
        chosen.check(problem, shop.jobs)
        self._open(Origin(shop, goal, chosen, chosen.colony(problem, [seed])))

    def _open(self, origin: Origin) -> None:
        self._origin, self._colony, self._layout = origin, origin.colony, origin.layout
        self._problem = origin.ticks.for_search.problem
        self.shop, self.objective = origin.shop, origin.objective.name
        self.seed, self.backend = origin.colony.seeds[0], origin.backend.name
        self.xp = origin.backend.xp

    @_operator
    def random(self, size: int) -> Population:
        """`size` uniformly random orders."""
        size, each = whole("size", size, 1, MAX_POPULATION), 2 * self.shop.jobs + 8
        if size > (room := self._origin.backend.free_bytes(self._problem) // each):
            raise InputError(f"{size:,} penguins do not fit in memory; at most {room:,} would.")
        self._colony.initialise(penguins := self._colony.population(size))
        return self._made(penguins)

    @_operator
    def population(self, orders: Unchecked) -> Population:
        """Your own `orders`: penguins x jobs, each row a permutation of 0 to jobs - 1.

        Lists, and arrays of NumPy, CuPy, PyTorch and JAX will do. They are checked and copied.
        """
        orders = orders_in(orders, self.shop.jobs)
        if not len(orders):
            raise InputError("A population needs at least one order.")
        orders = on_host(orders) if self.xp is np else self.xp.asarray(orders)
        costs = checked_costs(self._problem, orders, self._origin.backend)
        return self._made(Batch(len(orders), self._layout.store(orders).orders, costs), True)

    @_operator
    def neh(self) -> Population:
        """One penguin: the order of Nawaz, Enscore and Ham's heuristic."""
        return self.population(self._neh[None])

    @_operator
    def join(self, *populations: Population) -> Population:
        """All the penguins of the `populations`, one after another."""
        if not populations:
            raise InputError("join needs at least one population.")
        # Known values are kept, at the price of working out the others.
        known = any(isinstance(one, Population) and is_evaluated(one) for one in populations)
        return self._made(self._layout.join([self._own(one, known) for one in populations]), known)

    @_operator
    def select(self, penguins: Population, tournament: int = 2) -> Population:
        """As many parents, each the best of `tournament` penguins drawn at random."""
        own, tournament = (
            self._own(penguins, True),
            whole("tournament", tournament, 1, MOST_REPEATS),
        )
        self._colony.select(parents := self._colony.population(own.size), own, tournament)
        return self._made(parents, True)

    @_operator
    def crossover(
        self,
        mothers: Population,
        fathers: Population,
        rate: float = 1,
        kind: str = "ends",
        brood: int = 1,
    ) -> Population:
        """One child of each pair. A single father may serve all the mothers.

        Args:
            rate: The chance of a crossover. Otherwise the child is a copy of its mother.
            kind: "ends" keeps both ends of the mother, and puts the jobs between them in the
                father's order. "two-point" is the paper's: it takes a stretch of the father as it
                stands, and repairs the rest.
            brood: With "ends", so many crossovers are tried for each child. It is the one that
                costs least for its distance from both parents.
        """
        tries = whole("brood", brood, 1, MOST_TRIES)
        colony, hers, his = self._colony, self._own(mothers, tries > 1), self._own(fathers)
        if kind not in CROSSOVERS:
            raise unknown("kind of crossover", kind, CROSSOVERS)
        if tries > 1 and kind != "ends":
            raise InputError('Only the kind of crossover "ends" takes a brood.')
        if his.size == 1 and kind == "ends":
            his = self._layout.take(his, self.xp.zeros(hers.size, np.int64))
        if his.size > 1:
            _check_sizes("crossover", hers, his)
        children, likely = colony.population(hers.size), chance(real("rate", rate, 0, 1))
        if kind == "ends":
            unit = self._annealer.unit if tries > 1 else 0
            cross(colony, children, (hers, his), likely, tries, unit)
        else:
            colony.cross_two_point(children, colony.population(hers.size), hers, his, likely)
        return self._made(children, tries > 1)

    @_operator
    def mutate(self, penguins: Population, rate: float = 1) -> Population:
        """In each penguin, with the chance `rate`, two random jobs change places."""
        mutants = self._layout.copy(self._own(penguins))
        self._colony.mutate(mutants, chance(real("rate", rate, 0, 1)))
        return self._made(mutants)

    @_operator
    def two_opt(self, penguins: Population, tries: int = 10) -> Population:
        """Each penguin `tries` so many reversals of a random inner stretch, and keeps any gain."""
        improved = self._layout.copy(self._own(penguins, True))
        self._colony.two_opt(improved, whole("tries", tries, 0, MOST_REPEATS))
        return self._made(improved, True)

    @_operator
    def dive(self, penguins: Population, leaders: Population, oxygen: int = 10) -> Population:
        """The paper's dive: `oxygen` times, a penguin swaps a random part of the way to its leader.

        With fewer `leaders` than penguins, each leads an equal stretch of neighbouring penguins.
        """
        own, ahead = self._own(penguins), self._own(leaders)
        if ahead.size > own.size:
            raise InputError(f"dive got {ahead.size:,} leaders for only {own.size:,} penguins.")
        dived = self._colony.population(own.size)
        self._colony.dive(dived, own, ahead, whole("oxygen", oxygen, 0, MOST_REPEATS))
        return self._made(dived)

    @_operator
    def anneal(
        self,
        penguins: Population,
        rounds: int = 4,
        temperature: float | None = None,
        final_temperature: float | None = None,
    ) -> Population:
        """The best order that each penguin passes through in a short cooling, its first included.

        Args:
            rounds: How long it cools. A round is a few sweeps of moves over the whole order.
            temperature, final_temperature: Of the first round and the last. Their unit is how much
                the shop's times vary, so about 0.1 suits most shops. The defaults are those of the
                default search.
        """
        own, rounds = self._own(penguins, True), whole("rounds", rounds, 1, MOST_REPEATS)
        usual, annealer = self._tuning, self._annealer
        hot = usual.temperature if temperature is None else real("temperature", temperature, 0)
        cold = min(hot, usual.final_temperature)
        if final_temperature is not None:
            cold = real("final_temperature", final_temperature, 0)
        temperatures, best = np.linspace(cold, hot, rounds)[None, ::-1], self._layout.copy(own)
        annealer.anneal(self._colony, self._layout.copy(own), best, temperatures, np.ones(1, bool))
        return self._made(best, True)

    @_operator
    def better(self, one: Population, other: Population) -> Population:
        """Row by row the better penguin, and that of `one` on a tie."""
        best, challengers = self._layout.copy(self._own(one, True)), self._own(other, True)
        _check_sizes("better", best, challengers)
        self._colony.adopt(best, challengers, rivals=best)
        return self._made(best, True)

    @_operator
    def survivors(self, penguins: Population, size: int, apart: int = 0) -> Population:
        """The best `size` penguins, best first; of equals, the earlier.

        Args:
            apart: While there is a choice, no two are nearer than this; after that the furthest is
                taken. The distance of two orders is the sum of each job's difference in position,
                about jobs^2 / 3 for random ones. Above 0, the work grows as penguins x size.
        """
        own = self._own(penguins, True)
        size, apart = whole("size", size, 1, own.size), np.ceil(real("apart", apart, 0, 2**30))
        if not apart:
            return self._made(
                self._layout.take(own, self._origin.backend.ranking(own.costs)[:size]), True
            )
        kept, nobody = self._colony.population(size), Batch(0, own.orders, own.costs)
        spacing = Spacing(np.array([apart]), np.arange(self.shop.jobs, dtype=np.uint16), own.size)
        self._colony.survivors(kept, own, nobody, spacing)
        return self._made(kept, True)

    @cached_property
    def _neh(self) -> np.ndarray:
        builder = neh.NehOrder(self._colony, self._problem)
        while not builder.is_built:
            builder.insert_more()
        return builder.order

    @cached_property
    def _tuning(self) -> Tuning:
        return usual_tuning(self._problem)

    @cached_property
    def _annealer(self) -> Annealer:
        """A fair order tells a sum where it needs most heat."""
        is_quick = neh.scanned_cells(self._problem, self.shop.jobs) <= neh.CELLS_PER_GENERATION
        guide = (
            self._neh
            if is_quick and not self._problem.is_makespan
            else neh.starting_order(self._problem)
        )
        return round_for(self._problem, self.shop.jobs).annealer(guide, self._colony.poll)

    def _own(self, population: Population, evaluated: bool = False) -> Batch:
        return stored_in(self._origin, population, evaluated)

    def _made(self, stored: Batch, evaluated: bool = False) -> Population:
        return Population(self._origin, stored, evaluated)


class RunOperators(Operators):
    """Those of a run, whose backend and seed are settled."""

    def __init__(self, origin: Origin) -> None:
        self._open(origin)


def _check_sizes(operator: str, one: Batch, other: Batch) -> None:
    if one.size != other.size:
        raise InputError(
            f"{operator} needs populations of one size, not {one.size:,} and {other.size:,}."
        )
