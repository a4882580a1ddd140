"""Stages of several machines, machines that are down, and jobs that pass a machine by."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import ClassVar, Self

import numpy as np
from typing_extensions import override

from .base import Rule, longest_path

# Flags of a rule's `number`. ALIKE machines differ in nothing but the time at which they are free.
# UNLIKE ones have times of their own. Where a job ends soonest is then often a slow machine, which
# holds up all later jobs. So a THRIFTY job takes that with the least end + THRIFT x its time.
SKIPS, ALIKE, UNLIKE, THRIFTY = 1, 2, 4, 8
THRIFT = 1


@dataclass(frozen=True, eq=False)
class Stages(Rule):
    """Buffers have no limit. problem/dispatch.py has the timetable.

    Machines are numbered through all stages. `data["down"]` has the from and to of each span of
    downtime, by machine and then by time. A machine's spans do not touch. On UNLIKE machines,
    `data["machine_times"]` is jobs x machines, and ENDLESS where one cannot do the job.
    """

    name, file, holds_jobs = "none", "stages", True
    # For the makespan, annealing also draws the last stage's other machines forward, by this much.
    SPREAD: ClassVar = 2

    counts: tuple[int, ...] = ()
    spans_by_machine: tuple[int, ...] = ()
    flags: int = 0

    @property
    @override
    def number(self) -> int:  # type: ignore[override]
        return self.flags

    @property
    @override
    def features(self) -> list[str]:
        has = {
            "parallel": max(self.counts) > 1,
            "down": len(self.data["down"]) > 0,
            "skip": self.flags & SKIPS,
            "unlike": self.flags & UNLIKE,
            "held jobs": self.holds_jobs,
        }
        return [self.name, *(name for name, present in has.items() if present)]

    @cached_property
    def machines(self) -> list[range]:
        """Of each stage."""
        return [range(*ends) for ends in pairwise(accumulate(self.counts, initial=0))]

    @cached_property
    def spans(self) -> list[list[list[int]]]:
        """Of each machine."""
        spans = self.data["down"].reshape(-1, 2).tolist()
        return [spans[a:b] for a, b in pairwise(accumulate(self.spans_by_machine, initial=0))]

    @property
    def table(self) -> np.ndarray:
        """Each stage's first machine, where each machine's spans are in here, and the spans."""
        firsts = np.cumsum([0, *self.counts])
        places = 2 * np.cumsum([0, *self.spans_by_machine]) + len(firsts) + firsts[-1] + 1
        return np.concatenate([firsts, places, self.data["down"]])

    @property
    def columns(self) -> list[np.ndarray]:
        """For each UNLIKE machine 1 + the job's time, or 0 if it cannot do the job."""
        return [*(self.data["machine_times"].T + 1).clip(0)] if self.flags & UNLIKE else []

    def times_on(self, times: np.ndarray, stage: int) -> np.ndarray:
        """Jobs x the machines of a stage, given each stage's `times`."""
        if self.flags & UNLIKE:
            return self.data["machine_times"][:, self.machines[stage]]
        return times[:, [stage] * self.counts[stage]]

    def horizon(self, times: np.ndarray, setups: np.ndarray | None, release: float) -> float:
        """Some machine of a stage is free once the stage has had time for its share of the work."""
        counts = self.counts
        if self.flags & UNLIKE:  # One machine may be left with every job, and be the slowest.
            firsts, counts = [own.start for own in self.machines], (1,) * len(counts)
            times = np.maximum.reduceat(self.data["machine_times"], firsts, axis=1)
        work = times if setups is None else times + setups
        latest = release
        for column, count in zip(work.T.tolist(), counts, strict=True):
            latest += sum(column) if count == 1 else sum(column) // count + max(column) + 1
        if max(self.counts) == 1 and setups is None:
            latest = min(latest, release + longest_path(times))
        for start, end in sorted(self.data["down"].reshape(-1, 2).tolist()):
            latest += end - start if start <= latest else 0
        return latest

    def eased(self, share: float) -> Self:
        """Each span starts a little later."""
        starts, ends = self.data["down"].reshape(-1, 2).T
        spans = np.column_stack([np.minimum(starts * (1 + share), ends), ends])
        return replace(self, data={**self.data, "down": spans.ravel()})


class Pauses(Stages):
    """The same where each stage is one machine, and it does not matter which job it had last."""

    file, holds_jobs = "pauses", False
