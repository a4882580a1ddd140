"""Moves, insertions and ends equal the plain reference, for each objective and rule."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends.cpu import colony
from gpu_gapseoa.problem.objectives import OBJECTIVES

import reference
from helpers import VARIANT_CASES, random_times, random_variant

SHOP, SEED = gp.Instance(random_times(1, 9, 5)), 5
PLAIN = [(11, 5, "none", "no", False, "makespan", 99), (34, 9, "none", "no", False, "makespan", 9)]
WIDE = pytest.param((7, 3, "none", "no", False, "makespan", 90_000), marks=pytest.mark.slow)
EACH_OBJECTIVE = [(6, 3, "none", "no", True, name, 9) for name in OBJECTIVES]
LINES = [
    {"zeros": "skip"},
    {"zeros": "skip", "down": {1: [(4, 11)]}, "setups": random_times(3, 7, 3, 3)},
    {"parallel": [2, 1, 3]},
    {"parallel": [3, 2, 2], "zeros": "skip", "setups": random_times(3, 7, 3, 3)},
    {"parallel": [1, 2, 2], "down": {(1, 0): [(4, 11)]}, "release": [3, 0, 9, 0, 4, 0, 1]},
]


def lists(population):
    return population.orders.tolist()


def check_insertions(ops, cost, size):
    penguins, jobs = ops.random(size), ops.shop.jobs
    orders, count = lists(penguins), min(3, jobs)

    def turns(call, at):
        return reference.initialise(jobs, reference.stream_of(SEED, call, at))

    rebuilt = ops.reinsert(penguins, 3)
    expected = [reference.reinsert(cost, o, turns(1, at)[:count]) for at, o in enumerate(orders)]
    assert lists(rebuilt) == expected and rebuilt.values.tolist() == list(map(cost, expected))

    searched, going, call = ops.local_search(rebuilt), range(size), 2
    while going:
        before = list(map(cost, expected))
        for at, row in enumerate(going):
            expected[row] = reference.improving_pass(cost, expected[row], turns(call, at))
        going, call = [row for row in going if cost(expected[row]) < before[row]], call + 1
    assert lists(searched) == expected and searched.values.tolist() == list(map(cost, expected))

    for count in {1, jobs}:
        removed = [order[::-1][:count] for order in expected]
        chosen = lists(ops.reinsert(penguins, removed))
        assert chosen == [reference.reinsert(cost, *p) for p in zip(orders, removed, strict=True)]
    for kept in {0, jobs // 2, jobs - 1}:
        values = ops.insertion_values(penguins.orders[:, :kept], penguins.orders[:, -1])
        places = (reference.insertions(order[:kept], order[-1]) for order in orders)
        assert values.tolist() == [list(map(cost, row)) for row in places]
    assert lists(penguins) == orders


def check_ends(ops):
    penguins, shop = ops.random(35), ops.shop
    schedules = [gp.Schedule(shop, order) for order in lists(penguins)]
    assert penguins.completions.tolist() == [one.completion.tolist() for one in schedules]
    last = [np.where(shop.visits, one.leave, 0).max(axis=0).tolist() for one in schedules]
    assert penguins.machine_ends.tolist() == last


@pytest.mark.parametrize("case", [*PLAIN, WIDE, *EACH_OBJECTIVE, *VARIANT_CASES], ids=str)
def test_insertions_and_ends(where, case, monkeypatch):
    shop, plain = random_variant(case[0], *case)
    if case[0] == 11:  # A long call comes in pieces.
        monkeypatch.setattr(colony, "LONGEST_PIECE", 200)
    ops = gp.Operators(shop, case[5], seed=SEED, backend=where)
    check_insertions(ops, plain.cost, 19 if case == PLAIN[0] else 2)
    check_ends(ops)


@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
@pytest.mark.parametrize("line", LINES, ids=lambda line: "-".join(line))
def test_insertions_and_ends_on_lines(where, line, objective):
    shop = gp.Instance(random_times(2, 7, 3, 6), **line)

    def cost(order):
        jobs = sorted(order)  # Their numbers settle ties.
        by_job = {name: np.array(line[name])[jobs] for name in line.keys() & {"setups", "release"}}
        part = gp.Instance(shop.times[jobs], **line | by_job)
        return gp.Schedule(part, list(map(jobs.index, order)), objective).value

    ops = gp.Operators(shop, objective, seed=SEED, backend=where)
    check_insertions(ops, cost, 1)
    check_ends(ops)


@pytest.mark.parametrize("scale", [0.25, pytest.param(2**0.5, marks=pytest.mark.slow)])
def test_ends_and_insertion_values_are_in_the_shops_units(where, scale):
    ops = gp.Operators(gp.Instance(SHOP.times * scale), backend=where)
    check_ends(ops)
    orders = (penguins := ops.random(3)).orders
    values = ops.insertion_values(orders[:, 1:], orders[:, 0])
    assert values[:, 0].tolist() == penguins.values.tolist()


def test_each_kind_of_mutation_and_crossover(where):
    ops = gp.Operators(SHOP, seed=SEED, backend=where)
    mothers, fathers = ops.random(60), ops.random(60)
    pairs = list(enumerate(zip(lists(mothers), lists(fathers), strict=True)))
    for call, kind in enumerate(["insert", "reverse"], 2):
        assert lists(ops.mutate(mothers, kind=kind)) == [
            reference.mutate_by(kind, mother, reference.stream_of(SEED, call, at))
            for at, (mother, _) in pairs
        ]
    kinds = {"ox": reference.order_crossover, "pmx": reference.mapped_crossover}
    for call, (kind, plain) in enumerate(kinds.items(), 4):
        assert lists(ops.crossover(mothers, fathers, kind=kind)) == [
            plain(*pair, *reference.distinct_pair(reference.stream_of(SEED, call, at), 1, 10))
            for at, pair in pairs
        ]
    assert lists(ops.crossover(mothers, fathers[0], 0, "ox")) == lists(mothers)
    mixed = ops.where(mothers.values < fathers.values, mothers, fathers)
    assert lists(mixed) == lists(ops.better(fathers, mothers))


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda ops, p: ops.mutate(p, kind="inserts"), "Did you mean insert"),
        (lambda ops, p: ops.reinsert(p, 0), "removed must be"),
        (lambda ops, p: ops.reinsert(p, [[1, 2], [3, 3]]), "Row 1 of removed has a job twice"),
        (lambda ops, p: ops.reinsert(p, [[1], [9]]), "from 0 to 8"),
        (lambda ops, p: ops.reinsert(p, [1, 2]), "2 rows of job numbers"),
        (lambda ops, p: ops.insertion_values(p.orders, [0, 0]), "has a job twice"),
        (lambda ops, p: ops.insertion_values(p.orders, [0]), "one job for each"),
        (lambda ops, p: ops.where([1, 0], p, p), "2 truth values"),
    ],
)
def test_a_mistake_is_named(where, mistake, message):
    ops = gp.Operators(SHOP, backend=where)
    with pytest.raises(gp.InputError, match=message):
        mistake(ops, ops.random(2))


def test_a_population_can_be_pickled(where):
    ops = gp.Operators(SHOP, "flowtime", backend=where)
    copy = pickle.loads(pickle.dumps(penguins := ops.random(5)))
    assert lists(ops.better(copy, penguins)) == lists(penguins)
    assert copy.values.tolist() == penguins.values.tolist()


def test_two_threads_may_share_operators():
    ops = gp.Operators(gp.Instance(random_times(1, 200, 5)), backend="cpu", threads=1)

    def work(_):
        children = ops.two_opt(ops.crossover(ops.random(999), ops.random(999)), 2)
        return children.values.tolist() == gp.makespans(ops.shop, children.orders).tolist()

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(work, range(40)))
