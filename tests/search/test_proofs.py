"""No proof and no bound may be false."""

import json
from itertools import permutations, product

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends import open_cpu
from gpu_gapseoa.backends.cpu.trees import forward, two_ended
from gpu_gapseoa.problem import catalog
from gpu_gapseoa.problem.objectives import OBJECTIVES
from gpu_gapseoa.problem.problem import Problem
from gpu_gapseoa.solving.result import what_is_proved

from helpers import python, random_times, random_variant

PROVE = {"algorithm": "branch-and-bound", "seed": 1, "backend": "cpu"}
ORDERS = {jobs: np.array(list(permutations(range(jobs))), np.uint8) for jobs in range(1, 10)}


def explored(problem, ceiling, nodes=10**6, threads=1):
    """The least cost below the ceiling or else the ceiling, its order, and the nodes."""
    tree, order, count = open_cpu(threads).colony(problem, [0]).tree(), None, 0
    tree.restart(np.arange(len(problem.times)))
    while True:
        found = tree.explore(ceiling, nodes, lambda: None)
        ceiling, count = found.cost, count + found.nodes
        order = order if found.order is None else found.order.tolist()
        if found.exhausted:
            return ceiling, order, count


def check_against_brute_force(problem):
    """From the top, from one above the optimum, and from the optimum, in short and long calls."""
    backend = open_cpu(1)
    least = int(backend.costs(problem, ORDERS[len(problem.times)])[0].min())
    for ceiling, nodes in (problem.ceiling + 1, 1), (least + 1, 10**6):
        cost, order, _ = explored(problem, ceiling, nodes)
        assert cost == least
        assert backend.costs(problem, np.array([order]))[0][0] == least
    assert explored(problem, least)[:2] == (least, None)


def plain_problems(count, high):
    for seed in range(count):
        times = random_times(seed, 1 + seed % 9, 1 + seed % 7, high)
        yield Problem(
            times * (random_times(~seed & 255, *times.shape, 3) > 0) if seed % 2 else times
        )


@pytest.mark.parametrize("high", [1, 4, 99])
def test_the_two_ended_tree_equals_brute_force(high, monkeypatch):
    monkeypatch.setattr(two_ended, "LEAST_NODES", 1)
    for problem in plain_problems(63, high):
        check_against_brute_force(problem)


