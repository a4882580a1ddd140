"""Each operator of each backend equals the plain reference."""

from contextlib import nullcontext
from functools import cache

import numpy as np
import pytest

from gpu_gapseoa.backends.cuda import gpu, survivors
from gpu_gapseoa.backends.cuda.annealer import MAPPINGS
from gpu_gapseoa.backends.heat_bath import NOISE, RESTING, Heat
from gpu_gapseoa.backends.protocol.annealing import Annealing
from gpu_gapseoa.backends.protocol.spacing import Spacing
from gpu_gapseoa.problem.problem import Problem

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
        self.colony = backend.colony(Problem(matrix), SEEDS)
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
        call = self.colony.calls - 1
        expected = [
            [operator(run, i, reference.stream_of(seed, call, i)) for i in range(population.size)]
            for run, seed in enumerate(SEEDS)
        ]
        assert self.orders(population) == expected
        assert (np.sort(expected) == np.arange(len(self.times))).all()
        if evaluated:
            makespans = [[reference.evaluate(self.times, o) for o in run] for run in expected]
            assert self.colony.read_costs(population).tolist() == makespans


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
    (penguins, before), parents = bench.population(), bench.colony.population(bench.size + 2)
    spans = bench.colony.read_costs(penguins).tolist()
    bench.colony.select(parents, penguins, 3)
    bench.expect(
        parents, lambda run, i, stream: before[run][reference.select(spans[run], stream, 3)], True
    )


@pytest.mark.parametrize(("chance", "grouped"), [(2**32, True), (2**31, False)])
def test_crossover(bench, chance, grouped):
    mothers, hers = bench.population()
    fathers, his = bench.population(bench.groups if grouped else None)
    first, second = bench.colony.population(bench.size), bench.colony.population(bench.size)
    bench.colony.cross_two_point(first, second, mothers, fathers, chance)

    def children(run, i, stream):
        father = reference.partner(his[run], i, bench.size)
        return reference.cross_two_point(hers[run][i], father, stream, chance)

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


def test_read(bench):
    population, orders = bench.population()
    found, makespans = bench.colony.read(population)
    assert found.tolist() == orders
    assert np.array_equal(makespans, bench.colony.read_costs(population))


@pytest.mark.parametrize("mapping", MAPPINGS)
@pytest.mark.parametrize(
    ("shape", "window", "trips"),
    [
        ((1, 5, 3, 9), 1, [(6, 1)]),
        ((2, 1, 33, 9), 2, [(6, 1), (6, 2), (6, 3)]),
        ((4, 5, 5, 0), 4, [(1, 1), (6, 3)]),
        ((9, 5, 35, 2), 9, [(4, 3), (8, 1)]),
        ((13, 20, 2, 99), 13, [(6, 1), (2, 2)]),
        ((21, 9, 2, 900_000), 5, [(6, 2), (3, 1)]),
        ((35, 1, 1, 9), 35, [(40, 1), (31, 2)]),  # More places than a warp has lanes.
        ((105, 5, 1, 2), 3, [(2, 1)]),  # More jobs than lanes outside the window.
        ((12, 5, 2, 3900), 12, [(6, 1)]),  # At the edge of 16 bits.
    ],
    ids=str,
)
def test_anneal(backend, mapping, shape, window, trips):
    if backend.name == "cpu" and mapping != MAPPINGS[0]:
        pytest.skip("the CPU has one mapping")
    with backend.mapped(mapping) if backend.name == "cuda" else nullcontext():
        bench = Bench(backend, *shape)
    plan, colony = Annealing(2, window, np.array(trips, np.int32)), bench.colony
    heats = [[Heat.at(shape[3] / part), Heat.at(shape[3] / part / 3)] for part in (4, 1, 40)]
    heats[1] = [RESTING] * 2
    (penguins, before), (records, held) = bench.population(), bench.population()
    colony.anneal(penguins, records, plan, np.array(heats))

    @cache
    def expected(run, i):
        start, key = (before[run][i], held[run][i]), (SEEDS[run], colony.calls - 1, i)
        return reference.anneal(bench.times, *start, *key, plan, heats[run], NOISE.tolist())

    bench.expect(penguins, lambda run, i, _: expected(run, i)[0], True)
    bench.expect(records, lambda run, i, _: expected(run, i)[1], True)


@pytest.mark.parametrize(("chance", "in_broods"), [(2**32, True), (2**31, False)])
def test_cross_ends(bench, chance, in_broods):
    (mothers, hers), (fathers, his) = (bench.population(in_broods * bench.groups) for _ in range(2))
    children = bench.colony.population(bench.size)
    bench.colony.cross_ends(children, mothers, fathers, chance)

    def child(run, i, stream):
        parents = (reference.partner(orders[run], i, bench.size) for orders in (hers, his))
        return reference.cross_ends(*parents, stream, chance)

    bench.expect(children, child)


@pytest.mark.parametrize("margin", [1, 30, 2**40])
def test_select_brood(bench, margin):
    (mothers, hers), (fathers, his) = bench.population(), bench.population()
    (brood, tried), children = bench.population(3 * bench.size), bench.population()[0]
    bench.colony.select_brood(children, brood, (mothers, fathers), 3, margin)

    def child(run, i, _):
        family = tried[run][3 * i : 3 * i + 3], hers[run][i], his[run][i]
        return reference.select_brood(bench.times, *family, margin)

    bench.expect(children, child, True)


@pytest.mark.parametrize("power", [1, 2], ids=["all at once", "a shortlist, in pieces"])
def test_survivors(bench, power, monkeypatch):
    (children, young), (parents, old) = bench.population(), bench.population(bench.groups)
    kept, places = (
        bench.colony.population(bench.size // 2 + 1),
        np.arange(len(bench.times)) ** power,
    )
    aparts, shortlist = [0, 1, len(places) ** (power + 1) // 4], 2**30
    if power > 1:
        shortlist = max(kept.size, bench.size - 1)
        monkeypatch.setattr(gpu, "CELLS_PER_THREAD", 100)
        monkeypatch.setattr(survivors, "MOST_DISTANCE_BYTES", 1)
        monkeypatch.setattr("gpu_gapseoa.backends.cpu.colony.LONGEST_PIECE", 2 * len(places))
    spacing = Spacing(np.array(aparts), places.astype(np.uint16), shortlist)
    bench.colony.survivors(kept, children, parents, spacing)
    after = [
        reference.survivors(bench.times, a + b, kept.size, apart, places.tolist(), shortlist)
        for a, b, apart in zip(young, old, aparts, strict=True)
    ]
    bench.expect(kept, lambda run, i, _: after[run][i], True)


@pytest.mark.parametrize("count", [1, 128, 129, 700])
def test_ranking(backend, count):
    costs = np.random.default_rng(count).integers(2**40, 2**40 + 50, count)
    ranking = backend.ranking(backend.xp.asarray(costs)).tolist()
    assert ranking == sorted(range(count), key=costs.__getitem__)
