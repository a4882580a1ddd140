"""Several copies of the line. problem/dividers.py says how one order stands for all of them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from typing_extensions import override

from .base import Arrival, Rule, Timetable, Visit, conflict, total_time
from .buffers import BLOCKING, NO_WAIT, UNLIMITED


@dataclass(frozen=True, eq=False)
class Factories(Rule):
    """A divider ends one factory and opens the next, whose machines are free at its times.

    Behind the machines, the state has the sum of the makespans of the factories that have ended.
    For the makespan, annealing follows the sum of all of them, plus SPREAD times the longest.
    """

    name = file = "factories"
    reads = ("factories",)
    line: Rule = UNLIMITED
    # The rows of a problem from here on are dividers.
    first_divider: int = 0
    rows: int = 0

    @property
    @override
    def number(self) -> int:  # type: ignore[override]
        return self.line.number

    @property
    @override
    def places(self) -> np.ndarray | int | None:
        return self.line.places

    @property
    @override
    def features(self) -> list[str]:
        return [self.name, self.line.name]

    @property
    def count(self) -> int:
        """Of the factories."""
        return int(self.data["factories"])

    @property
    def columns(self) -> list[np.ndarray]:
        """1 for a divider."""
        return [(np.arange(self.rows) >= self.first_divider).astype(np.int64)]

    @override
    def given(self, data: Mapping[str, np.ndarray], constraint: Rule, jobs: int) -> Rule:
        if constraint not in (UNLIMITED, BLOCKING, NO_WAIT):
            raise conflict("factories", constraint.label)
        return replace(self, data=data, line=constraint)

    @override
    def with_rows(self, extra: int) -> Self:
        return self

    @override
    def start(self, machines: int) -> np.ndarray:
        return np.zeros(machines + 1, np.int64)

    @override
    def advance(self, state: np.ndarray, job: Arrival) -> tuple[np.ndarray, np.ndarray]:
        if job.number >= self.first_divider:
            return job.times, np.append(job.times, state[-2:].sum())
        ends, free = self.line.advance(state[:-1], job)
        return ends, np.append(free, state[-1])

    def horizon(self, times: np.ndarray, setups: np.ndarray | None, release: float) -> float:
        """It holds for the sum of all factories."""
        return super().horizon(times, setups, self.count * release)

    @override
    def longest(self, times: np.ndarray) -> float:
        return total_time(times)

    @override
    def waits_for(self, table: Timetable, job: int, machine: int, release: int) -> Visit | None:
        return self.line.waits_for(table, job, machine, release)


RULES = [Factories()]
