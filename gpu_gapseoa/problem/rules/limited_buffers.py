"""Between two machines there are so many places. A job that finds none holds its machine."""

from collections.abc import Mapping
from typing import Self

import numpy as np
from typing_extensions import override

from ...errors import InputError
from .base import ENDLESS, Arrival, Rule, Timetable, Visit
from .buffers import BLOCKING, UNLIMITED

# Each place is a number of the line's state.
MOST_PLACES = 200


class LimitedBuffers(Rule):
    """The state also has for each link when the last few jobs left it, the latest first."""

    name, file = "buffers", "limited_buffers"
    reads = ("buffers",)

    @property
    @override
    def places(self) -> np.ndarray:
        return self.data["buffers"]

    @override
    def given(self, data: Mapping[str, np.ndarray], constraint: Rule, jobs: int) -> Rule:
        places = np.where(data["buffers"] >= max(jobs - 1, 1), ENDLESS, data["buffers"]).astype(int)
        if (places == ENDLESS).all():
            return constraint
        if not places.any() and constraint in (UNLIMITED, BLOCKING):
            return BLOCKING
        if (count := places.clip(0).sum()) > MOST_PLACES:
            raise InputError(
                f"The buffers have {count} places in all, past the limit of {MOST_PLACES}. "
                "Give inf for one that never fills."
            )
        return super().given({"buffers": places}, constraint, jobs)

    @override
    def with_rows(self, extra: int) -> Self:
        return self

    @property
    def table(self) -> np.ndarray:
        """For each link 1 + its places, or 0 if it has no limit."""
        return self.data["buffers"] + 1

    @override
    def start(self, machines: int) -> np.ndarray:
        return np.zeros(machines + self.data["buffers"].clip(0).sum(), np.int64)

    def advance(self, state: np.ndarray, job: Arrival) -> tuple[np.ndarray, np.ndarray]:
        """A place is free once the job so many places earlier has started on the next machine."""
        machines, places = len(job.times), self.data["buffers"]
        ends, _ = UNLIMITED.advance(state[:machines], job)
        starts, links = (ends - job.times)[1:], np.flatnonzero(places > 0)
        freed, past_last = np.where(places == 0, starts, 0), machines + places[links].cumsum()
        freed[links] = state[past_last - 1]
        after = np.concatenate([np.maximum(ends, np.append(freed, 0)), state[machines - 1 : -1]])
        after[past_last - places[links]] = starts[links]
        return ends, after

    def longest(self, times: np.ndarray) -> float:
        """No job is later than with no buffers at all."""
        return BLOCKING.longest(times)

    def waits_for(self, table: Timetable, job: int, machine: int, release: int) -> Visit | None:
        """The job before may have held the machine until another freed a place."""
        other = int(table.before[job, machine])
        if (
            not table.is_held(job, machine)
            or table.leave[other, machine] == table.end[other, machine]
        ):
            return super().waits_for(table, job, machine, release)
        for _ in range(self.data["buffers"][machine]):
            other = int(table.before[other, machine])
        return other, machine + 1


RULES = [LimitedBuffers()]
