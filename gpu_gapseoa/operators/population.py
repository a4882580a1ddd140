"""A population, as users see it."""

from functools import cached_property

import numpy as np

from ..backends.protocol.colony import Backend, Colony
from ..backends.protocol.state import Batch
from ..dynamic import Array, Unchecked
from ..errors import InputError
from ..problem.instance import Instance
from ..problem.objectives import Objective
from .arrays import Layout, array_of, on_host
from .evaluate import values_of


class Origin:
    """The shop and the backend that populations belong to."""

    def __init__(
        self, shop: Instance, objective: Objective, backend: Backend, colony: Colony
    ) -> None:
        self.shop, self.objective, self.backend, self.colony = shop, objective, backend, colony
        self.ticks, self.layout = shop.ticks_for(objective), Layout(backend)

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
        with self._origin.backend.active():
            return self._origin.layout.orders_of(self._stored)

    @property
    def values(self) -> Array:
        """A fresh array of each penguin's objective, in the shop's units."""
        with self._origin.backend.active():
            return self._values.copy()

    @cached_property
    def _values(self) -> Array:
        origin, ticks = self._origin, self._origin.ticks
        if ticks.for_search.problem is ticks.problem and ticks.fits_64_bits:
            return ticks.to_values(stored_in(origin, self, evaluated=True).costs)
        return origin.backend.xp.asarray(values_of(ticks, self.orders, origin.backend))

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
        with self._origin.backend.active():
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
        origin.colony.evaluate(population._stored)
        population._is_evaluated = True
    return population._stored


def is_evaluated(population: Population) -> bool:
    """Whether its costs are up to date."""
    return population._is_evaluated
