"""A machine that has started works without a gap until its last job ends."""

import numpy as np

from .base import NOBODY, Arrival, Rule, Timetable, Visit, conflict, total_time


class NoIdle(Rule):
    """The state has each machine's end so far. A later job may put all earlier work off."""

    name, file = "no-idle", "no_idle"

    def with_rows(self, extra: int) -> None:
        """A machine that is at work cannot be put off any more."""

    def check(self, objective: str, has_setups: bool) -> None:
        """No job's end is known before the last job is placed."""
        if objective != "makespan":
            raise conflict(self.label, f"{objective}, which needs each job's completion")
        if has_setups:
            raise conflict(self.label, "setups")

    def advance(self, state: np.ndarray, job: Arrival) -> tuple[np.ndarray, np.ndarray]:
        """A gap before the job on one machine puts off that machine and all later ones."""
        gaps = np.append(job.release, (state + job.times)[:-1]) - state
        ends = state + job.times + gaps.clip(0).cumsum()
        return ends, ends

    def settled(self, times: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Each machine's work leads up to its last end."""
        return ends[-1] - (times.sum(axis=0) - times.cumsum(axis=0))

    def longest(self, times: np.ndarray) -> float:
        """A machine trails the one before by at most a job, and all the time that it gains."""
        lags = total_time((times[:, :-1] - times[:, 1:]).clip(0)) + sum(times.max(axis=0).tolist())
        return min(total_time(times), lags + total_time(times[:, -1:]))

    def waits_for(self, table: Timetable, job: int, machine: int, release: int) -> Visit | None:
        """Along the machine, to a job that starts there the moment that it arrives."""
        if machine == 0:
            return None if table.start[job, 0] == release else super().waits_for(table, job, 0, 0)
        is_prompt, earlier = table.start[:, machine] == table.end[:, machine - 1], job
        while earlier != NOBODY and not is_prompt[earlier]:
            earlier = int(table.before[earlier, machine])
        if earlier == NOBODY:
            return int(np.flatnonzero(table.before[:, machine] == job)[0]), machine
        return (job, machine - 1) if earlier == job else (int(table.before[job, machine]), machine)


RULES = [NoIdle()]
