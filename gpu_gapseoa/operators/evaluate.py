"""The values of many orders at once."""

import sys
from functools import lru_cache

import numpy as np

from ..backends import choose_backend
from ..backends.cuda.loading import selecting
from ..backends.protocol.colony import Backend
from ..dynamic import Array, Unchecked
from ..errors import InputError
from ..problem.instance import Instance, check_instance
from ..problem.objectives import MAKESPAN, Objective, Wanted
from ..problem.order import Solution, checked_order
from ..problem.schedule import Schedule
from ..problem.ticks import Ticks
from .arrays import array_of, checked_costs, on_host, values_of
from .population import on_backend


def makespans(
    shop: Instance, orders: Unchecked, backend: str = "auto", threads: int | None = None
) -> Array:
    """The makespan of each order.

    Args:
        shop: From `read` or `Instance`.
        orders: Orders x jobs, as `evaluate` takes them.
        backend: "auto", "cpu" or "cuda".
        threads: By default, one for each core that this process may use.
    """
    return evaluate(shop, orders, MAKESPAN.name, backend, threads)


def evaluate(
    shop: Instance,
    orders: Unchecked,
    objective: Wanted | None = None,
    backend: str = "auto",
    threads: int | None = None,
) -> Array:
    """The value of each order.

    Args:
        shop: From `read` or `Instance`.
        orders: Orders x jobs, each row a permutation, or a list of `Solution`s. A CuPy array gives
            a CuPy array.
        objective: As in `solve`. Several give an array of orders x objectives.
        backend: "cpu", "cuda", or "auto" for wherever the orders are.
        threads: By default, one for each core that this process may use.
    """
    check_instance(shop)
    if isinstance(orders, Solution):
        raise InputError("evaluate takes a list of solutions. For one, give [solution].")
    if (goal := shop.goal(objective)).is_several:
        each = [evaluate(shop, orders, part, backend, threads) for part in goal.parts]
        return (np if isinstance(each[0], np.ndarray) else sys.modules["cupy"]).stack(each, axis=1)
    if isinstance(orders, list | tuple) and any(isinstance(one, Solution) for one in orders):
        # The kernels know no orders of later stages.
        return np.array([Schedule(shop, one, objective).value for one in orders])
    ticks, orders = shop.ticks_for(goal), orders_in(orders, shop)
    if ticks.has_fixed_jobs:
        return np.array([Schedule(shop, order, objective).value for order in on_host(orders)])
    if isinstance(orders, np.ndarray):
        is_usual = backend in ("auto", "cpu") and (threads is None or type(threads) is int)
        chosen = (
            _cpu(threads)
            if is_usual
            else choose_backend("cpu" if backend == "auto" else backend, threads)
        )
        return on_host(_values(shop, goal, ticks, orders, chosen))
    with selecting(cupy := sys.modules["cupy"], orders.device.id):
        if backend == "cpu" or not ticks.fits_64_bits:
            return cupy.asarray(evaluate(shop, orders.get(), objective, backend, threads))
        return _values(
            shop, goal, ticks, orders, choose_backend(backend, threads, orders.device.id)
        )


@lru_cache(4)
def _cpu(threads: int | None) -> Backend:
    """To count the cores takes longer than to evaluate a few orders."""
    return choose_backend("cpu", threads)


def _values(
    shop: Instance, goal: Objective, ticks: Ticks, orders: Array, backend: Backend
) -> Array:
    if not (goal.is_own and len(orders)):
        return values_of(ticks, orders, backend)
    checked_costs(shop.ticks.for_search.problem, orders, backend)
    origin = on_backend(shop, goal, backend)
    with origin.active():
        return origin.own_values(origin.layout.store(backend.xp.asarray(orders)))


def orders_in(given: Unchecked, shop: Instance) -> Array:
    """As an array of the right shape and type, whose rows are yet to be checked.

    For several factories it has dividers, which a bare order gets here.
    """
    jobs, dividers = shop.jobs, None if shop.ticks.has_fixed_jobs else shop.ticks.dividers
    orders = array_of(given, f"orders is ragged: every row needs {jobs} jobs.")
    lengths = jobs, len(shop.ticks.problem.times) if dividers else jobs
    if orders.ndim != 2 or orders.shape[1] not in lengths:
        raise InputError(f"orders must be penguins x {jobs} jobs, not {orders.shape}.")
    if orders.dtype.kind not in "iu":
        raise InputError(f"orders must hold integers, not {orders.dtype}.")
    if not dividers or orders.shape[1] > jobs:
        return orders
    rows = on_host(orders).astype(int)
    for row in np.flatnonzero((np.sort(rows) != np.arange(jobs)).any(axis=1))[:1]:
        checked_order(rows[row], jobs, what=f"Row {row} of orders")
    divided = dividers.divided(rows, dividers.assigned(shop.ticks.problem, rows))
    return divided if isinstance(orders, np.ndarray) else sys.modules["cupy"].asarray(divided)
