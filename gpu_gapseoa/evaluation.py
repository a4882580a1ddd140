"""Makespans of many orders at once."""

from typing import Any

import numpy as np

from .backends import choose_backend
from .errors import InputError
from .instance import Instance, check_instance
from .schedule import checked_order


def makespans(
    shop: Instance, orders: Any, backend: str = "auto", threads: int | None = None
) -> Any:
    """The makespan of each row of `orders`, a penguins x jobs array of permutations."""
    check_instance(shop)
    try:
        orders = np.asarray(orders)
    except ValueError:
        raise InputError(f"orders is ragged: every row needs {shop.jobs} jobs.") from None
    if orders.ndim != 2 or orders.shape[1] != shop.jobs:
        raise InputError(f"orders must be penguins x {shop.jobs} jobs, not {orders.shape}.")
    if orders.dtype.kind not in "iu":
        raise InputError(f"orders must hold integers, not {orders.dtype}.")
    ticks, wrong_row = choose_backend(backend, threads).makespans(shop._ticks, orders)
    if wrong_row is not None:
        checked_order(orders[wrong_row], shop.jobs, what=f"Row {wrong_row} of orders")
    return shop._ticks.to_time(ticks)
