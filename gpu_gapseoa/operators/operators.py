"""`Operators`: a thin, checked face on a backend's kernels."""

import secrets
from collections.abc import Callable
from functools import cached_property, wraps
from typing import TypeVar, cast

import numpy as np
from typing_extensions import override

from ..backends import choose_backend
from ..backends.constants import INSERT, MAPPED_CROSSOVER, ORDER_CROSSOVER, REVERSE, SWAP
from ..backends.protocol.spacing import Spacing
from ..backends.protocol.state import Batch
from ..dynamic import Array, Unchecked
from ..errors import InputError, unknown
from ..problem.checks import MAX_POPULATION, MAX_SEED, real, whole
from ..problem.instance import Instance, check_all_are_free, check_instance
from ..problem.objectives import Wanted
from ..search import neh
from ..search.annealing.rounds import Annealer, round_for
from ..search.broods import MOST_TRIES, cross
from ..search.parameters import chance
from ..search.tuning.kinds import unrelaxed_tuning
from ..search.tuning.record import Tuning
from .arrays import array_in, array_of, checked_costs, distinct_jobs, on_host
from .evaluate import orders_in
from .population import Origin, Population, is_evaluated, on_backend, ranked_in, stored_in

STRETCHES = {"ox": ORDER_CROSSOVER, "pmx": MAPPED_CROSSOVER}
CROSSOVERS = "ends", "two-point", *STRETCHES
MUTATIONS = {"swap": SWAP, "insert": INSERT, "reverse": REVERSE}
MOST_REPEATS = 10_000
Method = TypeVar("Method", bound=Callable[..., object])


def _operator(method: Method) -> Method:
    @wraps(method)
    def on_its_device(self: "Operators", *args: object, **keywords: object) -> object:
        with self._origin.active():
            return method(self, *args, **keywords)

    return cast(Method, on_its_device)


