"""Users' arrays, their values, and the layout in which a backend keeps orders."""

import sys
from types import ModuleType

import numpy as np

from ..backends.constants import NO_COST
from ..backends.cuda.loading import selecting
from ..backends.cuda.probe import probed
from ..backends.protocol.colony import Backend
from ..backends.protocol.state import Batch
from ..dynamic import Array, Unchecked
from ..errors import InputError
from ..problem.order import checked_order
from ..problem.problem import Problem
from ..problem.ticks import Ticks
from ..problem.timetable import cost_of

# DLPack's numbers for the memory of a CUDA device, and for managed memory.
ON_CUDA = 2, 13


def array_of(given: Unchecked, if_ragged: str) -> Array:
    """A CuPy array if `given` lies on a device, whichever library made it, and else a NumPy one."""
    if (cupy := sys.modules.get("cupy")) and isinstance(given, cupy.ndarray):
        return given
    kind, number = given.__dlpack_device__() if hasattr(given, "__dlpack_device__") else (None, 0)
    if kind in ON_CUDA:
        gpu = probed(number).gpu
        with selecting(gpu.cupy, number):
            return gpu.cupy.from_dlpack(given)
    if kind is not None and not hasattr(given, "__array__"):
        return np.from_dlpack(given)
    try:
        return np.asarray(given)
    except ValueError:
        raise InputError(if_ragged) from None


def on_host(array: Array) -> np.ndarray:
    """As a NumPy array."""
    return array if isinstance(array, np.ndarray) else array.get()


def array_in(xp: ModuleType, name: str, given: Unchecked) -> Array:
    """As an array of that library."""
    array = array_of(given, f"{name} is ragged.")
    return on_host(array) if xp is np else xp.asarray(array)


def distinct_jobs(xp: ModuleType, name: str, given: Unchecked, rows: int, jobs: int) -> Array:
    """So many rows, each of different jobs."""
    array = array_in(xp, name, given)
    if array.ndim != 2 or len(array) != rows or not array.size or array.dtype.kind not in "iu":
        raise InputError(
            f"{name} must be {rows:,} rows of job numbers, not {array.dtype} {array.shape}."
        )
    if array.min() < 0 or array.max() >= jobs:
        raise InputError(f"In {name}, jobs count from 0 to {jobs - 1}.")
    seen = xp.zeros((rows, jobs), bool)
    seen[xp.arange(rows)[:, None], array] = True
    if seen.sum() < array.size:
        row = int(seen.sum(axis=1).argmin())
        raise InputError(f"Row {row} of {name} has a job twice: {array[row].tolist()}.")
    return array


class Layout:
    """Moves whole orders of a single run, with the backend's array library. Results are new."""

    def __init__(self, backend: Backend) -> None:
        self._xp, self._axis = backend.xp, backend.penguin_axis

    def store(self, orders: Array) -> Batch:
        """`orders` are penguins x jobs."""
        xp = self._xp
        stored = xp.moveaxis(orders, 0, self._axis).astype(np.uint16, order="C")
        return Batch(len(orders), stored, xp.full((len(orders),), NO_COST, np.int64))

    def orders_of(self, stored: Batch) -> Array:
        """Penguins x jobs, int32."""
        return self._xp.moveaxis(stored.orders, self._axis, 0).astype(np.int32, order="C")

    def copy(self, stored: Batch) -> Batch:
        """Of the orders and the costs."""
        return Batch(stored.size, stored.orders.copy(), stored.costs.copy())

    def take(self, stored: Batch, rows: Array) -> Batch:
        """The penguins at these rows."""
        rows = self._xp.asarray(rows)
        orders = self._xp.ascontiguousarray(stored.orders.take(rows, self._axis))
        return Batch(len(rows), orders, stored.costs.take(rows))

    def join(self, parts: list[Batch]) -> Batch:
        """One batch after another."""
        xp = self._xp
        orders = xp.ascontiguousarray(xp.concatenate([part.orders for part in parts], self._axis))
        costs = xp.concatenate([part.costs for part in parts])
        return Batch(len(costs), orders, costs)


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
