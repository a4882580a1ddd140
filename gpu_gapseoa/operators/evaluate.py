"""The values of many orders at once."""

import sys

import numpy as np

from ..backends import choose_backend
from ..backends.cuda.loading import selecting
from ..backends.protocol.colony import Backend
from ..dynamic import Array, Unchecked
from ..errors import InputError
from ..problem.instance import Instance, check_instance
from ..problem.objectives import MAKESPAN
from ..problem.order import Solution, checked_order
from ..problem.problem import Problem
from ..problem.schedule import Schedule
from ..problem.ticks import Ticks
from ..problem.timetable import cost_of
from .arrays import array_of, on_host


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
    objective: str | None = None,
    backend: str = "auto",
    threads: int | None = None,
) -> Array:
    """The value of each order.

    Args:
        shop: From `read` or `Instance`.
        orders: Orders x jobs, each row a permutation, or a list of `Solution`s. A CuPy array gives
            a CuPy array.
        objective: As in `solve`.
        backend: "cpu", "cuda", or "auto" for wherever the orders are.
        threads: By default, one for each core that this process may use.
    """
    check_instance(shop)
    if isinstance(orders, Solution):
        raise InputError("evaluate takes a list of solutions. For one, give [solution].")
    if isinstance(orders, list | tuple) and any(isinstance(one, Solution) for one in orders):
        # The kernels know no orders of later stages.
        return np.array([Schedule(shop, one, objective).value for one in orders])
    ticks, orders = shop.ticks_for(shop.goal(objective)), orders_in(orders, shop.jobs)
    if ticks.places:
        return np.array([Schedule(shop, order, objective).value for order in on_host(orders)])
    if isinstance(orders, np.ndarray):
        return values_of(
            ticks, orders, choose_backend("cpu" if backend == "auto" else backend, threads)
        )
    with selecting(cupy := sys.modules["cupy"], orders.device.id):
        if backend == "cpu" or not ticks.fits_64_bits:
            return cupy.asarray(evaluate(shop, orders.get(), objective, backend, threads))
        return values_of(ticks, orders, choose_backend(backend, threads, orders.device.id))


def orders_in(given: Unchecked, jobs: int) -> Array:
    """As an array of the right shape and type, whose rows are yet to be checked."""
    orders = array_of(given, f"orders is ragged: every row needs {jobs} jobs.")
    if orders.ndim != 2 or orders.shape[1] != jobs:
        raise InputError(f"orders must be penguins x {jobs} jobs, not {orders.shape}.")
    if orders.dtype.kind not in "iu":
        raise InputError(f"orders must hold integers, not {orders.dtype}.")
    return orders


def values_of(ticks: Ticks, orders: Array, backend: Backend) -> Array:
    """In the user's units, for orders that are yet to be checked."""
    if ticks.fits_64_bits:
        return ticks.to_values(checked_costs(ticks.problem, orders, backend))
    rows = on_host(orders)  # Only Python's integers hold these sums exactly.
    costs = (cost_of(ticks.problem, _checked(rows, row)) for row in range(len(rows)))
    return np.array([ticks.to_value(cost) for cost in costs], np.float64)


def checked_costs(problem: Problem, orders: Array, backend: Backend) -> Array:
    """In ticks. Refuses a row that is no permutation."""
    costs, wrong_row = backend.costs(problem, orders)
    if wrong_row is not None:
        _checked(orders, wrong_row)
    return costs


def _checked(orders: Array, row: int) -> list[int]:
    return checked_order(orders[row].tolist(), orders.shape[1], what=f"Row {row} of orders")
