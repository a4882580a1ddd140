"""What a backend gives the search. Each operator has this one name on every backend.

All times here are ticks (see ticks.py), and every order is a permutation of 0 .. jobs - 1.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..problem.ticks import Ticks

NO_MAKESPAN = 2**31 - 1
# Insertion dives break ties by the delay on every STRIP-th machine and the last.
STRIP = 5
# A penguin migrates within a pod of neighbours, to one of the pod's ELITE best.
POD, ELITE = 32, 8
THRESHOLDS = 256
# The end at which a beam's nodes grow.
FRONT, BACK, EITHER = 0, 1, 2


@dataclass(eq=False)
class Population:
    """`size` orders for each run, with their makespans, in the backend's own memory and layout.

    Where an operator pairs a population with a smaller one, penguin i of a run meets order
    `i * smaller.size // population.size` of that run: the leader of its group.
    """

    size: int
    orders: Any
    makespans: Any


class DivePlan(NamedTuple):
    """The shape of insertion dives. Each works on `window` neighbouring positions."""

    dives: int
    window: int
    removed: int  # 1 .. window - 1
    partial_moves: int
    full_moves: int
    # A dive's result stands if it is worse by no more than a random one of these THRESHOLDS.
    thresholds: np.ndarray


class Nodes(NamedTuple):
    """The nodes of a beam. Each end counts machines from its own side of the shop."""

    orders: np.ndarray  # nodes x jobs, uint16: the prefix, the unplaced jobs, the suffix
    prefixes: np.ndarray  # nodes, int32: the length of the prefix
    fronts: np.ndarray  # nodes x 2 ends x (finish, idle time) x machines, float32
    paid: np.ndarray  # nodes, float32: the sum of the placed jobs' prices

    @classmethod
    def root(cls, jobs: int, machines: int) -> "Nodes":
        return cls(np.arange(jobs)[None], np.zeros(1), np.zeros((1, 2, 2, machines)), np.zeros(1))


class Guide(NamedTuple):
    """What a beam ranks by; float32 throughout.

    A node's waste is the sum over ends and machines of
    weight * (idle time + allowance) / (finish + cushion). A child's is estimated to first order,
    with the gain from its own work scaled by `credit`.
    """

    weights: np.ndarray  # 2 ends x machines
    allowances: np.ndarray  # machines
    prices: np.ndarray  # jobs
    cushion: np.float32
    credit: np.float32


class Level(NamedTuple):
    """One step. A child ranks by bound * (certain + waste_weight * waste) - paid * refund."""

    unplaced: int
    width: int
    end: int
    ceiling: np.float32  # Children whose bound is not below it are pruned.
    certain: np.float32
    waste_weight: np.float32
    refund: np.float32


class Beam(Protocol):
    """A two-ended beam of some capacity, on times whose makespans are exact in float32."""

    def write(self, nodes: Nodes) -> None: ...

    def read(self) -> Nodes: ...

    def advance(self, level: Level) -> int:
        """Places one more job, and returns how many children survived pruning.

        The `level.width` of lowest rank become the nodes. Ties and their order go by parent, and
        then by position. With EITHER, a node grows at the end with fewer survivors, then the
        larger sum of their bounds, then the front.
        """


class Colony(Protocol):
    """The operators, for one shop and one run per seed.

    An operator that draws random numbers keys them by seed, `tick`, penguin and draw, and then
    advances `tick`. So a run depends on neither its batch nor the backend.
    """

    seeds: list[int]
    runs: int
    tick: int
    # Called between pieces of a long operator; it raises to abandon the generation.
    poll: Callable[[], None]

    def population(self, size: int) -> Population:
        """New memory: undefined orders, each with NO_MAKESPAN."""

    def read_makespans(self, population: Population) -> np.ndarray:
        """A host copy, runs x size."""

    def read_orders(self, population: Population) -> np.ndarray:
        """A host copy, runs x size x jobs."""

    def write(self, population: Population, orders: np.ndarray, makespans: np.ndarray) -> None:
        """The reverse of the two above."""

    def initialise(self, penguins: Population) -> None:
        """Uniformly random orders, not yet evaluated."""

    def evaluate(self, penguins: Population) -> None:
        """Brings the makespans up to date."""

    def dive(
        self, dived: Population, penguins: Population, leaders: Population, oxygen: int
    ) -> None:
        """`oxygen` times x = x + r * (leader - x), on swap lists."""

    def select(self, parents: Population, penguins: Population, tournament: int) -> None:
        """Each parent is the best of `tournament` random penguins of its run."""

    def crossover(
        self,
        first: Population,
        second: Population,
        mothers: Population,
        fathers: Population,
        chance: int,
    ) -> None:
        """Two-point crossover with repair, with probability chance / 2^32; else copies."""

    def mutate(self, penguins: Population, chance: int) -> None:
        """Swaps two positions, with probability chance / 2^32."""

    def two_opt(self, penguins: Population, tries: int) -> None:
        """Reverses random inner segments, and keeps strict improvements."""

    def adopt(self, penguins: Population, challengers: Population, rivals: Population) -> None:
        """A penguin becomes its challenger if that is strictly better than its rival."""

    def elect(self, leaders: Population, penguins: Population) -> None:
        """A leader gives way to the first best penguin of its group, if that is strictly better."""

    def migrate(self, penguins: Population, leaders: Population) -> None:
        """The group with the last worst leader moves to the first best leader's position."""

    def insertion_dive(self, penguins: Population, records: Population, plan: DivePlan) -> None:
        """Insertion dives. A penguin's record gives way to any strictly better result."""

    def regroup(self, penguins: Population, arrivals: Population, chance: int) -> None:
        """The worst penguin of each pod becomes its run's arrival, if that has a makespan.

        Otherwise, with probability chance / 2^32, it migrates to one of its pod's best.
        """

    def beam(self, times: np.ndarray, guide: Guide, capacity: int) -> Beam: ...

    def neh(self, order: np.ndarray, placed: int, until: int) -> np.ndarray:
        """Inserts order[placed:until], one by one, at the first best place among those before."""


class Backend(Protocol):
    name: str
    # How many diving penguins keep the hardware busy.
    busy_penguins: int

    @property
    def hardware(self) -> str:
        """The processor or device, in words."""

    @property
    def setup_seconds(self) -> float:
        """Time spent so far on compiling and loading code, which no time limit counts."""

    def capacity(self, jobs: int, populations: int, other_bytes: int) -> int:
        """How many penguins, each in so many `populations`, fit beside `other_bytes`."""

    def colony(self, times: np.ndarray, seeds: list[int]) -> Colony: ...

    def makespans(self, ticks: Ticks, orders: Any) -> tuple[Any, int | None]:
        """int64 makespans of a penguins x jobs array, and its first row that is no permutation."""
