"""What a backend gives the search. Each operator has this one name on every backend.

All times here are ticks (see ticks.py), and every order is a permutation of 0 .. jobs - 1.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..problem.objectives import NO_WAIT
from ..problem.problem import Problem

NO_COST = 2**63 - 1
# Penguins compete in groups of this size, and neighbours in as many share a draw of noise.
GROUP = 32
LONGEST_BLOCK = 3
# The end at which a beam's nodes grow.
FRONT, BACK, EITHER = 0, 1, 2
# A step of `anneal_sums` or `anneal_no_wait` tries this many moves of one penguin.
TRIALS = 32
# In `anneal_sums`, they start at this many neighbouring positions.
FIRSTS = 4
FULL_HEAT = 256
# The work of a larger matrix of gaps would take a good part of a short time limit.
MOST_GAP_CELLS = 10**8


class Scan(Enum):
    """How annealing scores its moves. Each way is an operator."""

    TAILS = "anneal"
    SUMS = "anneal_sums"
    GAPS = "anneal_no_wait"

    @classmethod
    def of(cls, problem: Problem) -> "Scan":
        jobs, machines = problem.shape
        if problem.constraint == NO_WAIT and jobs * jobs * (machines + 20) <= MOST_GAP_CELLS:
            return cls.GAPS
        return cls.TAILS if problem.is_makespan else cls.SUMS

    @property
    def group(self) -> int:
        """The penguins that count as one core's work. Trials fill a vector with one penguin."""
        return GROUP if self is Scan.TAILS else 4


@dataclass(eq=False)
class Population:
    """`size` orders for each run, with their costs, in the backend's own memory and layout.

    Where an operator pairs a population with a smaller one, penguin i of a run meets order
    `i * smaller.size // population.size` of that run: the leader of its group.
    """

    size: int
    orders: Any
    costs: Any


class Annealing(NamedTuple):
    """The shape of one call of `anneal`."""

    dives: int
    # A dive works on this many neighbouring positions; at most the number of jobs.
    window: int
    # int32, for each round trip of a dive: how far a move may go, and how many jobs it takes.
    trips: np.ndarray

    def places(self) -> int:
        """About how many places a penguin scores in one round trip of each kind."""
        reaches = np.minimum(self.trips[:, 0], self.window).astype(np.int64)
        return int((reaches * (2 * self.window - reaches)).sum())


class Trials(NamedTuple):
    """The shape of one call of `anneal_sums`."""

    dives: int
    window: int
    # int32, for each kind of move: the lengths of the two blocks that change places, of which
    # one may be 0, and how many different distances between them may be drawn.
    moves: np.ndarray
    # int32, for each position: the share of the heat that a step there gets, out of FULL_HEAT.
    shares: np.ndarray


class Exchanges(NamedTuple):
    """The shape of one call of `anneal_no_wait`. Job number `jobs` stands before and after all."""

    dives: int
    window: int
    # Of every four trials, how many draw a cut nearby, and not before a good successor.
    near: int
    # Whether a shift of a segment changes the cost by its weight times the shift.
    linear: bool
    gaps: np.ndarray  # int32, before x after: the least time between two completions
    successors: np.ndarray  # uint16, before x some: the jobs that fit best behind each
    earliest: np.ndarray  # int32, jobs: each one's release and times together
    shares: np.ndarray  # as in Trials, for each cut


class Chains(NamedTuple):
    """One iterated greedy search for each run, in host memory, between any two insertions."""

    orders: np.ndarray  # runs x (current, trial, best, the jobs in turn to be moved) x jobs, uint16
    # runs x (the costs of the first three, step, whether this pass has improved), int64.
    # The first `removed` steps of an iteration rebuild the trial, and the others are a pass.
    numbers: np.ndarray

    @classmethod
    def at(cls, order: np.ndarray, cost: int, removed: int, runs: int) -> "Chains":
        """About to improve `order`, which is then accepted whatever it costs."""
        orders = np.tile(order.astype(np.uint16), (runs, 4, 1))
        return cls(orders, np.tile(np.array([NO_COST, cost, cost, removed, 0]), (runs, 1)))


class Nodes(NamedTuple):
    """The nodes of a beam. Each end counts machines from its own side of the shop.

    A forward beam has no suffix. Its `fronts` are nodes x machines, int32, and it has `paid` the
    cost of its prefix, int64.
    """

    orders: np.ndarray  # nodes x jobs, uint16: the prefix, the unplaced jobs, the suffix
    prefixes: np.ndarray  # nodes, int32: the length of the prefix
    fronts: np.ndarray  # nodes x 2 ends x (finish, idle time) x machines, float32
    paid: np.ndarray  # nodes, float32: the sum of the placed jobs' prices

    @classmethod
    def root(cls, jobs: int, front: tuple[int, ...]) -> "Nodes":
        return cls(np.arange(jobs)[None], np.zeros(1), np.zeros((1, *front)), np.zeros(1))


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


# One step of a beam. A child ranks by bound * (certain + waste_weight * waste) - paid * refund,
# and is pruned if its bound is not below the ceiling.
LEVEL = np.dtype(
    [(name, np.int32) for name in ("unplaced", "width", "end", "node_effort")]
    + [(name, np.float32) for name in ("ceiling", "certain", "waste_weight", "refund")]
)


class ForwardGuide(NamedTuple):
    """What a forward beam ranks by; int64 throughout.

    A node's outlook is cost_weight * its cost + weights @ its front + the prices of its unplaced
    jobs. A child ranks by the float32 of its own outlook less the first node's, but with its
    parent's front, plus the float32 sum over the machines of weight * growth of the front.
    """

    cost_weight: int
    weights: np.ndarray  # stages x machines
    prices: np.ndarray  # stages x jobs


