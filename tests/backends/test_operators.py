"""Each operator of each backend equals the plain reference."""

from functools import cache

import numpy as np
import pytest

from gpu_gapseoa.backends.protocol import NO_MAKESPAN, THRESHOLDS, DivePlan

import reference
from helpers import random_times

SEEDS = [0, 7, 2**63 - 1]
# jobs, machines, population, largest time: tiny shops, ragged blocks, zeros, and past 16 bits.
SHAPES = [
    (1, 1, 1, 9),
    (1, 5, 3, 9),
    (2, 1, 33, 9),
    (4, 5, 5, 0),
    (9, 5, 47, 2),
    (13, 20, 70, 99),
    (21, 9, 19, 900_000),
]


class Bench:
    """A colony with random populations, seen as nested lists: run, penguin, position."""

    def __init__(self, backend, jobs, machines, size, high):
        matrix = random_times(jobs, jobs, machines, high)
        self.times, self.size = matrix.tolist(), size
        self.colony = backend.colony(matrix, SEEDS)
        self.groups = min(size, 4)

    def population(self, size=None):
        population = self.colony.population(size or self.size)
        self.colony.initialise(population)
        self.colony.evaluate(population)
        return population, self.orders(population)

    def orders(self, population):
        return self.colony.read_orders(population).tolist()

    def expect(self, population, operator, evaluated=False):
        """`operator(run, penguin, stream)` gives the order that the last call must have left."""
        tick = self.colony.tick - 1
        expected = [
            [operator(run, i, reference.stream_of(seed, tick, i)) for i in range(population.size)]
            for run, seed in enumerate(SEEDS)
        ]
        assert self.orders(population) == expected
        assert (np.sort(expected) == np.arange(len(self.times))).all()
        if evaluated:
            makespans = [[reference.evaluate(self.times, o) for o in run] for run in expected]
            assert self.colony.read_makespans(population).tolist() == makespans


@pytest.fixture(params=SHAPES, ids=str)
def bench(request, backend):
    return Bench(backend, *request.param)


def test_initialise_and_evaluate(bench):
    population, _ = bench.population()
    jobs = len(bench.times)
    bench.expect(population, lambda run, i, stream: reference.initialise(jobs, stream), True)


@pytest.mark.parametrize("oxygen", [0, 1, 10])
def test_dive(bench, oxygen):
    (penguins, before), (leaders, heads) = bench.population(), bench.population(bench.groups)
    dived = bench.colony.population(bench.size)
    bench.colony.dive(dived, penguins, leaders, oxygen)

    def expected(run, i, stream):
        leader = reference.partner(heads[run], i, bench.size)
        return reference.dive(before[run][i], leader, stream, oxygen)

    bench.expect(dived, expected)


def test_select(bench):
    (penguins, before), parents = bench.population(), bench.colony.population(bench.size)
    spans = bench.colony.read_makespans(penguins).tolist()
    bench.colony.select(parents, penguins, 3)
    bench.expect(
        parents, lambda run, i, stream: before[run][reference.select(spans[run], stream, 3)], True
    )


@pytest.mark.parametrize(("chance", "grouped"), [(2**32, True), (2**31, False)])
def test_crossover(bench, chance, grouped):
    mothers, hers = bench.population()
    fathers, his = bench.population(bench.groups if grouped else None)
    first, second = bench.colony.population(bench.size), bench.colony.population(bench.size)
    bench.colony.crossover(first, second, mothers, fathers, chance)

    def children(run, i, stream):
        father = reference.partner(his[run], i, bench.size)
        return reference.crossover(hers[run][i], father, stream, chance)

    bench.expect(first, lambda *penguin: children(*penguin)[0])
    bench.expect(second, lambda *penguin: children(*penguin)[1])


@pytest.mark.parametrize("chance", [0, 2**31, 2**32])
def test_mutate(bench, chance):
    penguins, before = bench.population()
    bench.colony.mutate(penguins, chance)
    bench.expect(penguins, lambda run, i, stream: reference.mutate(before[run][i], stream, chance))


def test_two_opt(bench):
    penguins, before = bench.population()
    bench.colony.two_opt(penguins, 4)
    bench.expect(
        penguins,
        lambda run, i, stream: reference.two_opt(bench.times, before[run][i], stream, 4),
        True,
    )


def test_adopt(bench):
    populations, lists = zip(
        bench.population(), bench.population(), bench.population(bench.groups), strict=True
    )
    bench.colony.adopt(*populations)
    after = [reference.adopt(bench.times, *run) for run in zip(*lists, strict=True)]
    bench.expect(populations[0], lambda run, i, _: after[run][i], True)


def test_elect(bench):
    (penguins, members), (leaders, before) = bench.population(), bench.population(bench.groups)
    bench.colony.elect(leaders, penguins)
    after = [reference.elect(bench.times, *run) for run in zip(before, members, strict=True)]
    bench.expect(leaders, lambda run, i, _: after[run][i], True)


def test_migrate(bench):
    (penguins, members), (leaders, heads) = bench.population(), bench.population(bench.groups)
    bench.colony.migrate(penguins, leaders)
    after = [reference.migrate(bench.times, *run) for run in zip(members, heads, strict=True)]
    bench.expect(penguins, lambda run, i, _: after[run][0][i], True)
    bench.expect(leaders, lambda run, i, _: after[run][1][i], True)


def test_neh_in_two_pieces(bench):
    jobs = len(bench.times)
    order = np.argsort(-np.sum(bench.times, axis=1), kind="stable")
    order = bench.colony.neh(bench.colony.neh(order, 0, jobs // 2), jobs // 2, jobs)
    assert order.tolist() == reference.neh(bench.times)


@pytest.mark.parametrize(("window", "removed", "partial"), [(99, 2, 3), (5, 1, 0), (4, 3, 2)])
@pytest.mark.parametrize("shape", [*SHAPES[2:], (35, 3, 2, 3400)], ids=str)
def test_insertion_dive(backend, shape, window, removed, partial):
    bench = Bench(backend, *shape)
    window = min(window, len(bench.times))
    thresholds = (np.arange(THRESHOLDS) * np.max(bench.times) // THRESHOLDS).astype(np.int32)
    plan = DivePlan(2, window, min(removed, window - 1), partial, 3, thresholds)
    size = min(bench.size, 35 if len(bench.times) < 10 else 3)
    (penguins, before), (records, held) = bench.population(size), bench.population(size)
    bench.colony.insertion_dive(penguins, records, plan)

    @cache
    def expected(run, i, stream):
        shared = reference.run_stream_of(SEEDS[run], bench.colony.tick - 1)
        return reference.insertion_dive(
            bench.times, before[run][i], held[run][i], stream, shared, plan
        )

    bench.expect(penguins, lambda *penguin: expected(*penguin)[0], True)
    bench.expect(records, lambda *penguin: expected(*penguin)[1], True)


@pytest.mark.parametrize("chance", [2**31, 2**32])
def test_regroup(bench, chance):
    (penguins, before), (arrivals, arriving) = bench.population(), bench.population(1)
    makespans = bench.colony.read_makespans(arrivals)
    makespans[1:] = NO_MAKESPAN
    bench.colony.write(arrivals, np.array(arriving), makespans)
    bench.colony.regroup(penguins, arrivals, chance)
    tick, newcomers = bench.colony.tick - 1, [arriving[0][0], None, None]
    after = [
        reference.regroup(bench.times, *run, tick, chance)
        for run in zip(before, newcomers, SEEDS, strict=True)
    ]
    bench.expect(penguins, lambda run, i, _: after[run][i], True)
