"""Objectives, constraints, setups and release dates: their definitions, bounds and errors."""

import csv
from fractions import Fraction
from itertools import pairwise, permutations, product

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.problem import catalog
from gpu_gapseoa.problem.objectives import OBJECTIVES

from helpers import random_variant
from reference_variants import Shop, simulate

RULES = list(product(["none", "blocking", "no-wait"], ["no", "job", "pair"], [False, True]))
each_rule = pytest.mark.parametrize("rules", RULES, ids=lambda rules: "-".join(map(str, rules)))
TIMES = [[3, 2], [1, 4], [2, 2]]


@each_rule
def test_the_timetable_equals_an_event_simulation(rules):
    for seed, objective in enumerate([*OBJECTIVES] * 3):
        shop, plain = random_variant(seed, 1 + seed % 6, 1 + seed % 4, *rules, objective)
        order = np.random.default_rng(seed).permutation(shop.jobs).tolist()
        starts, schedule = simulate(plain, order), gp.Schedule(shop, order, objective)
        assert schedule.start.tolist() == [starts[job] for job in range(shop.jobs)]
        ends = {job: starts[job][-1] + plain.times[job][-1] for job in order}
        assert (schedule.value, schedule.makespan) == (plain.value(ends), max(ends.values()))
        assert schedule.value == plain.cost(order)
        assert schedule.lateness.tolist() == [ends[job] - plain.due[job] for job in sorted(order)]
        assert schedule.leave[order].tolist() == list(plain.walk(order))
        assert (schedule.setup_start + schedule.setup <= schedule.start).all()


@each_rule
@pytest.mark.parametrize("backend", ["cpu", "plain"], indirect=True)
def test_a_backend_equals_the_timetable(backend, rules):
    orders = np.random.default_rng(0).permuted(np.tile(np.arange(7), (35, 1)), axis=1)
    for objective in OBJECTIVES:
        shop, plain = random_variant(1, 7, 3, *rules, objective)
        values = gp.evaluate(shop, orders, objective, backend=backend.name)
        assert values.tolist() == [plain.cost(order) for order in orders.tolist()]


@each_rule
def test_the_default_finds_and_proves_the_optimum(rules):
    for seed, objective in enumerate(OBJECTIVES):
        shop, plain = random_variant(seed, 6, 2 + seed % 3, *rules, objective, high=30)
        least = min(map(plain.cost, permutations(range(6))))
        result = gp.solve(shop, objective=objective, generations=8, seed=seed)
        assert (result.value, result.lower_bound, result.optimal) == (least, least, True)
        assert gp.solve(shop, objective=objective, algorithm="neh").lower_bound <= least


def assert_no_slack(schedule, path):
    """It starts as early as any can, and each step is to a neighbour that touches it."""
    start, end, setup, release = (
        schedule.start,
        schedule.end,
        schedule.setup,
        schedule.instance.release,
    )
    job, machine = path[0]
    released = (machine, start[job, 0]) == (0, 0 if release is None else release[job])
    assert released or (job == 0 and (start[0] == setup[0]).any())
    for one, other in pairwise(path):
        assert np.subtract(other, one).tolist() in ([1, 0], [0, 1], [0, -1])
        first, second = sorted([one, other])
        assert start[second] == end[first] + setup[second] * (one[0] != other[0])


@each_rule
def test_a_critical_path_is_a_chain_without_slack(rules):
    for seed in range(8):
        shop, _ = random_variant(seed, 6, 4, *rules, "makespan")
        schedule = gp.Schedule(shop, range(6))
        path = schedule.critical_path()
        assert path[-1] == (5, 3)
        details = {"setups": shop.setups, "release": shop.release, "constraint": rules[0]}
        if rules[0] == "no-wait":  # A longer operation may even help the job before it along.
            assert_no_slack(schedule, path)
        for job, machine in path if rules[0] != "no-wait" else ():
            longer = shop.times.copy()
            longer[job, machine] += 1
            makespan = gp.Schedule(gp.Instance(longer, **details), range(6)).makespan
            assert makespan == schedule.makespan + 1
        assert [job for job, _ in path] == sorted(job for job, _ in path)


@pytest.mark.parametrize("scale", [700, 10**6, 10**9, 0.01, 2**0.5], ids=str)
@pytest.mark.slow
def test_sums_do_not_overflow(scale):
    """Past 16 bits, past 32, past what a search holds, in decimals, and in no decimals at all."""
    shop, _ = random_variant(3, 6, 3, "blocking", "pair", True, "", high=99)
    names = "times", "setups", "release", "due"
    scaled = {name: np.round(getattr(shop, name) * scale, 14) for name in names}
    scaled["times"][0, 0], scaled["due"][1], weights = 1, -scaled["due"][1], [1, 900, 70, 0.5, 3, 0]
    shop = gp.Instance(**scaled, weights=weights, constraint="blocking")
    exact = {name: np.vectorize(Fraction, "O")(scaled[name]).tolist() for name in names}
    plain = Shop(**exact, constraint="blocking", weights=weights, objective="weighted-tardiness")
    orders = list(permutations(range(6)))
    expected = [float(plain.cost(order)) for order in orders]
    assert gp.evaluate(shop, orders, plain.objective) == pytest.approx(expected, rel=1e-12)
    result = gp.solve(shop, objective=plain.objective, generations=8, seed=1)
    assert result.value == pytest.approx(min(expected), rel=1e-12)
    assert result.lower_bound <= result.value


