"""The paper's algorithm, its worked examples, and NEH."""

import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.problem.problem import Problem
from gpu_gapseoa.search import ALGORITHMS, neh

import reference
from helpers import random_times


def test_generator_is_splitmix64():
    assert [reference.fork(0, i) for i in range(2)] == [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4]


def test_worked_examples_of_the_paper():
    assert reference.subtract([1, 2, 3, 4, 5, 6], [2, 3, 1, 4, 6, 5]) == [(1, 2), (2, 3), (5, 6)]
    assert reference.add([1, 2, 3, 4, 5], [(3, 1), (4, 3), (2, 5)]) == [4, 5, 1, 3, 2]
    assert reference.multiply(0.7, [(1, 2), (3, 4), (5, 6)]) == [(1, 2), (3, 4)]
    assert reference.reverse([1, 2, 3, 4, 5, 6], 1, 3) == [1, 4, 3, 2, 5, 6]


def test_crossover_trades_the_duplicates():
    children = reference.cross_at([1, 2, 3, 4, 5, 6], [4, 6, 1, 5, 3, 2], 2, 4)
    assert children == ([4, 2, 1, 5, 3, 6], [1, 6, 3, 4, 5, 2])


def test_defaults_are_table_2():
    result = gp.solve(gp.read("ta011"), algorithm="ga-pseoa", seed=1)
    assert (result.generations, result.params["population"], result.params["oxygen"]) == (
        1000,
        60,
        10,
    )


@pytest.mark.parametrize("groups", [1, 3])
def test_whole_run_equals_algorithm_3(backend, groups):
    times, search_type = random_times(5, 12, 5), ALGORITHMS["ga-pseoa"]
    given = {"population": 11, "oxygen": 2, "groups": groups, "migration_interval": 3}
    params = search_type.settings({**given, "two_opt_tries": 2}, Problem(times))
    search = search_type(backend.colony(Problem(times), [9]), Problem(times), params)
    search.start(None)
    for generation in range(1, 9):
        search.step(generation)
    (state,) = search.export()
    penguins, best = reference.ga_pseoa(times.tolist(), 9, 8, 11, 2, groups, 3, 2)
    assert (state["penguins_orders"].tolist(), state["best_orders"].tolist()) == (penguins, [best])


@pytest.mark.parametrize("jobs", range(1, 9))
def test_finds_the_brute_force_optimum(jobs):
    times = random_times(jobs, jobs, 4)
    result = gp.solve(gp.Instance(times), algorithm="ga-pseoa", generations=200, seed=1)
    assert result.makespan == reference.brute_force(times.tolist())


@pytest.mark.parametrize("seed", range(4))
def test_reaches_johnsons_rule(seed):
    times = random_times(seed, 15, 2).tolist()
    result = gp.solve(gp.Instance(times), algorithm="ga-pseoa", generations=300, seed=1)
    assert result.makespan == reference.evaluate(times, reference.johnson(times))


def test_neh_on_carlier(data_dir):
    shops = [gp.read(f"car{number}", data_dir=data_dir) for number in (1, 2, 3, 6, 8)]
    found = [gp.solve(shop, algorithm="neh").makespan for shop in shops]
    assert found == [7038, 7376, 7399, 8773, 8564]


def test_neh_over_several_generations(monkeypatch):
    monkeypatch.setattr(neh, "CELLS_PER_GENERATION", 400)
    shop = gp.read("ta011")
    result = gp.solve(shop, algorithm="neh")
    assert (result.generations > 3, result.stopped_by) == (True, "finished")
    assert result.order == reference.neh(shop.times.tolist())
