"""All that a search and a backend know: a shop in whole ticks, and what to minimise on it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .objectives import BLOCKING, LATEST, MAKESPAN, NONE, Objective


@dataclass(frozen=True, eq=False)
class Problem:
    """Arrays are int64. An order's cost starts at 0, and each job adds its objective's charge."""

    times: np.ndarray  # jobs x machines
    constraint: int = NONE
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
    def is_makespan(self) -> bool:
        return self.objective.charge == LATEST

    @property
    def is_plain(self) -> bool:
        """The makespan with unlimited buffers and nothing else, which has operators of its own."""
        extras = self.constraint != NONE or self.setups is not None or self.release is not None
        return self.is_makespan and not extras

    @cached_property
    def terms(self) -> np.ndarray:
        """jobs x (release, due, weight). No due date lies past the horizon."""
        terms = np.zeros((len(self.times), 3), np.int64)
        for at, (given, default) in enumerate(
            ((self.release, 0), (self.due, 0), (self.weights, 1))
        ):
            terms[:, at] = default if given is None else given
        terms[:, 1] = np.minimum(terms[:, 1], self.horizon)
        return terms

    @cached_property
    def horizon(self) -> int:
        """In no order does a job end later than this."""
        return int(horizon(self.times, self.constraint, self.setups, self.release))

    @cached_property
    def ceiling(self) -> int:
        """No order costs more than this."""
        if self.is_makespan:
            return self.horizon
        return sum(weight * (self.horizon - due) for _, due, weight in self.terms.tolist())

    def setups_between(self, before: Any, after: Any) -> Any:
        """For each machine. The first job of an order comes after job -1."""
        if self.setups is None:
            return np.zeros_like(self.times[after])
        if self.setups.ndim == 2:
            return self.setups[after]
        return self.setups[before, after] * (np.asarray(before) >= 0)[..., None]


def horizon(times: np.ndarray, constraint: int, setups: Any, release: Any) -> float:
    """A critical path holds at most one release, and one setup for each job."""
    longest = sum(times.sum(axis=1).tolist())  # The total may overflow 64 bits.
    if constraint == NONE:  # Each step leads to a new job or a new machine.
        longest = min(longest, times.max(axis=1).sum().item() + times.max(axis=0).sum().item())
    elif constraint == BLOCKING:  # A step to a new job leads back by one machine.
        longest = min(longest, sum(times.shape) * times.max().item())
    if setups is not None:
        longest += sum((setups if setups.ndim == 2 else setups.max(axis=0)).max(axis=1).tolist())
    return longest + (0 if release is None else release.max().item())
