"""A user's own objective is minimised, through every interface, and no bound is claimed."""

import json
from itertools import permutations

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends.cuda import driver
from gpu_gapseoa.backends.cuda.gpu import Gpu

from helpers import ROOT, random_variant

FILE = ROOT / "examples" / "objectives.py"
JUST_IN_TIME, IDLE = f"{FILE}:just_in_time", f"{FILE}:idle_energy"
SHOP, PLAIN = random_variant(3, 8, 3, "none", "no", False, "makespan", 40)
NEGATIVE = gp.Objective("earliness", lambda p: (p.completions - 2 * p.due).sum(axis=1) / 8)


def by_hand(objective, order):
    free, ends = [0, 0, 0], {}
    for job in order:
        for machine, time in enumerate(PLAIN.times[job]):
            ends[job] = free[machine] = max(free[machine], ends.get(job, 0)) + time
    if objective == IDLE:
        work = map(sum, zip(*PLAIN.times, strict=True))
        return sum(at * (end - w) for at, (end, w) in enumerate(zip(free, work, strict=True), 1))
    if objective == JUST_IN_TIME:
        return sum(abs(end - PLAIN.due[job]) for job, end in ends.items())
    return sum(end - 2 * PLAIN.due[job] for job, end in ends.items()) / 8


@pytest.mark.parametrize("objective", [JUST_IN_TIME, IDLE, NEGATIVE], ids=["jit", "idle", "below"])
def test_it_reaches_the_optimum_and_claims_nothing(where, objective):
    orders = list(permutations(range(8)))
    values = [by_hand(objective, order) for order in orders]
    assert gp.evaluate(SHOP, orders[::99], objective, where).tolist() == values[::99]
    result = gp.solve(SHOP, objective=objective, seed=1, backend=where, generations=3)
    assert result.value == by_hand(objective, result.order) == min(values)
    assert (result.lower_bound, result.optimal, result.proved_gap) == (None, False, None)
    assert result.makespan == PLAIN.cost(result.order) and result.algorithm == "annealing"
    assert gp.solve(SHOP, **result.replay, backend="cpu").order == result.order


def test_a_larger_shop_gets_near_the_built_in_value(where):
    shop, _ = random_variant(4, 12, 3, "none", "no", False, "tardiness", 40)
    own = gp.Objective("mine", lambda p: (p.completions - p.due).clip(0).sum(axis=1))
    options = {"seed": 1, "population": 64, "generations": 600 if where == "cpu" else 5}
    result = gp.solve(shop, objective=own, backend=where, **options)
    assert result.order == gp.solve(shop, objective=own, backend="cpu", **options).order
    best = gp.solve(shop, objective="tardiness", generations=20, seed=1, backend="cpu").value
    assert where == "cuda" or result.value <= 1.05 * best < result.history[0].value


def test_operators_rank_by_it(where):
    ops = gp.Operators(SHOP, NEGATIVE, seed=1, backend=where)
    penguins = ops.join(ops.random(40), ops.neh())
    values = [by_hand(NEGATIVE, order) for order in penguins.orders.tolist()]
    assert ops.survivors(penguins, 41).values.tolist() == sorted(values)
    assert ops.better(penguins, penguins[::-1]).values.tolist() == list(
        map(min, values, values[::-1])
    )
    for operator in ops.anneal, ops.two_opt, ops.reinsert, ops.local_search:
        with pytest.raises(gp.InputError, match="cannot serve your own objective"):
            operator(penguins)


