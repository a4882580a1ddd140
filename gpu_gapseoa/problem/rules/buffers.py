"""Between two machines a job may wait in a buffer, on the first of them, or not at all."""

import numpy as np

from .base import Arrival, Rule, longest_path, total_time


class Unlimited(Rule):
    """Any number of jobs may wait."""

    name, file = "none", "buffers"

    def advance(self, state: np.ndarray, job: Arrival) -> tuple[np.ndarray, np.ndarray]:
        """A job is behind by the longest that any of its operations so far has had to wait."""
        done = job.times.cumsum()
        waits = np.maximum(state + job.setups - (done - job.times), job.release)
        ends = done + np.maximum.accumulate(waits)
        return ends, ends

    def longest(self, times: np.ndarray) -> float:
        """That of the longest path that any order could have."""
        return longest_path(times)


class Blocking(Unlimited):
    """A job holds its machine until it can move to the next."""

    name, number = "blocking", 1

    def advance(self, state: np.ndarray, job: Arrival) -> tuple[np.ndarray, np.ndarray]:
        """A machine is free once the job starts on the next."""
        ends, _ = super().advance(state, job)
        return ends, np.append((ends - job.times)[1:], ends[-1])

    def longest(self, times: np.ndarray) -> float:
        """On a critical path, a step to a new job leads back by one machine."""
        return min(total_time(times), sum(times.shape) * times.max().item())

    def waits_for(self, held: np.ndarray, machine: int) -> tuple[bool, int]:
        """The job before leaves when it starts on the next machine."""
        if held[machine]:
            return True, min(machine + 1, len(held) - 1)
        return False, machine - 1


class NoWait(Unlimited):
    """A job that has started never waits."""

    name, number = "no-wait", 2

    def advance(self, state: np.ndarray, job: Arrival) -> tuple[np.ndarray, np.ndarray]:
        """Its start is put off until all its operations fit."""
        done = job.times.cumsum()
        ends = done + max((state + job.setups - (done - job.times)).max(), job.release)
        return ends, ends

    def longest(self, times: np.ndarray) -> float:
        """At worst no two jobs overlap."""
        return total_time(times)

    def waits_for(self, held: np.ndarray, machine: int) -> tuple[bool, int]:
        """A later machine may have put the start off."""
        if not held[machine] and held.argmax() > machine:
            return False, machine + 1
        return super().waits_for(held, machine)


RULES = UNLIMITED, BLOCKING, NO_WAIT = Unlimited(), Blocking(), NoWait()
