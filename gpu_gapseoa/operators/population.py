"""A population, as users see it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial

import numpy as np

from ..backends import choose_backend
from ..backends.protocol.colony import Backend, Colony
from ..backends.protocol.state import Batch
from ..dynamic import Array, Unchecked
from ..errors import InputError
from ..problem.instance import Instance
from ..problem.objectives import Objective
from ..problem.own_objective import Timed, values_for
from ..search.dominance import by_rank_and_crowding
from .arrays import Layout, array_of, on_host, values_of


class Origin:
    """The shop and the backend that populations belong to.

    Of several objectives, costs are the `first` one's.
    """

    def __init__(
        self, shop: Instance, objective: Objective, backend: Backend, colony: Colony
    ) -> None:
        self.shop, self.objective, self.backend, self.colony = shop, objective, backend, colony
        self.ticks, self.layout = shop.ticks_for(objective), Layout(backend)
        self.first = objective.parts[0]
        # It is told of all new orders whose costs are known.
        self.on_found: Callable[[Population], None] = lambda found: None
        self._lock = threading.RLock()

    @contextmanager
    def active(self) -> Iterator[None]:
        """On its device, and one thread at a time, since kernels share their memory."""
        with self._lock, self.backend.active():
            yield

    @cached_property
    def exact_colony(self) -> Colony:
        """For numbers that a user sees. The search's own may have rounded times."""
        if self.ticks.for_search.problem is self.ticks.problem:
            return self.colony
        if not self.ticks.fits_64_bits:
            raise InputError(
                "This shop's sums need more than 64 bits; give times in a larger unit."
            )
        return self.backend.colony(self.ticks.problem, self.colony.seeds)

    def ends_of(self, stored: Batch) -> list[Array]:
        """Of each job and of each machine, in the shop's units."""
        self.ticks.problem.rule.check("this operator", has_setups=False)
        completions, machines = map(self.ticks.to_time, self.exact_colony.ends(stored))
        return [completions[:, : self.shop.jobs], machines]

    def own_values(self, stored: Batch) -> Array:
        """Of a user's own objective."""
        orders = partial(self.layout.orders_of, stored)
        timed = Timed(self.shop, self.backend.xp, orders, *self.ends_of(stored))
        return values_for(self.objective, timed)

    @cached_property
    def parts(self) -> list["Origin"]:
        """For each of several objectives."""
        return [on_backend(self.shop, one, self.backend) for one in self.objective.parts]

    @cached_property
    def identity(self) -> dict[str, object]:
        """What two origins must share, for their populations to mix."""
        place = self.backend.name, self.backend.device
        return {
            "objective": self.objective,
            "shop": self.shop.fingerprint(self.objective),
            "backend or device": place,
        }


class NoSuchPenguin(InputError, IndexError):
    """It is an IndexError too, so that a loop over a population ends."""