@pytest.mark.gpu
def test_no_population_goes_to_the_host(monkeypatch):
    if not driver.cards():
        pytest.skip("there is no CUDA device")
    cupy, sizes, download = pytest.importorskip("cupy"), [], Gpu.download
    due = cupy.asarray(SHOP.due)
    goal = gp.Objective("mine", lambda p: abs(p.completions - due).sum(axis=1))
    gp.solve(SHOP, objective=goal, generations=1, backend="cuda")
    monkeypatch.setattr(Gpu, "download", lambda gpu, a: sizes.append(a.size) or download(gpu, a))
    result = gp.solve(SHOP, objective=goal, generations=3, backend="cuda")
    assert result.value == by_hand(JUST_IN_TIME, result.order) and max(sizes) < 2 * SHOP.jobs


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda p: p.completions.sum(), "Does a sum lack axis=1"),
        (lambda p: p.completions, r"in the shape \(\d+, 8\)"),
        (lambda p: None, "must give a number for each"),
        (lambda p: np.full(len(p), np.nan), r"gave nan for the order \["),
        (lambda p: p.release, "has no release"),
        (lambda p: p.ends, "there is no ends, only orders, completions"),
        (lambda p: 1 / 0, r"mine failed with ZeroDivisionError.*test_own_objective.py, line"),
    ],
)
def test_a_wrong_function_is_named(function, message):
    with pytest.raises(gp.InputError, match=message):
        gp.solve(SHOP, objective=gp.Objective("mine", function), generations=1, backend="cpu")


def test_what_cannot_serve_it_is_refused():
    with pytest.raises(gp.InputError, match="a name of its own"):
        gp.Objective("tardiness", abs)
    with pytest.raises(gp.InputError, match="Give your objective a name"):
        gp.solve(SHOP, objective=abs)
    assert gp.solve(SHOP, objective=NEGATIVE, target=-9).stopped_by == "target"
    with pytest.raises(gp.InputError, match="gap needs a lower bound"):
        gp.solve(SHOP, objective=IDLE, gap=1)
    with pytest.raises(gp.InputError, match="neh cannot minimise your own objective"):
        gp.solve(SHOP, objective=IDLE, algorithm="neh")


def test_a_checkpoint_goes_on_with_the_same_function_alone(tmp_path):
    def solve(objective, generations, checkpoint=tmp_path / "run.npz"):
        options = {"generations": generations, "checkpoint": checkpoint, "population": 8}
        return gp.solve(SHOP, objective=objective, seed=2, backend="cpu", **options)

    solve(NEGATIVE, 3)
    resumed, unbroken = solve(NEGATIVE, 20), solve(NEGATIVE, 20, None)
    assert resumed.population.orders.tolist() == unbroken.population.orders.tolist()
    with pytest.raises(gp.InputError, match="another version of the objective"):
        solve(gp.Objective("earliness", lambda p: p.completions[:, 0]), 30)


def test_the_command_and_a_sweep(gapseoa, tmp_path, blank_figures):
    flags = "--objective", IDLE, "--generations", 5, "--backend", "cpu"
    outputs = [
        f"--{flag}={tmp_path / name}"
        for flag, name in [("out", "a.xlsx"), ("gantt", "a.svg"), ("convergence", "b.svg")]
    ]
    found = json.loads(gapseoa("solve", "ta001", *flags, *outputs, "--json").out)
    assert (found["objective"], found["lower_bound"], found["best_known"]) == (
        "idle_energy",
        None,
        None,
    )
    order = ",".join(map(str, found["order"]))
    assert str(found["value"]) in gapseoa("evaluate", "ta001", *flags[:2], "--order", order).out
    assert "no bound is known" in gapseoa("solve", "ta001", *flags).out

    out = tmp_path / "sweep"
    gapseoa("sweep", "ta001,ta002", *flags, "--seeds", "1-2", "--threads", 1, "--out", out)
    runs = list(gp.load_runs(out))
    assert len(runs) == 4 and {(run["algorithm"], run["gap"]) for run in runs} == {
        ("annealing", None)
    }
    for run in runs:
        assert run["value"] == gp.Schedule(gp.read(run["instance"]), run["order"], IDLE).value
    assert "Objective: idle_energy" in gp.report(out).read_text()
    other = gp.Objective("idle_energy", lambda p: p.completions[:, 0])
    with pytest.raises(gp.InputError, match="other settings"):
        gp.sweep("ta001", objective=other, generations=5, out=out, threads=1)
