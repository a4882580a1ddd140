"""What every rule says."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np


@dataclass(frozen=True, eq=False)
class Rule:
    """How one more job changes the times at which the machines are free."""

    name: ClassVar[str]
    # Its file in backends/cpu/rules/ and in kernels/rules/, and its number there.
    file: ClassVar[str]
    number: ClassVar[int] = 0
    # Whether it keeps jobs back between stages, and so has more state than those times.
    holds_jobs: ClassVar[bool] = False

    # Any times of its own. They are scaled with the shop's.
    durations: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64))

    @property
    def features(self) -> list[str]:
        return [self.name]

    @property
    def table(self) -> np.ndarray:
        """The numbers that both backends get."""
        return self.durations

    def ends(self, ready: np.ndarray, times: np.ndarray, release: int) -> np.ndarray:
        """When a job ends on each machine. `ready` is when each is free and set up for it."""
        raise NotImplementedError

    def longest(self, times: np.ndarray) -> float:
        """A makespan that no order exceeds, setups and release dates aside."""
        raise NotImplementedError

    def horizon(self, times: np.ndarray, setups: np.ndarray | None, release: float) -> Any:
        """The same with each operation's longest setup, of which a critical path has one a job."""
        delays = 0 if setups is None else sum(setups.max(axis=1).tolist())
        return self.longest(times) + delays + release

    def leaves(self, ends: np.ndarray, times: np.ndarray) -> np.ndarray:
        """When a job gives up each machine. The last axis is the machines."""
        return ends

    def waits_for(self, held: np.ndarray, machine: int) -> tuple[bool, int]:
        """What fixes a job's start on `machine`: whether it is the job before, and on which one.

        `held` tells on which machines the job starts the moment that they are ready.
        """
        return (True, machine) if held[machine] else (False, machine - 1)


def total_time(times: np.ndarray) -> float:
    return sum(times.sum(axis=1).tolist())  # It may overflow 64 bits.


def longest_path(times: np.ndarray) -> float:
    """With unlimited buffers, each step of a critical path leads to a new job or a new machine."""
    return min(total_time(times), sum(times.max(axis=1).tolist() + times.max(axis=0).tolist()))
