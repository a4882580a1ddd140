"""The values of many orders at once."""

import sys
from typing import Any

import numpy as np

from ..backends import check_choice, choose_backend
from ..backends.cuda.loading import selecting
from ..errors import InputError
from ..problem.instance import Instance, check_instance
from ..problem.objectives import MAKESPAN, objective_named
from ..problem.schedule import checked_order
from ..problem.ticks import Ticks
from ..problem.timetable import cost_of


def makespans(
    shop: Instance, orders: Any, backend: str = "auto", threads: int | None = None
) -> Any:
    """`evaluate` for the makespan."""
    return evaluate(shop, orders, MAKESPAN.name, backend, threads)


def evaluate(
    shop: Instance,
    orders: Any,
    objective: str = MAKESPAN.name,
    backend: str = "auto",
    threads: int | None = None,
) -> Any:
    """The `objective` of each row of `orders`, a penguins x jobs array of permutations.

    A CuPy array gives a CuPy array. With `auto`, the work happens where the orders are.
    """
    check_instance(shop)
    ticks, cupy = shop.ticks_for(objective_named(objective)), sys.modules.get("cupy")
    if cupy is None or not isinstance(orders, cupy.ndarray):
        try:
            orders = np.asarray(orders)
        except ValueError:
            raise InputError(f"orders is ragged: every row needs {shop.jobs} jobs.") from None
        return _values(ticks, orders, "cpu" if backend == "auto" else backend, threads, None)
    with selecting(cupy, orders.device.id):
        if backend == "cpu" or not ticks.fits_64_bits:
            return cupy.asarray(_values(ticks, orders.get(), backend, threads, None))
        return _values(ticks, orders, backend, threads, orders.device.id)


def _values(
    ticks: Ticks, orders: Any, backend: str, threads: int | None, device: int | None
) -> Any:
    jobs = len(ticks.problem.times)
    if orders.ndim != 2 or orders.shape[1] != jobs:
        raise InputError(f"orders must be penguins x {jobs} jobs, not {orders.shape}.")
    if orders.dtype.kind not in "iu":
        raise InputError(f"orders must hold integers, not {orders.dtype}.")

    def checked(row: int) -> list[int]:
        return checked_order(orders[row].tolist(), jobs, what=f"Row {row} of orders")

    if not ticks.fits_64_bits:  # Only Python's integers hold these sums exactly.
        check_choice(backend, threads, device)
        costs = (cost_of(ticks.problem, checked(row)) for row in range(len(orders)))
        return np.array([ticks.to_value(cost) for cost in costs], np.float64)
    costs, wrong_row = choose_backend(backend, threads, device).costs(ticks.problem, orders)
    if wrong_row is not None:
        checked(wrong_row)
    return ticks.to_values(costs)