def test_decimals_stay_exact():
    shop = gp.Instance([[0.1], [0.2]], due=[0, 0.1], weights=[0.1, 3])
    schedule = gp.Schedule(shop, [0, 1], "weighted-tardiness")
    assert (schedule.value, schedule.lateness.tolist()) == (0.61, [0.1, 0.2])


def test_due_dates_and_zeros_change_no_makespan_run():
    times = gp.read("ta021").times
    extras = {"due": np.arange(20) / 7, "release": [0] * 20, "setups": np.zeros((20, 20))}
    one, other = (gp.solve(gp.Instance(times, **e), generations=3, seed=1) for e in ({}, extras))
    assert (one.order, one.best_known) == (other.order, other.best_known)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"due": [1, None, 3]}, r"due\[1\] \(job B\) is None"),
        ({"due": [1, np.nan, 3]}, r"due\[1\] \(job B\) is nan"),
        ({"due": [1, 2]}, "2 due dates for 3 jobs: job C has none"),
        ({"due": np.array(["2026-01-01"] * 3, "M8[D]")}, "holds dates"),
        ({"weights": [1, 2, -1]}, r"weights\[2\] \(job C\) is -1"),
        ({"release": [[1, 2, 3]]}, r"one release date for each job, not of shape \(1, 3\)"),
        ({"setups": [[0, 0], [0, -2], [0, 0]]}, r"setups\[1, 1\] \(job B on M2\) is -2"),
        ({"setups": -np.ones((2, 3, 3))}, r"\(on M1, from job A to job B\) is -1"),
        ({"setups": np.ones((3, 3))}, "3 x 2, or machines x jobs x jobs, 2 x 3 x 3, not 3 x 3"),
        ({"setups": [[[0] * 3] * 3, [[0] * 3, [0] * 2, [0] * 3]]}, r"setups\[1\]\[1\] has 2"),
        ({"constraint": "nowait"}, "Did you mean no-wait"),
    ],
)
def test_an_error_names_the_job_or_the_cell(given, message):
    with pytest.raises(gp.InputError, match=message):
        gp.Instance(TIMES, job_names="ABC", **given)


def test_a_diagonal_of_setups_may_hold_anything():
    setups = np.where(np.eye(3), np.inf, 1) * np.ones((2, 1, 1))
    assert gp.Schedule(gp.Instance(TIMES, setups=setups), [0, 1, 2]).makespan == 13


@pytest.mark.parametrize(
    ("objective", "given", "message"),
    [
        ("tardiness", {}, "tardiness needs due dates"),
        ("weighted-flowtime", {}, "needs weights"),
        ("flow time", {}, "Did you mean flowtime"),
        ("weighted-flowtime", {"weights": [2**52, 1, 1]}, "could reach 2.53"),
    ],
)
def test_an_objective_needs_its_data(objective, given, message):
    with pytest.raises(gp.InputError, match=message):
        gp.solve(gp.Instance(TIMES, **given), objective=objective)


def test_a_best_known_value_belongs_to_one_problem():
    shop = gp.read("ta001")
    assert (shop.best_known, shop.best_known_for("flowtime")) == (1278, 14033)
    assert gp.read("ta001", constraint="blocking").best_known == 1374
    assert gp.read("ta001", constraint="no-wait").best_known_for("flowtime") == 15674
    assert gp.Instance(shop.times, release=range(20)).best_known_for("flowtime") is None
    assert gp.Instance(shop.times, setups=shop.times).best_known is None
    assert gp.Instance(shop.times, weights=[2] * 20).best_known_for("weighted-flowtime") is None


def published(data_dir, row):
    files = list((data_dir / "variants").glob(f"*/{row['instance']}.txt"))
    constraint = row["constraint"].replace("setups", "none")
    return gp.read(files[0] if files else row["instance"], data_dir=data_dir, constraint=constraint)


def test_published_orders_have_their_values(data_dir):
    with (data_dir / "variants" / "orders.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 71
    for row in rows:
        shop, order = published(data_dir, row), [int(job) - 1 for job in row["order"].split()]
        schedule = gp.Schedule(shop, order, row["objective"])
        assert (
            schedule.value == gp.evaluate(shop, [order], row["objective"])[0] == int(row["value"])
        )
        bound = shop.ticks_for(OBJECTIVES[row["objective"]]).lower_bound
        assert bound <= shop.best_known_for(row["objective"]) <= schedule.value


def test_the_catalog_has_each_published_value(data_dir):
    with (data_dir / "variants" / "best-known.csv").open() as file:
        values = [(row["instance"], int(row["best_known"])) for row in csv.DictReader(file)]
    with (data_dir / "factories" / "best-known.csv").open() as file:
        values += [(row["instance"], int(row["best_known"])) for row in csv.DictReader(file)]
    assert [(best.name, best.best_known) for best in catalog.variants()] == values
