"""A permutation flow shop."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar

import numpy as np

from ..errors import InputError
from . import catalog
from .checks import MAX_TOTAL_TIME, check_size
from .ticks import Ticks, longest_path


class Instance:
    """Jobs that all visit the same machines in the same order.

    `times[job, machine]` is a processing time, zero or more, in any unit.
    `digest`, `catalog_entry`, `ticks` and `read_frame` are for the package's own use.
    """

    # The layer that reads tables lies above this one, and puts its reader here.
    read_frame: ClassVar[Callable[[Any], "Instance"]]

    def __init__(
        self,
        times: Any,
        name: str = "shop",
        *,
        job_names: Iterable[object] | None = None,
        machine_names: Iterable[object] | None = None,
    ) -> None:
        if is_frame(times):  # Its columns may be job numbers or due dates; a reader must look.
            table = Instance.read_frame(times)
            times = table.times
            job_names = table.job_names if job_names is None else job_names
            machine_names = table.machine_names if machine_names is None else machine_names
        self._times = _checked_times(times)
        self.ticks = Ticks.of(self._times)
        self.name = _storable(name)
        self.job_names: tuple[str, ...] = _checked_names(job_names, self.jobs, "job", "")
        self.machine_names: tuple[str, ...] = _checked_names(
            machine_names, self.machines, "machine", "M"
        )

    @property
    def times(self) -> np.ndarray:
        """Read-only, jobs x machines; int64 if every time is whole, else float64."""
        return self._times

    @property
    def jobs(self) -> int:
        return self._times.shape[0]

    @property
    def machines(self) -> int:
        return self._times.shape[1]

    @property
    def best_known(self) -> int | None:
        """The best published makespan, if the matrix is exactly one of the catalog's."""
        return self.catalog_entry.best_known if self.catalog_entry else None

    @cached_property
    def digest(self) -> str:
        return catalog.digest(self._times)

    @cached_property
    def catalog_entry(self) -> catalog.Entry | None:
        return catalog.find(self.digest)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.jobs} jobs x {self.machines} machines>"


def is_frame(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "iloc")


def _storable(name: object) -> str:
    """File names and JSON may hold lone surrogates, which no encoding can write."""
    return str(name).encode("utf-8", "backslashreplace").decode()


def check_instance(shop: object) -> None:
    if not isinstance(shop, Instance):
        raise InputError(
            f"Expected an Instance, not {type(shop).__name__}: "
            "use read(name_or_path) or Instance(times)."
        )


def _checked_times(times: Any) -> np.ndarray:
    if np.ma.is_masked(times):
        raise InputError("times has masked entries; use 0 where a job takes no time.")
    try:
        matrix = np.asarray(times)
    except ValueError:
        raise InputError("times is ragged: every job needs one time per machine.") from None
    if matrix.ndim != 2:
        raise InputError(f"times must be a jobs x machines matrix, not of shape {matrix.shape}.")
    check_size(*matrix.shape)
    if matrix.dtype.kind not in "iuf":
        for (job, machine), value in np.ndenumerate(np.array(times, dtype=object)):
            if isinstance(value, bool) or not isinstance(value, Real | Decimal):
                raise InputError(f"times[{job}, {machine}] is {value!r}, not a number.")
    if matrix.dtype.kind == "f" and matrix.itemsize < 8:
        matrix = matrix.astype(str)  # A float32 0.1 means 0.1, not 0.10000000149.
    try:
        values = matrix.astype(np.float64, order="C") + 0.0  # -0.0 becomes 0.0
    except OverflowError:
        raise InputError("times holds a number too large to work with.") from None
    wrong = ~((values >= 0) & (values < MAX_TOTAL_TIME))
    if wrong.any():
        job, machine = np.argwhere(wrong)[0]
        raise InputError(
            f"times[{job}, {machine}] is {values[job, machine]:g}; "
            "a time must be finite, not negative and below 2^53."
        )
    if longest_path(values) >= MAX_TOTAL_TIME:
        raise InputError("The times add up to 2^53 or more; give them in a larger unit.")
    if np.array_equal(values, np.rint(values)):
        values = values.astype(np.int64)
    values.flags.writeable = False
    return values


def _checked_names(
    names: Iterable[object] | None, count: int, kind: str, prefix: str
) -> tuple[str, ...]:
    if names is None:
        return tuple(f"{prefix}{number}" for number in range(1, count + 1))
    texts = tuple(map(_storable, names))
    if len(texts) != count:
        raise InputError(f"There are {len(texts)} {kind} names for {count} {kind}s.")
    return texts
