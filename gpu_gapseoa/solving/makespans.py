"""Makespans of many orders at once."""

import sys
from typing import Any

import numpy as np

from ..backends import choose_backend
from ..backends.cuda.loading import selecting
from ..errors import InputError
from ..problem.instance import Instance, check_instance
from ..problem.schedule import checked_order


def makespans(
    shop: Instance, orders: Any, backend: str = "auto", threads: int | None = None
) -> Any:
    """The makespan of each row of `orders`, a penguins x jobs array of permutations.

    A CuPy array gives a CuPy array. With `auto`, the work happens where the orders are.
    """
    check_instance(shop)
    cupy = sys.modules.get("cupy")
    if cupy is None or not isinstance(orders, cupy.ndarray):
        try:
            orders = np.asarray(orders)
        except ValueError:
            raise InputError(f"orders is ragged: every row needs {shop.jobs} jobs.") from None
        return _evaluate(shop, orders, "cpu" if backend == "auto" else backend, threads, None)
    with selecting(cupy, orders.device.id):
        if backend == "cpu":
            return cupy.asarray(_evaluate(shop, orders.get(), backend, threads, None))
        return _evaluate(shop, orders, backend, threads, orders.device.id)


def _evaluate(
    shop: Instance, orders: Any, backend: str, threads: int | None, device: int | None
) -> Any:
    if orders.ndim != 2 or orders.shape[1] != shop.jobs:
        raise InputError(f"orders must be penguins x {shop.jobs} jobs, not {orders.shape}.")
    if orders.dtype.kind not in "iu":
        raise InputError(f"orders must hold integers, not {orders.dtype}.")
    ticks, wrong_row = choose_backend(backend, threads, device).makespans(shop.ticks, orders)
    if wrong_row is not None:
        checked_order(orders[wrong_row].tolist(), shop.jobs, what=f"Row {wrong_row} of orders")
    return shop.ticks.to_time(ticks)
