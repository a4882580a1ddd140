"""All that a search and a backend know: a shop in whole ticks, and what to minimise on it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np

from ..dynamic import Keywords
from .fields import FIELDS
from .objectives import LATE_JOBS, LATENESS, LATEST, MAKESPAN, Objective
from .rules.base import Rule
from .rules.buffers import UNLIMITED
from .rules.stages import SKIPS, Pauses, Stages


class Terms(NamedTuple):
    """A number for each job."""

    release: np.ndarray
    due: np.ndarray
    weights: np.ndarray


# A place of an order that any job may take.
FREE = -1


class Fixed(NamedTuple):
    """The jobs of a `whole` problem that keep their `places`. Orders have only the `free` ones."""

    whole: "Problem"
    places: np.ndarray
    free: np.ndarray

    def with_free(self, order: np.ndarray) -> np.ndarray:
        """The whole order, given that of the free jobs."""
        places = self.places.copy()
        places[places == FREE] = self.free[order]
        return places

    @property
    def table(self) -> np.ndarray:
        """For the kernels: starts, the fixed jobs, and each free job's number in the whole.

        The fixed jobs that follow so many free ones lie between that start and the next.
        """
        free = np.flatnonzero(self.places == FREE)
        starts = np.array([0, *(free - np.arange(len(free))), len(self.places) - len(free)])
        return np.concatenate([starts + len(starts), self.places[self.places != FREE], self.free])


class Tradeoff(NamedTuple):
    """Several objectives: each alone with its lower bound, and all in the ticks of one problem."""

    ends: tuple["Problem", ...]
    bounds: tuple[int, ...]
    joint: "Problem"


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
    fixed: Fixed | None = None
    # Where a front is wanted, the problem is that of the first objective and has this too.
    tradeoff: Tradeoff | None = None
    # Of a joint problem: the same shop under each further objective.
    others: tuple["Problem", ...] = ()

    @property
    def whole(self) -> "Problem":
        """With any jobs that keep their places. The kernels' tables are of this one."""
        return self.fixed.whole if self.fixed else self

    @property
    def shape(self) -> tuple[int, int]:
        """Jobs and machines."""
        return self.times.shape

    @property
    def all_machines(self) -> int:
        """Of all stages."""
        return sum(self.rule.counts) if isinstance(self.rule, Stages) else self.shape[1]

    @property
    def is_makespan(self) -> bool:
        """Whether that is the objective."""
        return self.objective.charge == LATEST

    @cached_property
    def features(self) -> frozenset[str]:
        """What a fast path must support to serve this problem."""
        has = [name for name in ("setups", "release", "fixed") if getattr(self, name) is not None]
        has += ["others"] * bool(self.others)
        return frozenset([*self.rule.features, self.objective.name, *has])

    @cached_property
    def terms(self) -> Terms:
        """With defaults filled in. No due date lies past the horizon."""
        zeros = np.zeros(len(self.times), np.int64)
        return Terms(
            zeros if self.release is None else self.release,
            zeros if self.due is None else np.minimum(self.due, self.horizon),
            zeros + 1 if self.weights is None else self.weights,
        )

    @property
    def columns(self) -> list[np.ndarray]:
        """What the kernels get with each job: the rule's, and the others' due dates and weights."""
        return [*self.rule.columns, *(term for one in self.others for term in one.terms[1:])]

    @cached_property
    def horizon(self) -> int:
        """No job ends later. Before the scaling, this and `ceiling` may be floats."""
        if self.fixed:
            return self.whole.horizon
        setups = self.setups
        longest = setups if setups is None or setups.ndim == 2 else setups.max(axis=0)
        release = 0 if self.release is None else self.release.max().item()
        return cast(int, self.rule.horizon(self.times, longest, release))

    @property
    def job_bits(self) -> int:
        """A rule that holds jobs keeps each one's number, from 1, below a time."""
        return len(self.whole.times).bit_length() * self.rule.holds_jobs

    @cached_property
    def largest(self) -> int:
        """Of all that a kernel keeps for one machine."""
        if self.fixed:
            return self.whole.largest
        numbers = *self.terms, self.rule.table, *self.columns
        time = max(self.horizon, *(array.max(initial=0).item() for array in numbers))
        return (time + 1) * 2**self.job_bits - 1

    @cached_property
    def start(self) -> np.ndarray:
        """The state of the line before the first job."""
        return self.rule.start(self.shape[1])

    @property
    def has_plain_state(self) -> bool:
        """Whether the state is one time for each machine, which starts at 0."""
        has_more = self.rule.holds_jobs or self.fixed or len(self.start) > self.shape[1]
        return not (has_more or self.start.any())

    @cached_property
    def for_beams(self) -> "Problem":
        """A beam's node has a plain state. So several machines count as one faster one."""
        if self.has_plain_state:
            return self
        counts = np.array(self.rule.counts if isinstance(self.rule, Stages) else 1)
        setups = None if self.setups is None else self.setups // counts
        plain: Keywords = {"rule": UNLIMITED, "fixed": None, "others": ()}
        return replace(self, times=self.times // counts, setups=setups, **plain)

    @cached_property
    def without_downtime(self) -> "Problem":
        """On single machines. Any other problem stays as it is."""
        if not isinstance(rule := self.rule, Pauses) or "down" not in rule.features:
            return self
        no_spans = {"down": np.zeros(0, np.int64)}, rule.counts, (0,) * len(rule.counts)
        return replace(self, rule=Pauses(*no_spans, SKIPS) if rule.flags & SKIPS else UNLIMITED)

    @cached_property
    def ceiling(self) -> int:
        """No order costs more than this."""
        if self.fixed:
            return self.whole.ceiling
        if self.objective.charge != LATENESS:
            return len(self.times) if self.objective.charge == LATE_JOBS else self.horizon
        pairs = zip(self.terms.due.tolist(), self.terms.weights.tolist(), strict=True)
        return sum(weight * (self.horizon - due) for due, weight in pairs)

    def setups_between(self, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        """For each machine. The first job of an order comes after job -1."""
        if self.setups is None:
            return np.zeros_like(self.times[after])
        if self.setups.ndim == 2:
            return self.setups[after]
        return self.setups[before, after] * (np.asarray(before) >= 0)[..., None]

    @property
    def all_times(self) -> list[np.ndarray]:
        """The arrays that are in the unit of time, with `times` first."""
        return [*self._own_times.values(), *self._rule_times.values()]

    def of_jobs(self, jobs: np.ndarray) -> "Problem":
        """With these alone. The rule's data stays as it is."""
        arrays = {name: getattr(self, name) for name in ("times", "release", "due", "weights")}
        own = {name: array[jobs] for name, array in arrays.items() if array is not None}
        if (setups := self.setups) is not None:
            own["setups"] = setups[np.ix_(*[jobs] * (setups.ndim - 1))]
        return replace(self, **own)

    def with_times(self, change: Callable[[np.ndarray], np.ndarray]) -> "Problem":
        """With each of `all_times` changed."""
        own: Keywords = {name: change(array) for name, array in self._own_times.items()}
        data = {name: change(array) for name, array in self._rule_times.items()}
        return replace(self, rule=replace(self.rule, data={**self.rule.data, **data}), **own)

    @property
    def longest_in_the_rule(self) -> float:
        """Of its times, which may lie past the horizon."""
        return max((one.max(initial=0).item() for one in self._rule_times.values()), default=0)

    @property
    def _own_times(self) -> dict[str, np.ndarray]:
        arrays = {name: vars(self).get(name) for name, field in FIELDS.items() if field.is_time}
        return {name: array for name, array in arrays.items() if array is not None}

    @property
    def _rule_times(self) -> dict[str, np.ndarray]:
        return {name: array for name, array in self.rule.data.items() if FIELDS[name].is_time}
