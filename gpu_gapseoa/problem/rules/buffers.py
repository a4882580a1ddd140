"""Between two machines a job may wait in a buffer, on the first of them, or not at all.

These rules also advance many lines at once, along further axes before that of the machines.
"""

import numpy as np

from .base import Arrival, Rule, Timetable, Visit, longest_path, total_time


class Unlimited(Rule):
    """Any number of jobs may wait."""

    name, file = "none", "buffers"

    def advance(self, state: np.ndarray, job: Arrival) -> tuple[np.ndarray, np.ndarray]:
        """A job is behind by the longest that any of its operations so far has had to wait."""
        done = job.times.cumsum(axis=-1)
        waits = np.maximum(state + job.setups - (done - job.times), job.release)
        ends = done + np.maximum.accumulate(waits, axis=-1)
        return ends, ends

    def longest(self, times: np.ndarray) -> float:
        """That of the longest path that any order could have."""
        return longest_path(times)


class Blocking(Unlimited):
    """A job holds its machine until it can move to the next."""

    name, number, places = "blocking", 1, 0

    def advance(self, state: np.ndarray, job: Arrival) -> tuple[np.ndarray, np.ndarray]:
        """A machine is free once the job starts on the next."""
        ends, _ = super().advance(state, job)
        return ends, np.concatenate([(ends - job.times)[..., 1:], ends[..., -1:]], axis=-1)

    def longest(self, times: np.ndarray) -> float:
        """On a critical path, a step to a new job leads back by one machine."""
        return min(total_time(times), sum(times.shape) * times.max().item())

    def waits_for(self, table: Timetable, job: int, machine: int, release: int) -> Visit | None:
        """The job before leaves when it starts on the next machine."""
        if table.is_held(job, machine):
            return int(table.before[job, machine]), min(machine + 1, table.start.shape[1] - 1)
        return super().waits_for(table, job, machine, release)


class NoWait(Unlimited):
    """A job that has started never waits."""

    name, number = "no-wait", 2

    def advance(self, state: np.ndarray, job: Arrival) -> tuple[np.ndarray, np.ndarray]:
        """Its start is put off until all its operations fit."""
        done = job.times.cumsum(axis=-1)
        ends = super().advance(state, job)[0][..., -1:] - done[..., -1:] + done
        return ends, ends

    def longest(self, times: np.ndarray) -> float:
        """At worst no two jobs overlap."""
        return total_time(times)

    def waits_for(self, table: Timetable, job: int, machine: int, release: int) -> Visit | None:
        """A later machine may have put the start off."""
        held = [table.is_held(job, at) for at in range(table.start.shape[1])]
        if any(held) and held.index(True) > machine:
            return job, machine + 1
        return super().waits_for(table, job, machine, release)


RULES = UNLIMITED, BLOCKING, NO_WAIT = Unlimited(), Blocking(), NoWait()