# One step of a forward beam. A child is pruned if its cost is not below the ceiling.
FORWARD_LEVEL = np.dtype(
    [(name, np.int32) for name in ("unplaced", "width", "stage", "node_effort")]
    + [("ceiling", np.int64)]
)
# Effort is a fixed model of the nanoseconds on one core. The clock never steers a beam.
LEVEL_EFFORT = 25_000


def level_effort(nodes: int, node_effort: int, groups: int) -> int:
    """Hardware that holds more groups of penguins also expands more nodes at a time."""
    return LEVEL_EFFORT + nodes * node_effort // groups


class Beam(Protocol):
    """A beam of some capacity. It starts as one node, with no job placed."""

    def write(self, nodes: Nodes) -> None: ...

    def read(self) -> Nodes: ...


class Turn(NamedTuple):
    """A beam takes these levels until it has no node left, or has spent the `effort`."""

    beam: Beam
    levels: np.ndarray
    effort: int


class Advanced(NamedTuple):
    survivors: list[int]  # of the pruning, at each level that was taken
    order: np.ndarray  # of the first node, if there is one


class Colony(Protocol):
    """The operators, for one problem and one run per seed.

    An operator that draws random numbers keys them by seed, `tick`, penguin and draw, and then
    advances `tick`. So a run depends on neither its batch nor the backend.
    """

    seeds: list[int]
    runs: int
    tick: int
    # Called between pieces of a long operator; it raises to abandon the generation.
    poll: Callable[[], None]

    def population(self, size: int) -> Population:
        """New memory: undefined orders, each with NO_COST."""

    def read_costs(self, population: Population) -> np.ndarray:
        """A host copy, runs x size."""

    def read_orders(self, population: Population) -> np.ndarray:
        """A host copy, runs x size x jobs."""

    def read(self, population: Population) -> tuple[np.ndarray, np.ndarray]:
        """The orders and the costs, for the price of one wait on a device."""

    def write(self, population: Population, orders: np.ndarray, costs: np.ndarray) -> None:
        """The reverse of `read`."""

    def upload(self, values: np.ndarray) -> Any:
        """A copy of an int64 array in the backend's memory."""

    def download(self, values: Any) -> np.ndarray:
        """The reverse of `upload`."""

    def initialise(self, penguins: Population) -> None:
        """Uniformly random orders, not yet evaluated."""

    def evaluate(self, penguins: Population) -> None:
        """Brings the costs up to date."""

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

    def anneal(
        self,
        penguins: Population,
        records: Population,
        sums: Any,
        plan: Annealing,
        heat: np.ndarray,
    ) -> None:
        """Dives of heat-bath insertion moves, at each run's own `heat` (see heat_bath.py).

        A round trip sweeps a window from front to back, and then from back to front. At each
        position the block of jobs there stays, or moves along to the first place of least key.
        After each sweep, a penguin's cost is added to its sum, and its record gives way if
        it is strictly better. Runs whose heat is RESTING are left alone.
        """

    def anneal_sums(
        self, penguins: Population, records: Population, sums: Any, plan: Trials, heat: np.ndarray
    ) -> None:
        """Heat-bath moves for an objective that has no tails, and so is worked out to the end.

        A dive sweeps a window once. At each position a kind of move and a distance are drawn.
        Trial t takes its first block t % FIRSTS places later, and its second t // FIRSTS further
        off; one that would pass the end is drawn back. The first of least key is made, unless
        staying has a lower key. A record gives way to any better order on the way. The cost after
        each dive is added to the penguin's sum.
        """

    def anneal_no_wait(
        self,
        penguins: Population,
        records: Population,
        sums: Any,
        plan: Exchanges,
        heat: np.ndarray,
    ) -> None:
        """The same for no-wait shops, where a trial exchanges two neighbouring segments.

        Its three cuts are the sweep's position, one drawn from that, and one from the second.
        """

    def breed(self, penguins: Population, sums: Any, counts: np.ndarray) -> None:
        """Deals each run's penguins into random groups of GROUP, and replaces the worst of each.

        They rank by `sums`, which then start again from 0. A full group loses `counts[run]`, for
        children of two of its best quarter: a prefix of one, and the rest in the other's order.
        Children are not yet evaluated. Runs whose count is 0 are left alone.
        """

    def beam(self, times: np.ndarray, guide: Guide, capacity: int) -> Beam:
        """A two-ended beam for a plain problem, on times whose makespans are exact in float32."""

    def forward_beam(self, guide: ForwardGuide, capacity: int) -> Beam:
        """A beam that grows at the front, for any other problem."""

    def advance(self, turns: list[Turn], groups: int) -> list[Advanced]:
        """Each level places one more job: the `width` children of lowest rank become the nodes.

        Ties and their order go by parent, and then by position. With EITHER, a node grows at the
        end with fewer survivors, then the larger sum of their bounds, then the front.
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
    name: str

    def busy_penguins(self, problem: Problem) -> int:
        """How many annealing penguins keep the hardware busy."""

    @property
    def hardware(self) -> str:
        """The processor or device, in words."""

    @property
    def setup_seconds(self) -> float:
        """Time spent so far on compiling and loading code, which no time limit counts."""

    @property
    def setup_cpu_seconds(self) -> float:
        """The same in this thread's CPU time."""

    def free_bytes(self, shape: tuple[int, int]) -> int:
        """The memory that is left for populations and beams, on a shop of this shape."""

    def colony(self, problem: Problem, seeds: list[int]) -> Colony: ...

    def costs(self, problem: Problem, orders: Any) -> tuple[Any, int | None]:
        """int64 costs of a penguins x jobs array, and its first row that is no permutation."""
