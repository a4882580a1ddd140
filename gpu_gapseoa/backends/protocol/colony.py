"""The operators, and the backend that offers them."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from types import ModuleType
from typing import Protocol

import numpy as np

from ...dynamic import Array
from ...problem.problem import Problem
from ..constants import SWAP
from .annealing import Moves
from .beams import Advanced, Beam, ForwardGuide, Guide, Turn
from .fronts import Finds, Weighing
from .spacing import Spacing
from .state import Batch, Chains
from .timetables import Assignments, Timetables
from .trees import Tree


class Colony(Protocol):
    """The operators, for one problem and one run per seed.

    An operator that draws random numbers keys them by seed, `calls`, penguin and draw, and then
    advances `calls`. So a run depends on neither its batch nor the backend.
    """

    backend: (
        "Backend"  # Its colonies for the same jobs and seeds can take each other's populations.
    )
    seeds: list[int]
    runs: int
    calls: int
    is_on_host: bool
    # Called between pieces of a long operator; it raises to abandon the generation.
    poll: Callable[[], None]

    def population(self, size: int) -> Batch:
        """New memory: undefined orders, each with NO_COST."""

    def read_costs(self, population: Batch) -> np.ndarray:
        """A host copy, runs x size."""

    def read_orders(self, population: Batch) -> np.ndarray:
        """A host copy, runs x size x jobs."""

    def read(self, population: Batch) -> tuple[np.ndarray, np.ndarray]:
        """The orders and the costs, for the price of one wait on a device."""

    def write(self, population: Batch, orders: np.ndarray, costs: np.ndarray) -> None:
        """The reverse of `read`."""

    def initialise(self, penguins: Batch) -> None:
        """Uniformly random orders, not yet evaluated."""

    def evaluate(self, penguins: Batch) -> None:
        """Brings the costs up to date."""

    def dive(self, dived: Batch, penguins: Batch, leaders: Batch, oxygen: int) -> None:
        """`oxygen` times x = x + r * (leader - x), on swap lists."""

    def select(self, parents: Batch, penguins: Batch, tournament: int) -> None:
        """Each parent is the best of `tournament` random penguins of its run."""

    def cross_two_point(
        self,
        first: Batch,
        second: Batch,
        mothers: Batch,
        fathers: Batch,
        chance: int,
    ) -> None:
        """Two-point crossover with repair, with probability chance / 2^32; else copies."""

    def cross_ends(self, children: Batch, mothers: Batch, fathers: Batch, chance: int) -> None:
        """With probability chance / 2^32, a stretch of the mother takes the father's order.

        If there are fewer pairs of parents, each has a brood of neighbouring children.
        """

    def select_brood(
        self,
        children: Batch,
        brood: Batch,
        parents: tuple[Batch, Batch],
        tries: int,
        margin: int,
    ) -> None:
        """A child is the first cheapest for how new it is, of the `tries` that its parents have.

        The loss is a cost above the mother's, plus `margin`. Its square is divided by 1 + the
        distance from the nearer parent, so that a near copy does not win by its low cost.
        """

    def cross_stretch(
        self, children: Batch, mothers: Batch, fathers: Batch, chance: int, kind: int
    ) -> None:
        """With probability chance / 2^32, only a stretch of the mother stays as it is.

        ORDER_CROSSOVER fills the rest from the stretch's end on, in the father's order from there.
        MAPPED_CROSSOVER takes the father's job at each position, or its twin across the stretch.
        """

    def mutate(self, penguins: Batch, chance: int, kind: int = SWAP) -> None:
        """With probability chance / 2^32, a SWAP, an INSERT or a REVERSE at two positions."""

    def reinsert(self, penguins: Batch, turns: Batch, removed: int) -> None:
        """The first `removed` jobs of `turns` leave, and return one by one to first best places.

        If that is 0, every job in turn goes to its first best place, if that lowers the cost.
        """

    def insertion_costs(self, orders: Batch, length: int) -> Array:
        """Penguins x places: with the job at position `length` among those before it."""

    def ends(self, penguins: Batch) -> tuple[Array, Array]:
        """Penguins x jobs, each job's end; and penguins x stages, when the last job leaves."""

    def two_opt(self, penguins: Batch, tries: int) -> None:
        """Reverses random inner segments, and keeps strict improvements."""

    def adopt(self, penguins: Batch, challengers: Batch, rivals: Batch) -> None:
        """A penguin becomes its challenger if that is strictly better than its rival."""

    def elect(self, leaders: Batch, penguins: Batch) -> None:
        """A leader gives way to the first best penguin of its group, if that is strictly better."""

    def migrate(self, penguins: Batch, leaders: Batch) -> None:
        """The group with the last worst leader moves to the first best leader's position."""

    def anneal(self, penguins: Batch, records: Batch, plan: Moves, heat: np.ndarray) -> None:
        """Rounds of heat-bath moves in one random window. `heat` is runs x rounds (heat_bath.py).

        The kind of `plan` says which moves, and how often a penguin's record gives way to a
        strictly better order. Runs whose heat is RESTING are left alone.
        """

    def anneal_front(self, chains: np.ndarray, plan: Weighing) -> Finds:
        """For a single run on a joint problem. `chains` x jobs, uint16, are moved in place."""

    def survivors(self, kept: Batch, children: Batch, parents: Batch, spacing: Spacing) -> None:
        """Picks one at a time from the cheapest children and parents. Of equals, children go first.

        Each pick is the first best that is `apart` from all before it, or else of the furthest.
        """

    def beam(self, times: np.ndarray, guide: Guide, capacity: int) -> Beam:
        """A two-ended beam for TWO_ENDED_BEAM, on times whose makespans are exact in float32."""

    def forward_beam(self, guide: ForwardGuide, capacity: int) -> Beam:
        """A beam that grows at the front, for any other problem."""

    def advance(self, turns: list[Turn], groups: int) -> list[Advanced]:
        """Each level places one more job: the `width` children of lowest rank become the nodes.

        Ties and their order go by parent, and then by position. With EITHER, a node grows at the
        end with fewer survivors, then the larger sum of their bounds, then the front.
        """

    def meanwhile(self, chore: Callable[[], None]) -> AbstractContextManager[None]:
        """The host does the `chore` once by the block's end: on a device, while that is at work.

        So the chore must neither read what the block changes, nor change what it reads.
        """

    def tree(self) -> Tree:
        """For branch and bound, if `has_tree`."""

    def anneal_timetables(
        self, timetables: Timetables | Assignments, thresholds: np.ndarray, trips: int
    ) -> None:
        """So many sweeps down the line and back, where TIMETABLE_POLISH serves the problem.

        For `Assignments`, so many single moves.
        """

    def neh(self, order: np.ndarray, placed: int, until: int) -> np.ndarray:
        """Inserts order[placed:until], one by one, at the first best place among those before.

        Of places with equal costs, the best is that where the last job so far ends soonest.
        """

    def iterated_greedy(
        self, chains: Chains, removed: int, thresholds: np.ndarray, insertions: int
    ) -> None:
        """Takes each chain so many insertions further. Each finds its place as in `neh`.

        An iteration takes `removed` random jobs out of the current order, and inserts them in turn.
        Then passes move every job, in random turn, if that lowers the cost, until one moves none.
        The trial becomes the current order if it is worse by at most a random one of `thresholds`.
        """


