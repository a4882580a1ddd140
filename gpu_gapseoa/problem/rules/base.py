"""What every rule says."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple, Self

import numpy as np

NOTHING = np.zeros(0, np.int64)


class Arrival(NamedTuple):
    """A job that enters the line."""

    number: int
    times: np.ndarray
    setups: np.ndarray  # on each machine, after the job before
    release: int


@dataclass(frozen=True, eq=False)
class Rule:
    """How one more job changes the state of the line.

    The state says when each machine is free. A rule may keep further times behind those.
    """

    name: ClassVar[str]
    # Its file in backends/cpu/rules/ and in kernels/rules/, and its number there.
    file: ClassVar[str]
    number: ClassVar[int] = 0
    # The fields that give a shop this rule. With none, it is a constraint.
    reads: ClassVar[tuple[str, ...]] = ()
    # Whether it keeps jobs back between stages, so that a cost is known only at the end.
    holds_jobs: ClassVar[bool] = False

    # Of those fields that the shop has. Times are scaled with the shop's.
    data: Mapping[str, np.ndarray] = field(default_factory=dict)

    @property
    def label(self) -> str:
        """What the user gave to get it."""
        return " and ".join(self.data) or f"the constraint {self.name}"

    @property
    def features(self) -> list[str]:
        """What a fast path must support to serve it."""
        return [self.name]

    @property
    def table(self) -> np.ndarray:
        """Numbers that its kernels get, which hold for all jobs."""
        return NOTHING

    @property
    def columns(self) -> list[np.ndarray]:
        """Numbers that its kernels get with each job."""
        return []

    def start(self, machines: int) -> np.ndarray:
        """The state before the first job."""
        return np.zeros(machines, np.int64)

    def advance(self, state: np.ndarray, job: Arrival) -> tuple[np.ndarray, np.ndarray]:
        """When the job ends on each machine, and the state after it."""
        raise NotImplementedError

    def longest(self, times: np.ndarray) -> float:
        """A makespan that no order exceeds, setups and release dates aside."""
        raise NotImplementedError

    def horizon(self, times: np.ndarray, setups: np.ndarray | None, release: float) -> float:
        """The same with each operation's longest setup, of which a critical path has one a job."""
        delays = 0 if setups is None else sum(setups.max(axis=1).tolist())
        return self.longest(times) + delays + release

    def eased(self, share: float) -> Self:
        """With each moment by which work should end later by this share of itself."""
        return self

    def waits_for(self, held: np.ndarray, machine: int) -> tuple[bool, int]:
        """What fixes a job's start on `machine`: whether it is the job before, and on which one.

        `held` tells on which machines the job starts the moment that they are ready.
        """
        return (True, machine) if held[machine] else (False, machine - 1)


def total_time(times: np.ndarray) -> float:
    """Of all operations, one after another."""
    return sum(times.sum(axis=1).tolist())  # It may overflow 64 bits.


def longest_path(times: np.ndarray) -> float:
    """With unlimited buffers, each step of a critical path leads to a new job or a new machine."""
    return min(total_time(times), sum(times.max(axis=1).tolist() + times.max(axis=0).tolist()))
