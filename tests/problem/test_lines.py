"""Parallel machines, downtime and skipped operations, against a simulation and all orders."""

import pickle
from itertools import combinations, permutations, product

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends.heat_bath import NOISE, Heat
from gpu_gapseoa.problem.objectives import OBJECTIVES
from gpu_gapseoa.search import ALGORITHMS
from gpu_gapseoa.search.annealing.rounds import round_for

import reference_variants as plain
from helpers import random_times, small_steps
from reference_lines import (
    ADDITIONS,
    Line,
    first_come_first_served,
    random_line,
    replayed,
    value_of,
)

MIXES = [mix for count in (1, 2, 3) for mix in combinations(ADDITIONS, count)]
# Each has kernels of its own: additions, setups, release dates, objective.
KERNELS = [
    (("parallel",), 0, False, "makespan"),
    (ADDITIONS, 2, True, "late-jobs"),
    (("down", "skip"), 1, True, "max-tardiness"),
]


@pytest.mark.parametrize("additions", MIXES, ids="+".join)
def test_the_timetable_equals_a_simulation(additions):
    for seed, (setups, release) in enumerate(product([0, 1, 2] * 3, [False, True])):
        shop, random = random_line(seed, additions, 7, 4, setups, release), np.random.default_rng(1)
        first, *later = (random.permutation(7).tolist() for _ in range(4))
        for order in first, gp.Solution(first, later):
            ends = replayed(shop, schedule := gp.Schedule(shop, order))
            assert schedule.end.tolist() == ends.tolist()
            assert (schedule.machine < shop.counts).all()
            for name in OBJECTIVES:
                assert gp.Schedule(shop, order, name).value == value_of(shop, name, ends[:, -1])


def test_later_stages_take_jobs_as_they_come():
    for seed in range(20):
        shop = gp.Instance(random_times(seed, 9, 4, low=1), parallel=[2, 3, 1, 2])
        ends = gp.Schedule(shop, range(9)).end
        if all(len(set(stage)) == 9 for stage in ends.T):  # The simulation breaks ties otherwise.
            assert ends.tolist() == first_come_first_served(shop, range(9)).tolist()


@pytest.mark.parametrize(("additions", "setups", "release", "objective"), KERNELS)
@pytest.mark.slow
def test_a_backend_equals_the_plain_operators(backend, additions, setups, release, objective):
    shop = random_line(3, additions, 7, 3, setups, release)
    problem, line = shop.ticks_for(OBJECTIVES[objective]).problem, Line(shop, objective)
    colony = backend.colony(problem, [7])
    colony.initialise(penguins := colony.population(19))
    colony.evaluate(penguins)
    (orders,), (costs,) = (array.tolist() for array in colony.read(penguins))
    assert costs == list(map(line.cost, orders))

    plan, heat = round_for(problem, 7).annealer(np.arange(7), lambda: None).plan_of(1), [Heat.at(3)]
    colony.anneal(penguins, records := colony.population(19), plan, np.array([heat]))
    args = None, 7, 1, 0, plan, heat, NOISE.tolist()
    expected = plain.anneal_by_trials(plain.sum_trials, line, orders[0], *args)
    assert [colony.read_orders(one)[0, 0].tolist() for one in (penguins, records)] == [*expected]


@pytest.mark.parametrize(("additions", "setups", "release", "objective"), KERNELS)
@pytest.mark.slow
def test_both_backends_give_one_answer(cuda, additions, setups, release, objective):
    shop = random_line(3, additions, 7, 3, setups, release)
    for algorithm in "ga-pseoa-plus", "beam":
        run = {"objective": objective, "algorithm": algorithm, "generations": 5, "seed": 1}
        run["params"] = small_steps(algorithm, beam_effort=0.05, proving=0)
        one, other = (gp.solve(shop, backend=name, **run) for name in ("cpu", "cuda"))
        assert one.schedule.start.tolist() == other.schedule.start.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("additions", MIXES, ids="+".join)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_search_finds_the_best_of_all_orders(additions, objective):
    every = np.array(list(permutations(range(7))))
    for seed, (setups, release) in enumerate([(0, False), (1, True), (2, True)]):
        shop = random_line(seed, additions, 7, 3, setups, release)
        best = gp.evaluate(shop, every, objective).min()
        result = gp.solve(shop, objective=objective, seed=seed, generations=16)
        assert result.lower_bound <= result.value <= best
        assert result.optimal or shop.ticks.problem.rule.holds_jobs


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.slow
def test_no_bound_on_parallel_machines_comes_from_the_orders(algorithm):
    """The best schedule lets a job overtake where no order of jobs does."""
    shop = gp.Instance([[9, 8, 1], [1, 8, 8], [6, 3, 9], [4, 9, 2]], parallel=[2, 2, 1])
    result = gp.solve(shop, algorithm=algorithm, generations=9, seed=1)
    orders = list(permutations(range(4)))
    best = min(
        gp.Schedule(shop, gp.Solution(first, [second, third])).value
        for first, second, third in product(
            orders[:: 1 if algorithm == "neh" else 5], orders, orders[::3]
        )
    )
    assert result.lower_bound <= best
    assert result.optimal == (result.value == shop.ticks.lower_bound)


@pytest.mark.parametrize("additions", [("parallel",), ("parallel", "skip")], ids="+".join)
@pytest.mark.slow
def test_the_polish_keeps_a_true_timetable(additions, tmp_path):
    for seed in range(6):
        shop = random_line(seed, additions, 25, 6, release=seed % 2)
        result = gp.solve(shop, generations=12, seed=seed)
        assert result.value == replayed(shop, result.schedule).max()
        run = {"seed": seed, "checkpoint": tmp_path / f"{seed}.npz"}
        gp.solve(shop, generations=7, **run)
        assert gp.solve(shop, generations=12, **run).to_dict()["order"] == result.to_dict()["order"]


@pytest.mark.slow
def test_the_polish_reaches_what_no_order_does(data_dir):
    shop = gp.read(next((data_dir / "stages").rglob("instancia_10_5_1.*")))
    result = gp.solve(shop, generations=128, seed=1)
    assert result.value == 408 < gp.Schedule(shop, list(result.order)).value
    assert gp.solve(shop, initial=result, generations=0).value == 408


@pytest.mark.parametrize("constraint", ["blocking", "no-wait"])
@pytest.mark.parametrize(
    ("given", "name"),
    [
        ({"parallel": [1, 2]}, "Parallel machines"),
        ({"down": {0: [(1, 2)]}}, "Downtime"),
        ({"zeros": "skip"}, "Skipped operations"),
    ],
)
def test_a_pair_that_cannot_go_together_is_named(constraint, given, name):
    with pytest.raises(gp.InputError, match=f"{name} cannot go with the constraint {constraint}"):
        gp.Instance([[1, 0], [2, 3]], constraint=constraint, **given)


def test_a_line_survives_the_way_to_a_worker():
    shop = random_line(1, ADDITIONS)
    copy = pickle.loads(pickle.dumps(shop))
    for objective in OBJECTIVES:
        values = (gp.Schedule(one, range(6), objective).value for one in (shop, copy))
        assert len(set(values)) == 1
    assert copy.description == shop.description
