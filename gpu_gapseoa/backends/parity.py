"""Self-checks: each operator once, on two backends."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..problem.fast_paths import TWO_ENDED_BEAM
from ..problem.gaps import gaps_between
from ..problem.objectives import MOST_OBJECTIVES, OBJECTIVES
from ..problem.problem import Problem
from ..problem.rules.buffers import NO_WAIT
from ..problem.rules.factories import Factories
from .constants import EITHER, FULL_HEAT, INSERT, MAPPED_CROSSOVER, NO_COST, ORDER_CROSSOVER
from .heat_bath import heats_at
from .protocol.annealing import Annealing, Exchanges, Moves, Scan, Transfers, Trials
from .protocol.beams import FORWARD_LEVEL, LEVEL, ForwardGuide, Guide, Turn
from .protocol.colony import Backend, Colony
from .protocol.fronts import Weighing
from .protocol.spacing import Spacing
from .protocol.state import Chains

# Past this, iterated greedy's check would take long, and NEH's has to do for both.
MOST_INSERTED_CELLS = 10**8
SEEDS = [1, 2]
# With the first a device gives a beam one block, and with the second it spreads every stage.
NODE_EFFORTS = 1, 10**8
# What each operator leaves, under its name.
Outcomes = Iterator[tuple[str, np.ndarray]]


def sample_times(jobs: int, machines: int) -> np.ndarray:
    """The same random times at each call."""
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
    """The first operator on whose result the two disagree, on small sample shops."""
    return _first_difference(_every_operator, one, other)


def first_difference_on(problem: Problem, window: int, one: Backend, other: Backend) -> str | None:
    """The same for the kernels that a device compiles for one shop."""
    return _first_difference(partial(_for_a_shop, problem, window), one, other)


def _first_difference(
    run: Callable[[Backend], Outcomes], one: Backend, other: Backend
) -> str | None:
    pairs = zip(run(one), run(other), strict=True)
    return next(
        (name for (name, left), (_, right) in pairs if not np.array_equal(left, right)), None
    )


def _every_operator(backend: Backend) -> Outcomes:
    times = sample_times(11, 5)
    colony = backend.colony(Problem(times), SEEDS)
    penguins, first, second = (colony.population(70) for _ in range(3))
    leaders, kept, pairs = colony.population(3), colony.population(10), colony.population(10)
    steps = (
        ("initialise", penguins, ()),
        ("evaluate", penguins, ()),
        ("elect", leaders, (penguins,)),
        ("dive", first, (penguins, leaders, 2)),
        ("select", second, (penguins, 2)),
        ("cross_two_point", first, (second, penguins, leaders, 2**32)),
        ("cross_ends", first, (leaders, leaders, 2**32)),
        ("evaluate", first, ()),
        ("select", pairs, (penguins, 1)),
        ("select_brood", kept, (first, (pairs, pairs), 7, 9)),
        ("cross_stretch", first, (penguins, second, 2**32, ORDER_CROSSOVER)),
        ("cross_stretch", second, (first, penguins, 2**32, MAPPED_CROSSOVER)),
        ("mutate", second, (2**31,)),
        ("mutate", second, (2**31, INSERT)),
        ("evaluate", second, ()),
        (
            "survivors",
            kept,
            (second, penguins, Spacing(np.array([30, 0]), np.arange(11, dtype=np.uint16), 99)),
        ),
        ("reinsert", pairs, (kept, 3)),
        ("reinsert", pairs, (kept, 0)),
        ("adopt", penguins, (second, penguins)),
        ("migrate", penguins, (leaders,)),
    )
    for name, changed, args in steps:
        getattr(colony, name)(changed, *args)
        yield name, np.dstack(colony.read(changed))
    yield "insertion_costs", np.array(colony.insertion_costs(pairs, 10).tolist())
    yield "ends", np.hstack([ends.tolist() for ends in colony.ends(pairs)])
    yield "ranking", np.array(backend.ranking(penguins.costs).tolist())

    yield from _for_a_shop(Problem(times), 8, backend)
    summed = Problem(times, objective=OBJECTIVES["flowtime"])
    yield from _annealing(backend, summed, 8)
    yield from _annealing(backend, Problem(times, NO_WAIT, objective=summed.objective), 8)
    yield from _forward_beam(backend, summed)


def _for_a_shop(problem: Problem, window: int, backend: Backend) -> Outcomes:
    if problem.others:
        yield from _front(backend, problem)
        return
    colony, order = backend.colony(problem, SEEDS), np.arange(jobs := len(problem.times))
    colony.initialise(penguins := colony.population(5))
    colony.evaluate(penguins)
    yield "evaluate", colony.read_costs(penguins)
    yield (
        "evaluate_checked",
        backend.costs(problem, colony.read_orders(penguins)[0].astype(np.int64))[0],
    )
    colony.two_opt(penguins, 3)
    yield "two_opt", np.dstack(colony.read(penguins))
    yield from _annealing(backend, problem, window)
    yield "neh", colony.neh(order, 0, min(jobs, 11))
    if jobs * problem.times.size <= MOST_INSERTED_CELLS:
        chains = Chains.at(order, problem.ceiling, min(jobs, 3), colony.runs)
        colony.iterated_greedy(chains, min(jobs, 3), np.arange(9), max(3, 1000 // (jobs + 10)))
        yield "iterated_greedy", np.concatenate([array.ravel() for array in chains])
    yield from (_two_ended_beam if TWO_ENDED_BEAM.serves(problem) else _forward_beam)(
        backend, problem
    )


def _annealing(backend: Backend, problem: Problem, window: int) -> Outcomes:
    colony, scan = backend.colony(problem, SEEDS), Scan.of(problem)
    penguins, records = colony.population(3), colony.population(3)
    colony.initialise(penguins)
    heat = heats_at(np.array([[0.2, 0.1], [0.05, 0.02]]) * problem.times.mean())
    colony.anneal(penguins, records, _sample_plan(problem, scan, window), heat)
    yield scan.value, np.dstack([*colony.read(penguins), *colony.read(records)])


def _sample_plan(problem: Problem, scan: Scan, window: int) -> Moves:
    jobs = len(problem.times)
    if scan is Scan.TAILS:  # Its kernel depends on the window.
        return Annealing(2, min(window, jobs), np.array([[7, 1], [3, 2], [2, 3]], np.int32))
    if isinstance(problem.rule, Factories) and scan is Scan.FACTORIES:
        return Transfers(2, 8, problem.rule.count, by_excess=True)
    shares, window = np.full(jobs, FULL_HEAT, np.int32), min(jobs, 8)
    if scan is Scan.SUMS:
        return Trials(2, window, np.array([[1, 1, 5], [1, 0, 3], [0, 1, 2]], np.int32), shares)
    gaps, earliest = gaps_between(problem), problem.terms.release + problem.times.sum(axis=1)
    successors = np.ascontiguousarray(gaps.argsort(kind="stable")[:, :4], np.uint16)
    return Exchanges(
        2, window, 2, problem.release is None, gaps, successors, earliest.astype(np.int32), shares
    )


def _front(backend: Backend, joint: Problem) -> Outcomes:
    jobs, moves = len(joint.times), np.array([[1, 1, 5], [1, 0, 3], [0, 1, 2]], np.int32)
    chains = np.argsort(sample_times(3, jobs), kind="stable").astype(np.uint16)
    heats, weights = (sample_times(rows, MOST_OBJECTIVES).astype(np.float32) for rows in (jobs, 3))
    known = np.zeros((0, MOST_OBJECTIVES), np.int64)
    for _ in range(2):
        plan = Weighing(3, min(jobs, 8), moves, heats, weights, weights / 10**5, known)
        finds = backend.colony(joint, SEEDS[:1]).anneal_front(chains, plan)
        known = finds.costs[finds.costs[..., 0] < NO_COST]
        yield "anneal_front", np.concatenate([array.ravel() for array in (chains, *finds)])


def _two_ended_beam(backend: Backend, problem: Problem) -> Outcomes:
    colony, times = backend.colony(problem, SEEDS), sample_times(11, problem.shape[1])
    for node_effort in NODE_EFFORTS:
        turn = sample_turn(colony, times, width=6, levels=3)
        turn.levels["node_effort"] = node_effort
        yield "advance", _advanced(colony, turn)


def _forward_beam(backend: Backend, problem: Problem) -> Outcomes:
    colony, (jobs, machines) = backend.colony(problem, SEEDS), problem.shape
    guide = ForwardGuide(3, sample_times(1, machines), sample_times(1, jobs))
    for node_effort in NODE_EFFORTS:
        levels = [(unplaced, 6, 0, node_effort, NO_COST) for unplaced in range(jobs, 0, -1)[:3]]
        turn = Turn(colony.forward_beam(guide, 6), np.array(levels, FORWARD_LEVEL), 2**40)
        yield "forward_beam", _advanced(colony, turn)


def _advanced(colony: Colony, turn: Turn) -> np.ndarray:
    survivors = colony.advance([turn], 1)[0].survivors
    return np.concatenate([survivors, *(array.ravel() for array in turn.beam.read())])