class Backend(Protocol):
    """The hardware that a colony runs on."""

    name: str
    threads: int  # of the host
    device: int | None
    xp: ModuleType  # The library of its arrays.
    penguin_axis: int  # That of a batch's orders along which the penguins lie.

    def active(self) -> AbstractContextManager[None]:
        """For calls of `xp`."""

    def check(self, problem: Problem, window: int) -> None:
        """Raises unless the kernels for this shop, and this window of annealing, are right."""

    def ranking(self, costs: Array) -> Array:
        """The indices that sort an array of costs, with ties by index."""

    def busy_penguins(self, problem: Problem) -> int:
        """How many annealing penguins keep the hardware busy."""

    def crowding_penguins(self, problem: Problem) -> int:
        """More than so many anneal no faster."""

    @property
    def hardware(self) -> str:
        """The processor or device, in words."""

    @property
    def setup_seconds(self) -> float:
        """Time spent so far on compiling and loading code, which no time limit counts."""

    @property
    def setup_cpu_seconds(self) -> float:
        """The same in this thread's CPU time."""

    def free_bytes(self, problem: Problem) -> int:
        """The memory that is left for populations and beams."""

    def colony(self, problem: Problem, seeds: list[int]) -> Colony:
        """With one run for each seed."""

    def costs(self, problem: Problem, orders: Array) -> tuple[Array, int | None]:
        """int64 costs of a penguins x jobs array, and its first row that is no permutation."""
