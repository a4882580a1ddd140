"""A permutation flow shop."""

import hashlib
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

import gpu_gapseoa

from ..errors import InputError
from . import bans, catalog
from .checks import MAX_TOTAL_TIME
from .objectives import MAKESPAN, Objective, objective_named
from .problem import Problem
from .quantities import checked_by_job, checked_setups, checked_times
from .rules import rule_named
from .rules.buffers import UNLIMITED
from .ticks import Ticks

# The keyword arguments, which are also attributes.
DETAILS = "job_names", "machine_names", "due", "weights", "release", "setups", "constraint"


class Instance:
    """Jobs that all visit the same machines in the same order.

    `times[job, machine]` is a processing time, zero or more, in any unit. `due`, `weights` and
    `release` have a number for each job. `setups` are [machine, job before, job after], or
    [job, machine]. docs/api.md lists what is public; the rest is for the package's own use.
    """

    def __init__(
        self,
        times: Any,
        name: str = "shop",
        *,
        job_names: Iterable[object] | None = None,
        machine_names: Iterable[object] | None = None,
        due: Any = None,
        weights: Any = None,
        release: Any = None,
        setups: Any = None,
        constraint: str = "none",
    ) -> None:
        self._rule = rule_named(constraint)
        # What a file has and this shop lacks, and why: for the error of an objective that needs it.
        self.unusable: dict[str, str] = {}
        if is_frame(times):  # Its columns may be job numbers or due dates; a reader must look.
            table = gpu_gapseoa.read(times)
            times, self.unusable = table.times, table.unusable
            job_names = table.job_names if job_names is None else job_names
            machine_names = table.machine_names if machine_names is None else machine_names
            due = table.due if due is None else due
            weights = table.weights if weights is None else weights
            setups = table.setups if setups is None else setups
        self._times = checked_times(times)
        self.name = _storable(name)
        self.job_names: tuple[str, ...] = _checked_names(job_names, self.jobs, "job", "")
        self.machine_names: tuple[str, ...] = _checked_names(
            machine_names, self.machines, "machine", "M"
        )
        self._due = checked_by_job(due, "due", self.job_names)
        self._weights = checked_by_job(weights, "weights", self.job_names)
        self._release = checked_by_job(release, "release", self.job_names)
        self._setups = checked_setups(setups, self.job_names, self.machine_names)
        self._ticks: dict[Objective, Ticks] = {}
        self.ticks = self.ticks_for(MAKESPAN)

    @property
    def times(self) -> np.ndarray:
        """Read-only, jobs x machines; int64 if every time is whole, else float64."""
        return self._times

    @property
    def due(self) -> np.ndarray | None:
        return self._due

    @property
    def weights(self) -> np.ndarray | None:
        return self._weights

    @property
    def release(self) -> np.ndarray | None:
        return self._release

    @property
    def setups(self) -> np.ndarray | None:
        return self._setups

    @property
    def constraint(self) -> str:
        return self._rule.name

    @property
    def jobs(self) -> int:
        return self._times.shape[0]

    @property
    def machines(self) -> int:
        return self._times.shape[1]

    @property
    def best_known(self) -> int | None:
        """The best published makespan, if the shop is exactly one of the catalog's."""
        return self.best_known_for("makespan")

    def best_known_for(self, objective: str) -> int | None:
        published = self.published(objective_named(objective))
        return published.best_known if published else None

    def published(self, objective: Objective) -> catalog.Best | None:
        if self._weights_for(objective) is not None or _counting(self._release) is not None:
            return None
        extras = _counting(self._setups), self._due_for(objective)
        return catalog.best(self.digest, extras, objective.name, self.constraint)

    @cached_property
    def digest(self) -> str:
        """Of the times alone."""
        return catalog.digest(self._times)

    def fingerprint(self, objective: Objective) -> str:
        """Of all that the objective's value depends on. For a plain makespan, the `digest`."""
        if self.ticks_for(objective).problem.features == {MAKESPAN.name, UNLIMITED.name}:
            return self.digest
        arrays = _counting(self._setups), _counting(self._release)
        arrays += self._due_for(objective), self._weights_for(objective)  # type: ignore[assignment]
        digests = ["" if array is None else catalog.digest(array) for array in arrays]
        described = " ".join([self.digest, objective.name, self.constraint, *digests])
        return hashlib.sha256(described.encode()).hexdigest()[:16]

    @cached_property
    def catalog_entry(self) -> catalog.Entry | None:
        """The benchmark instance with these times."""
        return catalog.find(self.digest)

    @cached_property
    def banned(self) -> np.ndarray | None:
        """For each job, the jobs that must not follow it, if there are any."""
        banned = bans.banned_pairs(self._unscaled(MAKESPAN))
        return None if banned is None else banned.max(axis=2)

    def ticks_for(self, objective: Objective) -> Ticks:
        if objective not in self._ticks:
            self._ticks[objective] = self._scaled(objective)
        return self._ticks[objective]

    def changed(self, **changes: Any) -> "Instance":
        details = {name: getattr(self, name) for name in ("name", *DETAILS)}
        shop = Instance(self._times, **details | changes)
        shop.unusable = self.unusable
        return shop

    def _unscaled(self, objective: Objective) -> Problem:
        setups, release = _counting(self._setups), _counting(self._release)
        if setups is not None and setups.ndim == 3:
            setups = np.ascontiguousarray(setups.transpose(1, 2, 0))
        due, weights = self._due_for(objective), self._weights_for(objective)
        return Problem(self._times, self._rule, setups, release, objective, due, weights)

    def _scaled(self, objective: Objective) -> Ticks:
        given = self._unscaled(objective)
        if not (given.horizon < MAX_TOTAL_TIME and given.ceiling < MAX_TOTAL_TIME):
            given = bans.countable(given, 0 if self._weights is None else self._weights.sum())
        if given.horizon >= MAX_TOTAL_TIME:
            raise InputError("The times add up to 2^53 or more; give them in a larger unit.")
        ticks = Ticks.of(given)
        if ticks.to_value(ticks.problem.ceiling) >= MAX_TOTAL_TIME and objective is not MAKESPAN:
            raise InputError(
                f"The {objective.label} could reach 2^53; give the times in a larger unit"
                f"{'' if given.weights is None else ', or smaller weights'}."
            )
        return ticks

    def _due_for(self, objective: Objective) -> np.ndarray | None:
        return self._needed("due", "due dates", objective) if objective.uses_due else None

    def _weights_for(self, objective: Objective) -> np.ndarray | None:
        return self._needed("weights", "weights", objective) if objective.uses_weights else None

    def _needed(self, name: str, noun: str, objective: Objective) -> np.ndarray:
        if (values := getattr(self, name)) is None:
            lacking = (
                f"{self.name} has none. Name their column with --{name}, or give {name}= in Python."
            )
            raise InputError(f"{objective.name} needs {noun}. {self.unusable.get(name, lacking)}")
        return values

    def __repr__(self) -> str:
        rule = "" if self._rule is UNLIMITED else f", {self.constraint}"
        return f"<Instance {self.name!r}: {self.jobs} jobs x {self.machines} machines{rule}>"


def _counting(array: np.ndarray | None) -> np.ndarray | None:
    """Setups or release dates that are all 0 are as good as none."""
    return array if array is not None and array.any() else None


def is_frame(value: object) -> bool:
    """Of pandas, polars, Arrow and their like."""
    return hasattr(type(value), "columns") and any(
        hasattr(type(value), a) for a in ("iloc", "schema")
    )


def _storable(name: object) -> str:
    """File names and JSON may hold lone surrogates, which no encoding can write."""
    return str(name).encode("utf-8", "backslashreplace").decode()


def check_instance(shop: object) -> None:
    if not isinstance(shop, Instance):
        raise InputError(
            f"Expected an Instance, not {type(shop).__name__}: "
            "use read(name_or_path) or Instance(times)."
        )


def _checked_names(
    names: Iterable[object] | None, count: int, kind: str, prefix: str
) -> tuple[str, ...]:
    if names is None:
        return tuple(f"{prefix}{number}" for number in range(1, count + 1))
    texts = tuple(map(_storable, names))
    if len(texts) != count:
        raise InputError(f"There are {len(texts)} {kind} names for {count} {kind}s.")
    return texts