class Population:
    """Orders of one shop's jobs. `Operators` makes populations, and nothing ever changes one.

    It has a length, and takes a slice, an array of indices or a mask: `penguins[:10]`.
    """

    def __init__(self, origin: Origin, stored: Batch, is_evaluated: bool) -> None:
        self._origin, self._stored, self._is_evaluated = origin, stored, is_evaluated

    @property
    def orders(self) -> Array:
        """A fresh int32 array, penguins x jobs, with jobs from 0. NumPy's, or on CUDA CuPy's."""
        with self._origin.active():
            return self._origin.layout.orders_of(self._stored)

    @property
    def values(self) -> Array:
        """A fresh array of each penguin's objective, in the shop's units.

        With several objectives, it is penguins x objectives.
        """
        with self._origin.active():
            if not self._origin.objective.has_kernels:  # Its costs follow, and are a find.
                stored_in(self._origin, self, evaluated=True)
            return self._values.copy()

    @property
    def completions(self) -> Array:
        """A fresh array, penguins x jobs: when each job ends, by job and not by position."""
        with self._origin.active():
            return self._origin.ends_of(self._stored)[0]

    @property
    def machine_ends(self) -> Array:
        """A fresh array, penguins x machines: when the last job leaves each machine or stage."""
        with self._origin.active():
            return self._origin.ends_of(self._stored)[1]

    @cached_property
    def _values(self) -> Array:
        origin, ticks = self._origin, self._origin.ticks
        if origin.objective.is_several:
            parts = (
                Population(one, origin.layout.copy(self._stored), False) for one in origin.parts
            )
            return origin.backend.xp.stack([part.values for part in parts], axis=1)
        if origin.objective.is_own:
            return origin.own_values(self._stored)
        if ticks.for_search.problem is ticks.problem and ticks.fits_64_bits:
            return ticks.to_values(stored_in(origin, self, evaluated=True).costs)
        return origin.backend.xp.asarray(values_of(ticks, self.orders, origin.backend))

    def __deepcopy__(self, memo: object) -> "Population":
        return self

    def __reduce__(self) -> tuple[Unchecked, ...]:
        origin = self._origin
        return _unpickled, (
            origin.shop,
            origin.objective,
            origin.backend.name,
            on_host(self.orders),
        )

    def __len__(self) -> int:
        return self._stored.size

    def __getitem__(self, index: Unchecked) -> "Population":
        if not isinstance(index, slice):
            index = on_host(array_of(index, "An index must be flat."))
        try:
            rows = np.atleast_1d(np.arange(len(self))[index])
        except (IndexError, TypeError, ValueError) as error:
            raise NoSuchPenguin(f"That is no index of {len(self):,} penguins: {error}.") from None
        if rows.ndim > 1 or not len(rows):
            raise InputError("An index must be flat, and pick at least one penguin.")
        with self._origin.active():
            return Population(
                self._origin, self._origin.layout.take(self._stored, rows), self._is_evaluated
            )

    def __repr__(self) -> str:
        return f"<Population of {len(self):,} on {self._origin.shop.name!r}>"


def stored_in(origin: Origin, population: object, evaluated: bool = False) -> Batch:
    """The backend's arrays, which must not be changed, once it is sure that they are its own."""
    if not isinstance(population, Population):
        raise InputError(
            f"Expected a population, not {type(population).__name__}. "
            "ops.population(orders) makes one of an array."
        )
    if population._origin is not origin:
        for name, own in origin.identity.items():
            if population._origin.identity[name] != own:
                raise InputError(f"{population} belongs to another {name} than these operators.")
    if evaluated and not population._is_evaluated:
        if origin.first.is_own:
            values = population._values
            population._stored.costs = ranks_of(values[:, 0] if values.ndim > 1 else values)
        else:
            origin.colony.evaluate(population._stored)
        population._is_evaluated = True
        origin.on_found(population)
    return population._stored


def ranked_in(origin: Origin, population: Population) -> Batch:
    """With costs by which to compare its penguins: of several objectives, their standings."""
    stored = stored_in(origin, population, evaluated=True)
    if not origin.objective.is_several:
        return stored
    standings = by_rank_and_crowding(on_host(population.values))
    return Batch(stored.size, stored.orders, origin.backend.xp.asarray(standings, np.int64))


def is_evaluated(population: Population) -> bool:
    """Whether its costs are up to date."""
    return population._is_evaluated


def ranks_of(values: Array) -> Array:
    """Costs from 0 that sort as the values do: a float's bits, less the last."""
    bits = (values + 0.0).view(np.int64)
    return ((bits ^ (bits >> 63 & 2**63 - 1)) >> 1) + 2**62


def on_backend(shop: Instance, objective: Objective, backend: Backend, seed: int = 0) -> Origin:
    """With a colony of its own."""
    problem = shop.ticks_for(objective).for_search.problem
    return Origin(shop, objective, backend, backend.colony(problem, [seed]))


def _unpickled(shop: Instance, objective: Objective, backend: str, orders: Array) -> Population:
    origin = on_backend(shop, objective, choose_backend(backend))
    with origin.active():
        return Population(origin, origin.layout.store(origin.backend.xp.asarray(orders)), False)
