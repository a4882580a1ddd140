"""What every rule says."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np


@dataclass(frozen=True, eq=False)
class Rule(ABC):
    """How one more job changes the times at which the machines are free."""

    name: ClassVar[str]
    # Its file in backends/cpu/rules/ and in kernels/rules/, and its number there.
    file: ClassVar[str]
    number: ClassVar[int] = 0

    # Any times of its own. They are scaled with the shop's, and both backends get them.
    durations: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64))

    @abstractmethod
    def ends(self, ready: np.ndarray, times: np.ndarray, release: int) -> np.ndarray:
        """When a job ends on each machine. `ready` is when each is free and set up for it."""

    @abstractmethod
    def longest(self, times: np.ndarray) -> float:
        """A makespan that no order exceeds, setups and release dates aside."""

    def leaves(self, ends: np.ndarray, times: np.ndarray) -> np.ndarray:
        """When a job gives up each machine. The last axis is the machines."""
        return ends

    def waits_for(self, held: np.ndarray, machine: int) -> tuple[bool, int]:
        """What fixes a job's start on `machine`: whether it is the job before, and on which one.

        `held` tells on which machines the job starts the moment that they are ready.
        """
        return (True, machine) if held[machine] else (False, machine - 1)
