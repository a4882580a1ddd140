"""Index arithmetic past 2^31 elements. Only each launch's last block runs, in sparse memory."""

import numpy as np
import pytest

from gpu_gapseoa.backends.constants import BLOCK_THREADS, NO_COST
from gpu_gapseoa.backends.cuda import annealer, gpu, probe
from gpu_gapseoa.backends.heat_bath import NOISE, Heat
from gpu_gapseoa.backends.protocol.annealing import Annealing
from gpu_gapseoa.backends.protocol.spacing import Spacing
from gpu_gapseoa.backends.protocol.state import Batch
from gpu_gapseoa.problem.problem import Problem

import reference
from helpers import random_times

JOBS, SIZE, SEED = 40, 2**27 + 5, 3
LAST = SIZE - 1
TIMES = random_times(0, JOBS, 5)


@pytest.fixture
def backend(host_cuda, monkeypatch):
    monkeypatch.setattr(gpu, "CELLS_PER_MULTIPROCESSOR", 2**62)
    host_cuda().skipped_blocks = lambda name, blocks: blocks - 1
    return probe.probed(0)


def last_order(population):
    return [int(population.orders.peek(position * SIZE + LAST, 1)[0]) for position in range(JOBS)]


def test_operators(backend):
    assert JOBS * SIZE > 2**32
    times, colony = TIMES.tolist(), backend.colony(Problem(TIMES), [SEED])
    penguins, first, second, leader = (colony.population(size) for size in (SIZE, SIZE, SIZE, 1))

    def stream():
        return reference.stream_of(SEED, colony.calls - 1, LAST)

    colony.initialise(leader)
    head = colony.read_orders(leader).ravel().tolist()
    colony.initialise(penguins)
    order = reference.initialise(JOBS, stream())
    assert last_order(penguins) == order
    colony.dive(first, penguins, leader, 1)
    assert last_order(first) == reference.dive(order, head, stream(), 1)
    colony.cross_two_point(first, second, penguins, leader, 2**32)
    assert (last_order(first), last_order(second)) == reference.cross_two_point(
        order, head, stream(), 2**32
    )
    colony.mutate(penguins, 2**32)
    order = reference.mutate(order, stream(), 2**32)
    colony.evaluate(penguins)
    colony.two_opt(penguins, 9)
    order = reference.two_opt(times, order, stream(), 9)
    assert last_order(penguins) == order
    assert penguins.costs.peek(LAST, 1) == reference.evaluate(times, order)
    colony.adopt(first, penguins, leader)
    assert last_order(first) == order


@pytest.mark.parametrize("mapping", annealer.MAPPINGS)
def test_annealing(backend, mapping, monkeypatch):
    monkeypatch.setattr(annealer, "MOST_WORKSPACE_BYTES", 2**62)
    monkeypatch.setattr(backend.gpu, "free_bytes", lambda: 2**62)
    with backend.mapped(mapping):
        times, colony = TIMES.tolist(), backend.colony(Problem(TIMES), [SEED])
    penguins, records = colony.population(SIZE), colony.population(SIZE)
    colony.initialise(penguins)
    records.costs.poke(LAST, np.array([NO_COST]))
    order = last_order(penguins)
    plan, heat = Annealing(1, 20, np.array([[5, 2]], np.int32)), Heat.at(1)
    colony.anneal(penguins, records, plan, np.array([[heat]]))
    after = reference.anneal(times, order, None, SEED, 1, LAST, plan, [heat], NOISE.tolist())
    assert (last_order(penguins), last_order(records)) == after
    assert after[0] != order


def test_selection_and_survivors_in_the_last_of_many_runs(backend):
    runs, size = 2**20 + 1, BLOCK_THREADS
    times, colony = TIMES.tolist(), backend.colony(Problem(TIMES), [SEED] * runs)
    penguins, parents = colony.population(size), colony.population(size)

    def last_run(population):
        starts = (np.arange(1, JOBS + 1) * runs - 1) * size
        return np.array(
            [population.orders.peek(start, size) for start in starts.tolist()]
        ).T.tolist()

    colony.initialise(penguins)
    colony.evaluate(penguins)
    before = last_run(penguins)
    makespans = [reference.evaluate(times, order) for order in before]
    colony.select(parents, penguins, 3)
    winners = [reference.select(makespans, reference.stream_of(SEED, 1, i), 3) for i in range(size)]
    assert last_run(parents) == [before[winner] for winner in winners]
    spacing = Spacing(np.full(runs, 9), np.arange(JOBS, dtype=np.uint16), size)
    colony.survivors(parents, penguins, Batch(0, penguins.orders, penguins.costs), spacing)
    pool = sorted(range(size), key=makespans.__getitem__)
    assert last_run(parents)[0] == before[pool[0]]
