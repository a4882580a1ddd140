"""A permutation flow shop."""

import hashlib
from collections.abc import Iterable
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

import gpu_gapseoa

from ..errors import InputError, unknown
from . import bans, catalog, line
from .calendar import Calendar, as_datetime, is_moment
from .checks import MAX_TOTAL_TIME
from .objectives import MAKESPAN, Objective, objective_named
from .problem import Problem
from .quantities import checked_by_job, checked_setups, checked_times, for_all_pieces
from .rules import rule_named
from .rules.buffers import UNLIMITED
from .rules.stages import Stages
from .ticks import Ticks


class Instance:
    """Jobs that all visit the same machines in the same order.

    All arguments are attributes too. docs/shops.md says what each means, and what goes with what.

    Args:
        times: Jobs x machines, zero or more, in any unit. A DataFrame is read as a file is.
        name: For reports.
        job_names: By default 1, 2, ...
        machine_names: By default M1, M2, ...
        due: A number for each job, or with a calendar a date.
        weights: A number for each job.
        release: When each job can start: a number, or with a calendar a date.
        setups: [machine, job before, job after], or [job, machine].
        constraint: Between machines: "none" (unlimited buffers), "blocking" or "no-wait".
        parallel: How many identical machines each column of times stands for.
        quantities: The pieces of each job. `times` are then given for one piece, and the
            attribute `times` has them for all.
        zeros: With "skip", a job passes by a machine on which it has no time.
        down: For a machine's index or name, the spans (from, to) in which it does nothing.
        calendar: When the shop starts, and its working hours.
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
        parallel: Any = None,
        quantities: Any = None,
        zeros: str = "queue",
        down: Any = None,
        calendar: Calendar | None = None,
    ) -> None:
        self._rule = rule_named(constraint)
        # What a file has and this shop lacks, and why: for the error of an objective that needs it.
        self.unusable: dict[str, str] = {}
        if is_frame(times):  # Its columns may be job numbers or due dates; a reader must look.
            table = gpu_gapseoa.read(times)
            times, self.unusable = table.piece_times, table.unusable
            job_names = table.own_job_names if job_names is None else job_names
            machine_names = table.machine_names if machine_names is None else machine_names
            due = table.due if due is None else due
            weights = table.weights if weights is None else weights
            setups = table.setups if setups is None else setups
            parallel = table.parallel if parallel is None else parallel
            quantities = table.quantities if quantities is None else quantities
        if not isinstance(zeros, str) or zeros not in line.ZEROS:
            raise unknown("value for zeros", zeros, line.ZEROS)
        if not isinstance(calendar, Calendar | None):
            raise InputError(f"calendar must be a Calendar, not {calendar!r}.")
        self._zeros, self._calendar = zeros, calendar
        self.piece_times: np.ndarray = checked_times(times)
        self._times = self.piece_times
        self.name = _storable(name)
        self.job_names: tuple[str, ...] = _checked_names(job_names, self.jobs, "job", "")
        self.own_job_names: tuple[str, ...] | None = None if job_names is None else self.job_names
        self.machine_names: tuple[str, ...] = _checked_names(
            machine_names, self.machines, "machine", "M"
        )
        self._quantities = checked_by_job(quantities, "quantities", self.job_names)
        self._times = for_all_pieces(self.piece_times, self._quantities)
        self._parallel = line.checked_parallel(parallel, self.machine_names)
        self._down = line.checked_downtime(down, self.machine_names, self.counts, calendar)
        # Those that were given as dates. Working time does not tell Saturday from Sunday.
        self.dates: dict[str, list[datetime]] = {}
        self._due = self._moments(due, "due")
        self._weights = checked_by_job(weights, "weights", self.job_names)
        self._release = self._moments(release, "release")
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
    def parallel(self) -> tuple[int, ...] | None:
        return self._parallel

    @property
    def quantities(self) -> np.ndarray | None:
        return self._quantities

    @property
    def zeros(self) -> str:
        return self._zeros

    @property
    def down(self) -> line.Downtime | None:
        """In working time, under (stage, machine within it)."""
        return self._down

    @property
    def calendar(self) -> Calendar | None:
        return self._calendar

    @property
    def counts(self) -> tuple[int, ...]:
        """Of the machines of each stage."""
        return self._parallel or (1,) * self.machines

    @property
    def is_parallel(self) -> bool:
        return max(self.counts) > 1

    @cached_property
    def names_by_stage(self) -> list[list[str]]:
        """Of each single machine."""
        return line.machine_names(self.machine_names, self.counts)

    @cached_property
    def visits(self) -> np.ndarray:
        """Jobs x machines: all but the operations that are skipped."""
        return (
            self._times > 0 if self._zeros == "skip" else np.broadcast_to(True, self._times.shape)
        )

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
        if isinstance(self.ticks.problem.rule, Stages):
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
        if isinstance(rule := self._unscaled(MAKESPAN).rule, Stages):
            digests += catalog.digest(rule.table), str(rule.flags)
        described = " ".join([self.digest, objective.name, self.constraint, *digests])
        return hashlib.sha256(described.encode()).hexdigest()[:16]

    @cached_property
    def catalog_entry(self) -> catalog.Entry | None:
        """The benchmark instance with these times."""
        return catalog.find(self.digest)

    @cached_property
    def banned(self) -> np.ndarray | None:
        """Job before x job after x machines: which setups mean "never", if any do."""
        return bans.banned_pairs(self._unscaled(MAKESPAN))

    def ticks_for(self, objective: Objective) -> Ticks:
        if objective not in self._ticks:
            self._ticks[objective] = self._scaled(objective)
        return self._ticks[objective]

    def arguments(self) -> dict[str, Any]:
        """What makes this shop again."""
        plain = "name machine_names due weights release setups constraint parallel quantities zeros"
        own = {"times": self.piece_times, "job_names": self.own_job_names, **self.dates}
        return {name: getattr(self, name) for name in (*plain.split(), "down", "calendar")} | own

    def line_arguments(self) -> dict[str, Any]:
        """For JSON: those of a line's arguments that this shop has."""
        down = {
            self.names_by_stage[stage][machine]: list(map(list, spans))
            for (stage, machine), spans in (self._down or {}).items()
        }
        given = {
            "parallel": self._parallel and list(self._parallel),
            "quantities": self._quantities is not None and self._quantities.tolist(),
            "zeros": self._zeros == "skip" and self._zeros,
            "down": down,
            "calendar": self._calendar and self._calendar.to_dict(),
        }
        return {name: value for name, value in given.items() if value}

    def changed(self, **changes: Any) -> "Instance":
        shop = Instance(**self.arguments() | changes)
        shop.unusable = self.unusable
        return shop

    def _moments(self, given: Any, name: str) -> np.ndarray | None:
        if self._calendar and np.iterable(given) and any(map(is_moment, listed := list(given))):
            if all(map(is_moment, listed)):
                self.dates[name] = [as_datetime(one, f"Each of {name}") for one in listed]
            given = line.as_times(listed, name, self._calendar)
            given = [max(time, 0) for time in given] if name == "release" else given
        return checked_by_job(given, name, self.job_names)

    def _unscaled(self, objective: Objective) -> Problem:
        setups, release = _counting(self._setups), _counting(self._release)
        if setups is not None and setups.ndim == 3:
            setups = np.ascontiguousarray(setups.transpose(1, 2, 0))
        due, weights = self._due_for(objective), self._weights_for(objective)
        problem = Problem(self._times, self._rule, setups, release, objective, due, weights)
        return line.on_a_line(problem, self.counts, self._zeros == "skip", self._down)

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
        return f"<Instance {self.name!r}: {self.description}>"

    @property
    def description(self) -> str:
        size = f"{self.jobs} jobs x {self.machines} machines"
        if self.is_parallel:
            size = f"{self.jobs} jobs x {self.machines} stages, {sum(self.counts)} machines"
        return size if self.constraint == UNLIMITED.name else f"{size}, {self.constraint}"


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