@pytest.mark.parametrize(
    "horizon",
    [
        65_532,
        65_533,
        *(pytest.param(h, marks=pytest.mark.slow) for h in (65_534, 65_536, 2**29 - 1)),
    ],
)
def test_at_the_edge_of_each_lane_width(horizon):
    for seed, problem in enumerate(plain_problems(27, horizon // 16)):
        times = problem.times.copy()
        while (lacking := horizon - Problem(times).horizon) > 0:
            times.flat[seed % times.size] += max(lacking // 2, 1)
        assert horizon <= Problem(times).horizon <= horizon + 1
        check_against_brute_force(Problem(times))


@pytest.mark.parametrize("high", [2, 30, pytest.param(10**6, marks=pytest.mark.slow)])
@pytest.mark.parametrize("constraint", ["none", "blocking", "no-wait"])
def test_the_forward_tree_and_the_bounds_equal_brute_force(constraint, high, monkeypatch):
    monkeypatch.setattr(forward, "TABLE_BYTES", 8000)  # It fills up, and is emptied.
    kinds = product(["no", "job", "pair"], [False, True], OBJECTIVES)
    for seed, (setups, released, objective) in enumerate([*kinds] * 2):
        jobs = 9 if seed % 20 == 7 else 1 + seed % 8
        shop, _ = random_variant(
            seed, jobs, 1 + seed % 3, constraint, setups, released, objective, high
        )
        ticks = shop.ticks_for(OBJECTIVES[objective])
        check_against_brute_force(ticks.problem)
        assert ticks.lower_bound <= explored(ticks.problem, ticks.problem.ceiling + 1)[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "right", "wrong", "test"),
    [
        ("two_ended", "lane_bits(bound < ceiling)", "lane_bits(bound < ceiling - 1)", "two_ended"),
        ("forward", "if bound < ceiling and", "if bound + 1 < ceiling and", "forward_tree"),
    ],
)
def test_a_planted_off_by_one_is_caught(file, right, wrong, test):
    script = f"""if True:
        import inspect, pytest
        from gpu_gapseoa.backends.cpu import disk_cache
        from gpu_gapseoa.backends.cpu.trees import {file} as module
        disk_cache.attach = lambda *_: None
        source = inspect.getsource(module)
        assert {right!r} in source
        exec(source.replace({right!r}, {wrong!r}), vars(module))
        pytest.main([{__file__!r}, "-xq", "-k", {test!r}, "-p", "no:cacheprovider"])"""
    printed = python("-c", script).stdout
    assert "1 failed" in printed and "AssertionError" in printed, printed


def test_the_tree_is_the_same_on_any_number_of_threads():
    problem = gp.read("ta030").ticks.problem
    assert explored(problem, 2120, threads=1) == explored(problem, 2120, threads=3)
    one, three = (gp.solve(gp.read("ta022"), generations=4, threads=n, **PROVE) for n in (1, 3))
    assert [point[::2] for point in one.bound_history] == [p[::2] for p in three.bound_history]
    assert (one.order, len(one.bound_history) > 2) == (three.order, True)


@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
def test_a_proof_goes_on_from_its_checkpoint(objective, tmp_path):
    shop = gp.read("ta011") if objective == "makespan" else gp.Instance(random_times(1, 13, 5))
    run = {"objective": objective, "params": {"proving": 1, "dives": 1}, **PROVE}
    unbroken = gp.solve(shop, **run)
    assert (unbroken.optimal, unbroken.generations > 5) == (True, True)
    for generations in range(1, unbroken.generations + 1, max(1, unbroken.generations // 9)):
        gp.solve(shop, generations=generations, checkpoint=tmp_path / "c", **run)
    resumed = gp.solve(shop, checkpoint=tmp_path / "c", **run)
    assert [p[::2] for p in resumed.bound_history] == [p[::2] for p in unbroken.bound_history]


def test_the_state_of_a_proof_does_not_grow(tmp_path):
    sizes = set()
    for generations in 2, 5:
        gp.solve(gp.read("ta023"), generations=generations, checkpoint=tmp_path / "c", **PROVE)
        with np.load(tmp_path / "c") as saved:
            sizes.add(sum(saved[name].nbytes for name in saved if name.startswith("tree_")))
    assert len(sizes) == 1 and 0 < sizes.pop() < 10_000


def test_a_shop_too_large_for_a_tree_gets_none(monkeypatch, caplog):
    monkeypatch.setattr("gpu_gapseoa.backends.cpu.colony.tree_for", None)
    assert gp.solve(gp.Instance(random_times(1, 10_000, 3)), generations=90, seed=1).value
    shop = gp.Instance(random_times(1, 58, 2))
    result = gp.solve(shop, objective="flowtime", population=1, params={"dives": 1}, **PROVE)
    assert (result.stopped_by, result.optimal) == ("finished", False)
    assert "cannot take this shop" in caplog.text


def test_the_output_says_what_is_known_and_a_gap_stops_the_run(gapseoa):
    assert "1582 (proved optimal)" in gapseoa("solve", "ta011", "--generations", 200).out
    run = "solve", "ta051", "--gap", 6, "--generations", 900, "--seed", 1
    fields = gapseoa(*run, "--json").json
    gap = 100 * (fields["value"] / fields["lower_bound"] - 1)
    assert (fields["stopped_by"], fields["proved_gap"]) == ("gap", pytest.approx(gap))
    assert 4 < gap <= 6 and fields["bound_history"][-1]["value"] == fields["lower_bound"]
    assert what_is_proved(fields["value"], fields["lower_bound"]) in gapseoa(*run).out
    assert what_is_proved(10_261, 10_000) == "at most 2.7% above the optimum"
    assert what_is_proved(10**6 + 1, 10**6) == "at most 0.01% above the optimum"
    assert json.dumps(fields, allow_nan=False)


def test_the_plot_shows_the_bound_rising():
    from matplotlib.figure import Figure

    result = gp.solve(gp.read("ta021"), generations=3, **PROVE)
    bounds = gp.plot_convergence(result, Figure().add_subplot()).lines[-1].get_ydata()
    assert list(bounds) == sorted(bounds) and bounds[0] < bounds[-1] == result.lower_bound


def test_the_no_wait_bound_is_an_assignment():
    shops = [gp.read(f"ta{number:03}", constraint="no-wait") for number in range(31, 61)]
    under = [100 * (1 - shop.ticks.lower_bound / shop.best_known) for shop in shops]
    assert min(under) >= 0 and np.mean(under) == pytest.approx(0.45, abs=0.01)


@pytest.mark.slow
def test_no_bound_passes_a_best_known_value(data_dir):
    """benchmarks/proofs.py does the same for longer, and for every shop at hand."""
    small = [best for best in catalog.variants() if best.name[:4] in ("ta00", "car1", "car7")]
    plain = [f"ta{number:03}" for number in range(1, 91, 3)]
    runs = [(name, "makespan", "none") for name in plain] + [best[:3] for best in small[::3]]
    for name, objective, constraint in runs:
        count, _, is_divided = constraint.partition(" ")
        rule = {"factories": int(count)} if is_divided else {"constraint": constraint}
        shop = gp.read(name, data_dir=data_dir, **rule)
        result = gp.solve(shop, objective=objective, generations=2, **PROVE)
        assert result.lower_bound <= result.best_known
        assert not result.optimal or result.value == result.best_known
