"""The four ways of annealing, and the shape of a call of each."""

from enum import Enum
from typing import NamedTuple

import numpy as np

from ...problem.fast_paths import (
    GAP_MATRIX,
    HEADS_AND_TAILS,
    NO_IDLE_HEADS_AND_TAILS,
    TAILLARD_ANNEALING,
    TRANSFERS,
)
from ...problem.problem import Problem
from ..constants import GROUP

# The work of a larger matrix of gaps would take a good part of a short time limit.
MOST_GAP_CELLS = 10**8
# `Transfers` keep so many tails for each trial.
MOST_TRANSFER_CELLS = 10**6


class Scan(Enum):
    """How annealing scores its moves. Each way has a kernel of this name."""

    TAILS = "anneal"
    SUMS = "anneal_sums"
    GAPS = "anneal_no_wait"
    FACTORIES = "anneal_factories"

    @classmethod
    def of(cls, problem: Problem) -> "Scan":
        """The fastest way that serves the problem."""
        jobs, machines = problem.shape
        if GAP_MATRIX.serves(problem) and jobs * jobs * (machines + 20) <= MOST_GAP_CELLS:
            return cls.GAPS
        is_divided = "factories" in problem.features
        if is_divided and TRANSFERS.serves(problem) and jobs * machines <= MOST_TRANSFER_CELLS:
            return cls.FACTORIES
        with_tails = TAILLARD_ANNEALING, HEADS_AND_TAILS, NO_IDLE_HEADS_AND_TAILS
        return cls.TAILS if any(path.serves(problem) for path in with_tails) else cls.SUMS

    @property
    def group(self) -> int:
        """The penguins that count as one core's work. Trials fill a vector with one penguin."""
        return GROUP if self is Scan.TAILS else 4


class Annealing(NamedTuple):
    """Insertions, in round trips that sweep a window from front to back and from back to front.

    At each position the block of jobs there stays, or moves along to the first place of least key.
    Records are brought up to date after each sweep.
    """

    rounds: int
    # A round works on this many neighbouring positions; at most the number of jobs.
    window: int
    # int32, for each trip of a round: how far a move may go, and how many jobs it takes.
    trips: np.ndarray

    def places(self) -> int:
        """About how many places a penguin scores in one round trip of each kind."""
        reaches = np.minimum(self.trips[:, 0], self.window).astype(np.int64)
        return int((reaches * (2 * self.window - reaches)).sum())


class Trials(NamedTuple):
    """Moves that are worked out to the end, for any problem. A round sweeps a window once.

    At each position a kind of move and a distance are drawn. Trial t takes its first block
    t % FIRSTS places later, and its second t // FIRSTS further off; one that would pass the end is
    drawn back. The first of least key is made, unless staying has a lower key. Records are brought
    up to date after each move.
    """

    rounds: int
    window: int
    # int32, for each kind of move: the lengths of the two blocks that change places, of which
    # one may be 0, and how many different distances between them may be drawn.
    moves: np.ndarray
    # int32, for each position: the share of the heat that a step there gets, out of FULL_HEAT.
    shares: np.ndarray


class Exchanges(NamedTuple):
    """The same for no-wait shops, where a trial exchanges two neighbouring segments.

    Its three cuts are the sweep's position, one drawn from that, and one from the second.
    Job number `jobs` stands before and after all.
    """

    rounds: int
    window: int
    # Of every four trials, how many draw a cut nearby, and not before a good successor.
    near: int
    # Whether a shift of a segment changes the cost by its weight times the shift.
    linear: bool
    gaps: np.ndarray  # int32, before x after: the least time between two completions
    successors: np.ndarray  # uint16, before x some: the jobs that fit best behind each
    earliest: np.ndarray  # int32, jobs: each one's release and times together
    shares: np.ndarray  # as in Trials, for each cut


class Transfers(NamedTuple):
    """The same for the makespan of several factories. A round has `window` steps.

    A step draws two factories. Each trial draws a job of each, and puts it at its best place in the
    other; ONE_WAY trials move only the first. In one step of WITHIN_EVERY the two are the same, and
    a trial's job goes to its best other place.
    Of equal places the best is the last up to a drawn one, or else the first.
    The energy is the sum of all makespans, plus what each lies above a level. That is their
    mean, or the record less 1 if that is lower.
    With `by_excess`, every second penguin counts only what lies above the record less 1, times
    EXCESS_WEIGHT.
    """

    rounds: int
    window: int
    factories: int
    by_excess: bool


Moves = Annealing | Trials | Exchanges | Transfers
