"""Between two machines a job must wait at least so long, and may wait at most so long."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Self

import numpy as np
from typing_extensions import override

from .base import ENDLESS, Arrival, Rule, Timetable, Visit, finite, total_time
from .buffers import NO_WAIT, UNLIMITED


class Waits(Rule):
    """Both kinds of data are jobs x links."""

    name = file = "waits"
    reads = "min_wait", "max_wait"

    @property
    @override
    def label(self) -> str:
        return "a min_wait or max_wait"

    @override
    def given(self, data: Mapping[str, np.ndarray], constraint: Rule, jobs: int) -> Rule:
        shape = jobs, next(iter(data.values())).shape[-1]
        least = np.broadcast_to(data.get("min_wait", 0), shape)
        most = np.broadcast_to(data.get("max_wait", np.inf), shape)
        if np.isinf(most).all() and not least.any():
            return constraint
        if not most.any() and constraint in (UNLIMITED, NO_WAIT):
            return NO_WAIT
        own = super().given(data, constraint, jobs)
        return replace(own, data={"min_wait": finite(least), "max_wait": finite(most)})

    @override
    def with_rows(self, extra: int) -> Self:
        fills = {"min_wait": 0, "max_wait": ENDLESS}
        rows = (0, extra), (0, 0)
        padded = {n: np.pad(one, rows, constant_values=fills[n]) for n, one in self.data.items()}
        return replace(self, data=padded)

    @property
    def columns(self) -> list[np.ndarray]:
        """Each link's least wait, and then 1 + its longest, or 0 if it has no limit."""
        return [*self.data["min_wait"].T, *(self.data["max_wait"].T + 1).clip(0)]

    def advance(self, state: np.ndarray, job: Arrival) -> tuple[np.ndarray, np.ndarray]:
        """Each operation goes as early as it can, and is then put off if the next is too far."""
        least, most = (self.data[name][job.number] for name in self.reads)
        lengths = job.times + np.append(0, least)
        done = lengths.cumsum()
        ready = np.maximum(state + job.setups - (done - job.times), job.release)
        ends = done + np.maximum.accumulate(ready)
        # An operation ends no sooner than a later one does, less all that may lie between the two.
        # A wait with no limit counts as one that no operation could use up.
        between = job.times[1:] + np.where(most < 0, ends[-1] - ends[:-1] + 1, most)
        reach = np.append(0, between.cumsum())
        ends = reach + np.maximum.accumulate((ends - reach)[::-1])[::-1]
        return ends, ends

    def longest(self, times: np.ndarray) -> float:
        """At worst no two jobs overlap."""
        return total_time(times) + total_time(self.data["min_wait"])

    def waits_for(self, table: Timetable, job: int, machine: int, release: int) -> Visit | None:
        """An earlier operation, if no wait is longer than it must be back to one that is held."""
        start, least = table.start[job], self.data["min_wait"][job]
        for at in range(machine, -1, -1):
            if start[at] == table.setup_end[job, at] or (at == 0 and start[at] == release):
                if at < machine:
                    return job, machine - 1
                return (int(table.before[job, at]), at) if table.is_held(job, at) else None
            if not at or start[at] > table.end[job, at - 1] + least[at - 1]:
                break
        return job, machine + 1


RULES = [Waits()]
