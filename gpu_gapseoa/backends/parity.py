"""A small self-check: every operator once, on two backends."""

from collections.abc import Iterator

import numpy as np

from ..problem.problem import Problem
from .constants import EITHER
from .heat_bath import Heat
from .protocol.annealing import Annealing
from .protocol.beams import LEVEL, Guide, Turn
from .protocol.colony import Backend, Colony
from .protocol.state import Chains


def sample_times(jobs: int, machines: int) -> np.ndarray:
    return np.random.default_rng(jobs).integers(1, 100, (jobs, machines))


def sample_turn(colony: Colony, times: np.ndarray, width: int, levels: int) -> Turn:
    """The first levels of a beam whose guide is arbitrary."""
    weights, prices = (times[:2] / 7).astype(np.float32), (times[:, 0] / 3).astype(np.float32)
    guide = Guide(weights, weights[0], prices, np.float32(90), np.float32(0.9))
    (jobs, machines), ceiling = times.shape, 60 * sum(times.shape)
    rows = [
        (unplaced, width, EITHER, (unplaced + 32) * machines, ceiling, 0.3, 0.7, 1.1)
        for unplaced in range(jobs, jobs - levels, -1)
    ]
    return Turn(colony.beam(times, guide, width), np.array(rows, LEVEL), 2**40)


def first_difference(one: Backend, other: Backend) -> str | None:
    """The first operator on whose result the two disagree."""
    for (name, left), (_, right) in zip(_exercise(one), _exercise(other), strict=True):
        if not np.array_equal(left, right):
            return name
    return None


def _exercise(backend: Backend) -> Iterator[tuple[str, np.ndarray]]:
    times = sample_times(11, 5)
    colony = backend.colony(Problem(times), [1, 2])
    penguins, first, second = (colony.population(70) for _ in range(3))
    leaders, sums = colony.population(3), colony.upload(np.zeros(140))
    plan = Annealing(1, 8, np.array([[7, 1], [3, 2], [2, 3]], np.int32))

    steps = (
        ("initialise", penguins, ()),
        ("evaluate", penguins, ()),
        ("elect", leaders, (penguins,)),
        ("dive", first, (penguins, leaders, 2)),
        ("select", second, (penguins, 2)),
        ("crossover", first, (second, penguins, leaders, 2**32)),
        ("mutate", second, (2**31,)),
        ("evaluate", second, ()),
        ("two_opt", second, (3,)),
        ("adopt", penguins, (second, penguins)),
        ("migrate", penguins, (leaders,)),
        ("anneal", penguins, (second, sums, plan, np.array([Heat.at(9), Heat.at(2)], np.int32))),
        ("breed", penguins, (sums, np.array([3, 1], np.int32))),
    )
    for name, changed, args in steps:
        getattr(colony, name)(changed, *args)
        yield name, np.dstack(colony.read(changed))
    yield "neh", colony.neh(np.arange(len(times)), 0, len(times))
    chains = Chains.at(np.arange(len(times)), 10**6, 3, colony.runs)
    colony.iterated_greedy(chains, 3, np.arange(9), 90)
    yield "iterated_greedy", np.concatenate([array.ravel() for array in chains])

    turn = sample_turn(colony, times, width=6, levels=3)
    yield "advance", np.array(colony.advance([turn], 1)[0].survivors)
    yield "advance", np.concatenate([array.ravel() for array in turn.beam.read()])
    # So much effort for each node gets a device to spread the levels over its blocks.
    turn = sample_turn(colony, times, width=6, levels=3)
    turn.levels["node_effort"] = 10**6
    colony.advance([turn], 1)
    yield "advance", np.concatenate([array.ravel() for array in turn.beam.read()])