class Operators:
    """Operators on whole populations of one shop. Each gives a new one, and changes no argument.

    The same calls with the same seed give the same orders on every backend.

    Args:
        shop: The `Instance`.
        objective: What a penguin's value is, such as "makespan" or your own `Objective`. With a
            list of two or three, `select`, `better` and `survivors` go by rank and crowding.
        seed: Of all random draws; by default a random one, which `seed` then tells.
        backend: "cpu", "cuda", or "auto" for CUDA wherever it works.
        threads: The CPU's threads; by default one for each core.
        device: The number of a CUDA device.

    Attributes:
        shop, objective, seed: As above.
        length: Of an order: the shop's jobs, and with several factories a divider between each two.
        backend: "cpu" or "cuda".
        xp: The library of the populations' arrays: `numpy`, or on CUDA `cupy`.
        rng: A NumPy `Generator` that follows from the seed, and that checkpoints keep.
        generation: In an algorithm's `step`, the number of that step, from 1. Elsewhere 0.
    """

    def __init__(
        self,
        shop: Instance,
        objective: Wanted | None = None,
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
        chosen.check(problem, len(problem.times))
        self._open(on_backend(shop, goal, chosen, seed))

    def _open(self, origin: Origin) -> None:
        self._origin, self._colony, self._layout = origin, origin.colony, origin.layout
        self._problem = origin.ticks.for_search.problem
        self.length = len(self._problem.times)
        self.shop, self.objective = origin.shop, origin.objective.name
        self.seed, self.backend = origin.colony.seeds[0], origin.backend.name
        self.xp, self.generation = origin.backend.xp, 0
        self._has_kernels, self._is_several = (
            origin.objective.has_kernels,
            origin.objective.is_several,
        )
        self.rng = np.random.default_rng(self.seed)

    @property
    def progress(self) -> float:
        """In an algorithm's `step`, the share of the run's budget that is spent. Elsewhere 0."""
        return 0.0

    @_operator
    def random(self, size: int) -> Population:
        """`size` uniformly random orders."""
        size, each = whole("size", size, 1, MAX_POPULATION), 2 * self.length + 8
        if size > (room := self._origin.backend.free_bytes(self._problem) // each):
            raise InputError(f"{size:,} penguins do not fit in memory; at most {room:,} would.")
        self._colony.initialise(penguins := self._colony.population(size))
        return self._made(penguins)

    @_operator
    def population(self, orders: Unchecked) -> Population:
        """Your own `orders`: penguins x jobs, each row a permutation of 0 to jobs - 1.

        Lists, and arrays of NumPy, CuPy, PyTorch and JAX will do. They are checked and copied.
        """
        orders = orders_in(orders, self.shop)
        if not len(orders):
            raise InputError("A population needs at least one order.")
        orders = array_in(self.xp, "orders", orders)
        costs = checked_costs(self._problem, orders, self._origin.backend)
        stored = Batch(len(orders), self._layout.store(orders).orders, costs)
        return self._found(stored) if self._has_kernels else self._made(stored)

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
        # But a user's function is cheaper to call once, for all.
        are_known = (isinstance(one, Population) and is_evaluated(one) for one in populations)
        known = any(are_known) if self._has_kernels else all(are_known)
        return self._made(self._layout.join([self._own(one, known) for one in populations]), known)

    @_operator
    def select(self, penguins: Population, tournament: int = 2) -> Population:
        """As many parents, each the best of `tournament` penguins drawn at random."""
        own = ranked_in(self._origin, penguins)
        tournament = whole("tournament", tournament, 1, MOST_REPEATS)
        self._colony.select(parents := self._colony.population(own.size), own, tournament)
        return self._picked(parents)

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
                stands, and repairs the rest. "ox" (order crossover) and "pmx" (partially mapped
                crossover) keep a stretch of the mother.
            brood: With "ends", so many crossovers are tried for each child. It is the one that
                costs least for its distance from both parents.
        """
        tries = whole("brood", brood, 1, MOST_TRIES)
        colony, hers, his = self._colony, self._own(mothers, tries > 1), self._own(fathers)
        if kind not in CROSSOVERS:
            raise unknown("kind of crossover", kind, CROSSOVERS)
        if tries > 1 and kind != "ends":
            raise InputError('Only the kind of crossover "ends" takes a brood.')
        if tries > 1:
            self._needs_ours("A brood")
        if his.size == 1 and kind != "two-point":
            his = self._layout.take(his, self.xp.zeros(hers.size, np.int64))
        if his.size > 1:
            _check_sizes("crossover", hers, his)
        children, likely = colony.population(hers.size), chance(real("rate", rate, 0, 1))
        if kind == "ends":
            unit = self._annealer.unit if tries > 1 else 0
            cross(colony, children, (hers, his), likely, tries, unit)
        elif kind in STRETCHES:
            colony.cross_stretch(children, hers, his, likely, STRETCHES[kind])
        else:
            colony.cross_two_point(children, colony.population(hers.size), hers, his, likely)
        return self._found(children) if tries > 1 else self._made(children)

    @_operator
    def mutate(self, penguins: Population, rate: float = 1, kind: str = "swap") -> Population:
        """Each penguin with one random move, with the chance `rate`.

        Args:
            kind: "swap" exchanges two jobs, "insert" moves one, and "reverse" turns a stretch.
        """
        if not isinstance(kind, str) or kind not in MUTATIONS:
            raise unknown("kind of mutation", kind, MUTATIONS)
        mutants = self._layout.copy(self._own(penguins))
        self._colony.mutate(mutants, chance(real("rate", rate, 0, 1)), MUTATIONS[kind])
        return self._made(mutants)

    @_operator
    def reinsert(self, penguins: Population, removed: Unchecked = 4) -> Population:
        """Takes jobs out of each penguin, and puts them back one by one at their first best places.

        Args:
            removed: How many random jobs; or an array, penguins x k, of the jobs in their turn.
        """
        self._needs_ours("reinsert")
        rebuilt, jobs = self._layout.copy(self._own(penguins)), self.length
        if np.isscalar(removed):
            count = min(whole("removed", removed, 1, MOST_REPEATS), jobs)
            self._colony.initialise(turns := self._colony.population(rebuilt.size))
        else:
            given = distinct_jobs(self.xp, "removed", removed, rebuilt.size, jobs)
            turns, count = self._layout.store(given), given.shape[1]
        self._colony.reinsert(rebuilt, turns, count)
        return self._found(rebuilt)

    @_operator
    def local_search(self, penguins: Population) -> Population:
        """Moves job after job to its first best place, until no such move lowers the value."""
        self._needs_ours("local_search")
        colony, layout = self._colony, self._layout
        going, done, rows = layout.copy(self._own(penguins, True)), [], []
        left = np.arange(going.size)
        while len(left):
            before = colony.read_costs(going)[0]
            colony.initialise(turns := colony.population(going.size))
            colony.reinsert(going, turns, 0)
            self._found(going)
            gained = colony.read_costs(going)[0] < before
            done.append(layout.take(going, np.flatnonzero(~gained)))
            rows.append(left[~gained])
            going, left = layout.take(going, np.flatnonzero(gained)), left[gained]
        return self._made(layout.take(layout.join(done), np.concatenate(rows).argsort()), True)

    @_operator
    def insertion_values(self, orders: Unchecked, jobs: Unchecked) -> Array:
        """Penguins x (k + 1): the value of each partial order, with its job at every place.

        Args:
            orders: Penguins x k different jobs. The value counts only these and the new job.
            jobs: A further job for each penguin.
        """
        self._needs_ours("insertion_values")
        partial, new = (
            array_in(self.xp, name, one) for name, one in (("orders", orders), ("jobs", jobs))
        )
        if partial.ndim != 2 or new.shape != partial.shape[:1]:
            raise InputError(
                "insertion_values needs orders of penguins x k, and one job for each penguin, "
                f"not {partial.shape} and {new.shape}."
            )
        joined = self.xp.concatenate([partial, new[:, None]], 1) if partial.size else new[:, None]
        joined = distinct_jobs(self.xp, "orders and jobs", joined, len(new), self.length)
        ticks = self._origin.ticks
        if ticks.overdue and joined.shape[1] < self.length:
            raise InputError("insertion_values cannot leave out jobs where some are due before 0.")
        stored, colony = self._layout.store(joined), self._origin.exact_colony
        return ticks.to_values(colony.insertion_costs(stored, partial.shape[1]))

    @_operator
    def where(self, mask: Unchecked, one: Population, other: Population) -> Population:
        """Row by row, the penguin of `one` where the mask holds, and else that of `other`."""
        _check_sizes("where", self._own(one), self._own(other))
        holds, size = on_host(array_of(mask, "The mask must be flat.")), len(one)
        if holds.shape != (size,) or holds.dtype != bool:
            raise InputError(f"where needs {size:,} truth values, not {holds.dtype} {holds.shape}.")
        return self.join(one, other)[np.arange(size) + size * ~holds]

    @_operator
    def two_opt(self, penguins: Population, tries: int = 10) -> Population:
        """Each penguin `tries` so many reversals of a random inner stretch, and keeps any gain."""
        self._needs_ours("two_opt")
        improved = self._layout.copy(self._own(penguins, True))
        self._colony.two_opt(improved, whole("tries", tries, 0, MOST_REPEATS))
        return self._found(improved)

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
            rounds: How long it cools. A round is a few passes of moves over the whole order.
            temperature, final_temperature: Of the first round and the last. Their unit is how much
                the shop's times vary, so about 0.1 suits most shops. The defaults are those of the
                default search.
        """
        self._needs_ours("anneal")
        own, rounds = self._own(penguins, True), whole("rounds", rounds, 1, MOST_REPEATS)
        usual, annealer = self._tuning, self._annealer
        hot = usual.temperature if temperature is None else real("temperature", temperature, 0)
        cold = min(hot, usual.final_temperature)
        if final_temperature is not None:
            cold = real("final_temperature", final_temperature, 0)
        temperatures, best = np.linspace(cold, hot, rounds)[None, ::-1], self._layout.copy(own)
        annealer.anneal(self._colony, self._layout.copy(own), best, temperatures, np.ones(1, bool))
        return self._found(best)

    @_operator
    def better(self, one: Population, other: Population) -> Population:
        """Row by row the better penguin, and that of `one` on a tie."""
        if self._is_several:
            _check_sizes("better", self._own(one), self._own(other))
            standings = ranked_in(self._origin, self.join(one, other)).costs.reshape(2, -1)
            return self.where(standings[0] <= standings[1], one, other)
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
        own = ranked_in(self._origin, penguins)
        size, apart = whole("size", size, 1, own.size), np.ceil(real("apart", apart, 0, 2**30))
        if not apart:
            return self._picked(
                self._layout.take(own, self._origin.backend.ranking(own.costs)[:size])
            )
        kept, nobody = self._colony.population(size), Batch(0, own.orders, own.costs)
        spacing = Spacing(np.array([apart]), np.arange(self.length, dtype=np.uint16), own.size)
        self._colony.survivors(kept, own, nobody, spacing)
        return self._picked(kept)

    @cached_property
    def _neh(self) -> np.ndarray:
        builder = neh.NehOrder(self._colony, self._problem)
        while not builder.is_built:
            builder.insert_more()
        return builder.order

    @cached_property
    def _tuning(self) -> Tuning:
        return unrelaxed_tuning(self._problem)

    @cached_property
    def _annealer(self) -> Annealer:
        """A fair order tells a sum where it needs most heat."""
        is_quick = neh.scanned_cells(self._problem, self.length) <= neh.CELLS_PER_GENERATION
        guide = (
            self._neh
            if is_quick and not self._problem.is_makespan
            else neh.starting_order(self._problem)
        )
        return round_for(self._problem, self.length).annealer(guide, self._colony.poll)

    def _own(self, population: Population, evaluated: bool = False) -> Batch:
        return stored_in(self._origin, population, evaluated)

    def _made(self, stored: Batch, evaluated: bool = False) -> Population:
        return Population(self._origin, stored, evaluated)

    def _picked(self, stored: Batch) -> Population:
        """A standing holds only among those that it was taken from."""
        return self._made(stored, not self._is_several)

    def _found(self, stored: Batch) -> Population:
        self._origin.on_found(found := self._made(stored, True))
        return found

    def _needs_ours(self, operator: str) -> None:
        if not self._has_kernels:
            what = "several objectives" if self._is_several else "your own objective"
            raise InputError(
                f"{operator} works out values inside its kernel, so it cannot serve {what}. "
                "Use mutate with better or where."
            )


class RunOperators(Operators):
    """Those of a run, whose backend and seed are settled."""

    def __init__(self, origin: Origin, progress: Callable[[], float]) -> None:
        self._open(origin)
        self._progress = progress

    @property
    @override
    def progress(self) -> float:
        return self._progress()


def _check_sizes(operator: str, one: Batch, other: Batch) -> None:
    if one.size != other.size:
        raise InputError(
            f"{operator} needs populations of one size, not {one.size:,} and {other.size:,}."
        )
