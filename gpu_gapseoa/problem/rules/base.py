"""What every rule says."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import ClassVar, NamedTuple, Self

import numpy as np

from ...errors import InputError

NOTHING = np.zeros(0, np.int64)
NOBODY = -1
# Stands for `inf` in a rule's data. Scaling and rounding keep it below 0.
ENDLESS = -1
# A job and a machine.
Visit = tuple[int, int]


class Timetable(NamedTuple):
    """Each is jobs x stages. An operation that is skipped starts and ends where the last ended."""

    start: np.ndarray
    end: np.ndarray
    leave: np.ndarray
    setup_start: np.ndarray
    setup_end: np.ndarray
    setup: np.ndarray
    machine: np.ndarray  # within its stage
    before: np.ndarray  # the job that the machine had last

    def is_held(self, job: int, machine: int) -> bool:
        """Whether the job starts the moment that the machine is ready after another."""
        own = job, machine
        return self.start[own] == self.setup_end[own] and self.before[own] != NOBODY


class Arrival(NamedTuple):
    """A job that enters the line."""

    number: int
    times: np.ndarray
    setups: np.ndarray  # on each machine, after the job before
    release: int | np.ndarray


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
    def places(self) -> np.ndarray | int | None:
        """If a job may have to stay on a machine after its end: the places in each link."""
        return None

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

    def given(self, data: Mapping[str, np.ndarray], constraint: "Rule", jobs: int) -> "Rule":
        """With a shop's fields. Where they amount to a simpler rule, it is that one."""
        if constraint.name != "none":
            raise conflict(constraint.label, " and ".join(data))
        return replace(self, data=data)

    def with_rows(self, extra: int) -> Self | None:
        """For so many more jobs that take no time, if a line under way can be planned with it."""
        return None if self.data else self

    def check(self, objective: str, has_setups: bool) -> None:
        """Refuses what it cannot go with."""

    def settled(self, times: np.ndarray, ends: np.ndarray) -> np.ndarray | None:
        """If later jobs put earlier ones off: the final `ends`, positions x machines."""
        return None

    def waits_for(self, table: Timetable, job: int, machine: int, release: int) -> Visit | None:
        """The operation that fixes this one's start, if any does."""
        if table.is_held(job, machine):
            return int(table.before[job, machine]), machine
        follows = machine and table.start[job, machine] == table.end[job, machine - 1]
        return (job, machine - 1) if follows else None


def conflict(one: str, other: str) -> InputError:
    """For two things that no rule has together."""
    return InputError(f"{one[0].upper()}{one[1:]} cannot go with {other}; drop one of them.")


def finite(values: np.ndarray) -> np.ndarray:
    """With ENDLESS for `inf`, and in integers if all are whole."""
    values = np.where(np.isinf(values), ENDLESS, values)
    return values if (values % 1).any() else values.astype(np.int64)


def total_time(times: np.ndarray) -> float:
    """Of all operations, one after another."""
    return sum(times.sum(axis=1).tolist())  # It may overflow 64 bits.


def longest_path(times: np.ndarray) -> float:
    """With unlimited buffers, each step of a critical path leads to a new job or a new machine."""
    return min(total_time(times), sum(times.max(axis=1).tolist() + times.max(axis=0).tolist()))
