"""All that a search and a backend know: a shop in whole ticks, and what to minimise on it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .objectives import LATE_JOBS, LATENESS, LATEST, MAKESPAN, Objective
from .rules.base import Rule
from .rules.buffers import UNLIMITED
from .rules.stages import Stages


class Terms(NamedTuple):
    """A number for each job."""

    release: np.ndarray
    due: np.ndarray
    weights: np.ndarray


@dataclass(frozen=True, eq=False)
class Problem:
    """Arrays are int64, once `Ticks` has scaled them. Each job adds its charge to a cost of 0."""

    times: np.ndarray  # jobs x machines
    rule: Rule = UNLIMITED
    # before x after x machines, or jobs x machines if they do not depend on the job before
    setups: np.ndarray | None = None
    release: np.ndarray | None = None
    objective: Objective = MAKESPAN
    # From when a job's lateness counts, which is 0 or more, and what each tick of it costs.
    due: np.ndarray | None = None
    weights: np.ndarray | None = None

    @property
    def shape(self) -> tuple[int, int]:
        return self.times.shape

    @property
    def all_machines(self) -> int:
        """Of all stages."""
        return sum(self.rule.counts) if isinstance(self.rule, Stages) else self.shape[1]

    @property
    def is_makespan(self) -> bool:
        return self.objective.charge == LATEST

    @cached_property
    def features(self) -> frozenset[str]:
        """What a fast path must support to serve this problem."""
        delays = (name for name in ("setups", "release") if getattr(self, name) is not None)
        return frozenset([*self.rule.features, self.objective.name, *delays])

    @cached_property
    def terms(self) -> Terms:
        """With defaults filled in. No due date lies past the horizon."""
        zeros = np.zeros(len(self.times), np.int64)
        return Terms(
            zeros if self.release is None else self.release,
            zeros if self.due is None else np.minimum(self.due, self.horizon),
            zeros + 1 if self.weights is None else self.weights,
        )

    @cached_property
    def horizon(self) -> Any:
        """No job ends later."""
        setups = self.setups
        longest = setups if setups is None or setups.ndim == 2 else setups.max(axis=0)
        release = 0 if self.release is None else self.release.max().item()
        return self.rule.horizon(self.times, longest, release)

    @property
    def job_bits(self) -> int:
        """A rule that holds jobs keeps each one's number, from 1, below a time."""
        return len(self.times).bit_length() * self.rule.holds_jobs

    @cached_property
    def largest(self) -> Any:
        """Of all that a kernel keeps for one machine."""
        time = max(self.horizon, np.max(self.terms).item(), self.rule.table.max(initial=0).item())
        return (time + 1) * 2**self.job_bits - 1

    @cached_property
    def for_beams(self) -> "Problem":
        """A beam's node has one time for a stage, so several machines count as one faster one."""
        if not isinstance(self.rule, Stages) or not self.rule.holds_jobs:
            return self
        counts = np.array(self.rule.counts)
        setups = None if self.setups is None else self.setups // counts
        return replace(self, times=self.times // counts, setups=setups, rule=UNLIMITED)

    @cached_property
    def ceiling(self) -> Any:
        """No order costs more than this."""
        if self.objective.charge != LATENESS:
            return len(self.times) if self.objective.charge == LATE_JOBS else self.horizon
        pairs = zip(self.terms.due.tolist(), self.terms.weights.tolist(), strict=True)
        return sum(weight * (self.horizon - due) for due, weight in pairs)

    def setups_between(self, before: Any, after: Any) -> Any:
        """For each machine. The first job of an order comes after job -1."""
        if self.setups is None:
            return np.zeros_like(self.times[after])
        if self.setups.ndim == 2:
            return self.setups[after]
        return self.setups[before, after] * (np.asarray(before) >= 0)[..., None]

    @property
    def all_times(self) -> list[Any]:
        """The arrays that are in the unit of time. Some may be None."""
        return [self.times, self.setups, self.release, self.due, self.rule.durations]

    def with_times(self, arrays: list[Any]) -> "Problem":
        """The reverse of `all_times`."""
        times, setups, release, due, durations = arrays
        rule = replace(self.rule, durations=durations)
        return Problem(times, rule, setups, release, self.objective, due, self.weights)
