"""A user's own objective: what its function sees, and its value for a single solution."""

import math
import sys
from collections.abc import Callable
from functools import cached_property, partial
from types import ModuleType

import numpy as np
from typing_extensions import override

from ..dynamic import Array, Unchecked
from ..errors import InputError
from ..scripts import called
from .objectives import Objective
from .order import Solution
from .ticks import Ticks
from .timetable import timetable_of


class Timed:
    """Orders with their ends, as the function gets them. All arrays are of `xp`."""

    def __init__(
        self, shop: Unchecked, xp: ModuleType, orders: Callable[[], Array], *ends: Array
    ) -> None:
        self.shop, self.xp, self._orders = shop, xp, orders
        self.completions, self.machine_ends = ends

    @cached_property
    def orders(self) -> Array:
        """Penguins x jobs."""
        return self._orders()

    def __getattr__(self, name: str) -> Array:
        if name not in ("times", "due", "weights", "release"):
            has = "orders, completions, machine_ends, times, due, weights, release, shop and xp"
            raise AttributeError(f"there is no {name}, only {has}")
        if (values := getattr(self.shop, name)) is None:
            raise InputError(f"{self.shop.name} has no {name}")
        return self.xp.asarray(values)

    def __len__(self) -> int:
        return len(self.completions)


def values_for(objective: Objective, penguins: Timed) -> Array:
    """A finite number for each penguin."""
    what, xp = f"The objective {objective.name}", penguins.xp
    values = called(what, lambda: xp.asarray(objective.loaded()(penguins)))
    if values.shape != (len(penguins),) or values.dtype.kind not in "biuf":
        raise InputError(
            f"{what} must give a number for each penguin, in the shape ({len(penguins)},), "
            f"and gave {values.dtype} in the shape {values.shape}. Does a sum lack axis=1?"
        )
    if values.dtype.kind != "f":
        return values.astype(np.int64)
    if not (is_finite := xp.isfinite(values)).all():
        row = int(is_finite.argmin())
        raise InputError(
            f"{what} gave {values[row]} for the order {penguins.orders[row].tolist()}."
        )
    return values.astype(np.float64)


class OwnTicks(Ticks):
    """The ticks of the shop's makespan, whose costs and bounds say nothing of the value."""

    def __init__(self, shop: Unchecked, objective: Objective) -> None:
        shop.ticks.problem.rule.check(objective.name, has_setups=False)
        if shop.ticks.has_fixed_jobs:
            raise InputError("Your own objective cannot plan a shop whose jobs have fixed places.")
        vars(self).update(vars(shop.ticks), exact=False)
        self._shop, self._objective = shop, objective

    @property
    @override
    def least_value(self) -> float:
        return -math.inf

    @override
    def value_at(self, cost: int, solution: Solution) -> float:
        return self.value_of(solution)

    @override
    def value_of(self, solution: Solution) -> float:
        xp, shop = sys.modules[self._objective.arrays], self._shop
        table = timetable_of(self.problem, self.whole(solution))
        leaves = np.where(shop.visits, table.leave[: shop.jobs], 0)
        ends = table.end[: shop.jobs, -1], leaves.max(axis=0)
        orders = partial(xp.asarray, [self.searched_order(solution)], np.int32)
        timed = Timed(self._shop, xp, orders, *(xp.asarray(self.to_time(e[None])) for e in ends))
        return values_for(self._objective, timed)[0].item()
