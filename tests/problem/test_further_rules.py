"""Factories, unlike machines, waits, buffers and no-idle."""

import json
import pickle
from itertools import pairwise

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends import choose_backend
from gpu_gapseoa.backends.heat_bath import NOISE, Heat
from gpu_gapseoa.backends.parity import first_difference_on
from gpu_gapseoa.backends.protocol.annealing import Annealing, Scan, Transfers
from gpu_gapseoa.plots.canvas import offscreen
from gpu_gapseoa.plots.gantt_page import gantt_page
from gpu_gapseoa.problem import catalog
from gpu_gapseoa.problem.objectives import OBJECTIVES
from gpu_gapseoa.problem.timetable import cost_of
from gpu_gapseoa.search import ALGORITHMS

import reference
import reference_variants
from helpers import random_times, small_steps
from reference_lines import replayed, value_of
from reference_rules import KINDS, assert_is_feasible, optimum, random_shop, timed

slow = pytest.mark.slow
every_kind = pytest.mark.parametrize("kind", KINDS)


def objectives_of(kind):
    return ["makespan"] if kind == "no-idle" else list(OBJECTIVES)


@every_kind
def test_timetables_and_values_follow_from_the_definitions(kind):
    for seed in range(36):
        shop = random_shop(kind, seed)
        order = np.random.default_rng(seed).permutation(shop.jobs).tolist()
        schedule = gp.Schedule(shop, order)
        assert_is_feasible(shop, schedule)
        if kind == "unlike":
            ends = replayed(shop, schedule)
        else:
            start, leave = timed(shop, order, schedule.solution.factories)
            assert (schedule.start.tolist(), schedule.leave.tolist()) == (
                start.tolist(),
                leave.tolist(),
            )
            ends = start + shop.times
        assert schedule.end.tolist() == ends.tolist()
        for objective in objectives_of(kind):
            value = value_of(shop, objective, ends[:, -1])
            assert gp.Schedule(shop, schedule.solution, objective).value == value
            assert gp.evaluate(shop, [order], objective, "cpu").tolist() == [value]
        path = schedule.critical_path()
        assert schedule.end[path[-1]] == schedule.makespan or not shop.visits.all()
        assert len(set(path)) == len(path)


def test_a_bare_order_sends_each_job_where_it_ends_soonest():
    shop = gp.Instance([[5, 1], [1, 1], [1, 1], [3, 9]], factories=2)
    assert gp.Schedule(shop, range(4)).factory.tolist() == [0, 1, 1, 1]
    assert gp.Schedule(shop, gp.Solution(range(4), factories=[1, 1, 1, 0])).makespan == 12
    times = [[4, 2, 1], [np.inf, 3, 1], [3, 1, 1]]
    unlike = gp.Instance(machine_times=times, parallel=[2, 1])
    assert unlike.times.tolist() == [[2, 1], [3, 1], [1, 1]]
    assert gp.Schedule(unlike, range(3)).machine[:, 0].tolist() == [1, 1, 0]
    with pytest.raises(gp.InputError, match="puts job 2 on M1 #1, which cannot do it"):
        gp.Schedule(unlike, gp.Solution(range(3), machines=[[0, 0]] * 3))


def test_a_critical_path_may_go_back_up_the_line():
    waits = gp.Instance([[1, 9], [1, 1], [9, 1]], max_wait=2)
    assert gp.Schedule(waits, range(3)).critical_path() == [
        (0, 0),
        (0, 1),
        (1, 1),
        (1, 0),
        (2, 0),
        (2, 1),
    ]
    idle = gp.Instance([[1, 1, 1], [9, 1, 1]], constraint="no-idle")
    assert gp.Schedule(idle, range(2)).start.tolist() == [[0, 9, 10], [1, 10, 11]]


@every_kind
@pytest.mark.parametrize("seeds", [range(1, 4), pytest.param(range(4, 16), marks=slow)])
def test_the_search_finds_the_optimum_and_no_bound_is_false(kind, seeds):
    for seed in seeds:
        shop = random_shop(kind, seed, *((4, 3) if kind in ("unlike", "factories") else (5, 3)))
        if kind == "unlike":
            shop = shop.changed(setups=None, down=None, release=None, zeros="queue")
        for objective in objectives_of(kind)[:: 1 + seed % 3]:
            result = gp.solve(shop, objective=objective, seed=seed, generations=40, backend="cpu")
            assert result.lower_bound <= optimum(shop, objective) == result.value, (seed, objective)
            assert result.optimal or kind == "unlike"


@every_kind
def test_every_algorithm_gives_a_true_timetable_and_a_replay_and_a_checkpoint_repeat_it(
    kind, tmp_path
):
    shop = random_shop(kind, 6, jobs=12)
    for algorithm in {*ALGORITHMS} - {"beam"} if kind == "factories" else ALGORITHMS:
        run = {"algorithm": algorithm, "seed": 1, "params": small_steps(algorithm)}
        whole = gp.solve(shop, generations=9, **run)
        assert_is_feasible(shop, whole.schedule)
        assert gp.evaluate(shop, [whole.solution]).tolist() == [whole.value]
        gp.solve(shop, generations=4, checkpoint=(path := tmp_path / f"{algorithm}.npz"), **run)
        assert gp.solve(shop, generations=9, checkpoint=path, **run).solution == whole.solution
        again = gp.solve(shop, generations=0, initial=whole, **run)
        assert again.value <= whole.value
        assert gp.solve(shop, **again.replay).solution == again.solution


@pytest.mark.parametrize("kind", ["waits", "buffers", "no-idle"])
def test_annealing_by_heads_and_tails_equals_the_plain_reference(kind):
    for seed in range(6):
        problem = random_shop(kind, seed * (1 + (kind == "no-idle")), jobs=7).ticks.problem
        assert Scan.of(problem) is Scan.TAILS
        colony = choose_backend("cpu").colony(problem, [7])
        colony.initialise(penguins := colony.population(1))
        ((order,),), records = colony.read_orders(penguins).tolist(), colony.population(1)
        plan, heats = Annealing(1, 6, np.array([[5, 1], [2, 2]], np.int32)), [Heat.at(2)]
        colony.anneal(penguins, records, plan, np.array([heats]))
        shop = type("Shop", (), {"cost": staticmethod(lambda one, own=problem: cost_of(own, one))})
        expected, _ = reference.anneal(shop, order, None, 7, 1, 0, plan, heats, NOISE.tolist())
        orders, costs = colony.read(penguins)
        assert (orders[0, 0].tolist(), costs[0, 0]) == (expected, cost_of(problem, expected))


@pytest.mark.parametrize(("jobs", "factories", "high"), [(9, 3, 20), (3, 4, 9), (7, 2, 10**6)])
def test_transfers_equal_the_plain_reference(backend, jobs, factories, high):
    problem = gp.Instance(random_times(1, jobs, 3, high), factories=factories).ticks.problem
    colony, plan = backend.colony(problem, [7, 8]), Transfers(2, 9, factories, by_excess=jobs > 3)
    colony.initialise(penguins := colony.population(2))
    before, records = colony.read_orders(penguins).tolist(), colony.population(2)
    heats = [Heat.at(high / 3), Heat.at(high / 9)]
    colony.anneal(penguins, records, plan, np.array([heats] * 2))
    expected = [
        reference_variants.anneal_factories(
            problem.times.tolist(), order, None, seed, 1, at, plan, heats, NOISE.tolist()
        )
        for seed, own in zip((7, 8), before, strict=True)
        for at, order in enumerate(own)
    ]
    for batch, wanted in zip((penguins, records), zip(*expected, strict=True), strict=True):
        orders, costs = colony.read(batch)
        assert orders.reshape(4, -1).tolist() == list(wanted)
        assert costs.ravel().tolist() == [cost_of(problem, order) for order in wanted]


@slow
@pytest.mark.parametrize(
    ("kind", "seed", "objective"),
    [
        ("factories", 8, "makespan"),
        ("factories", 7, "tardiness"),
        ("waits", 5, "makespan"),
        ("buffers", 5, "makespan"),
        ("no-idle", 2, "makespan"),
        ("unlike", 11, "flowtime"),
    ],
)
def test_both_backends_agree(cuda, kind, seed, objective):
    shop, cpu = random_shop(kind, seed, jobs=11), choose_backend("cpu")
    problem = shop.ticks_for(OBJECTIVES[objective], thrifty=True).problem
    assert first_difference_on(problem, 8, cuda, cpu) is None
    ends = []
    for colony in (backend.colony(problem, [1]) for backend in (cpu, cuda)):
        colony.initialise(penguins := colony.population(5))
        ends.append([one.tolist() for one in colony.ends(penguins)])
    assert ends[0] == ends[1]


@pytest.mark.parametrize(
    ("given", "same"),
    [
        ({"max_wait": 0}, {"constraint": "no-wait"}),
        ({"min_wait": 0, "max_wait": np.zeros((20, 4))}, {"constraint": "no-wait"}),
        ({"buffers": [0] * 4}, {"constraint": "blocking"}),
        ({"buffers": [np.inf, None, 19, 99], "min_wait": 0, "factories": 1}, {}),
        ({"max_wait": 0, "factories": 2}, {"constraint": "no-wait", "factories": 2}),
    ],
)
def test_what_amounts_to_a_simpler_rule_is_that_rule(given, same):
    one, other = (gp.read("ta001").changed(**own) for own in (given, same))
    assert one.ticks.problem.features == other.ticks.problem.features
    assert one.best_known == other.best_known
    assert (
        gp.solve(one, generations=2, seed=1).order == gp.solve(other, generations=2, seed=1).order
    )


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"min_wait": 1, "buffers": 1}, "cannot go with"),
        (
            {"max_wait": 1, "constraint": "blocking"},
            "The constraint blocking cannot go with max_wait",
        ),
        ({"factories": 2, "min_wait": 1}, "Factories cannot go with a min_wait"),
        ({"factories": 2, "parallel": [1, 2, 1]}, "Parallel machines cannot go with factories"),
        (
            {"factories": 2, "constraint": "no-idle"},
            "Factories cannot go with the constraint no-idle",
        ),
        ({"factories": 2, "pinned": [1, 0, 0, 0]}, "Factories cannot go with jobs that are pinned"),
        ({"buffers": 1, "down": {0: [(1, 2)]}}, "Downtime cannot go with buffers"),
        ({"constraint": "no-idle", "setups": np.ones((4, 3))}, "no-idle cannot go with setups"),
        ({"factories": 0}, "factories must be at least 1"),
        ({"factories": 2.5}, "whole number"),
        ({"min_wait": [1, 2, 3]}, "each of the 2 links"),
        ({"min_wait": [1, -2]}, r"min_wait\[1\] \(after M2\) is -2"),
        ({"min_wait": np.inf}, "cannot be inf"),
        ({"min_wait": 5, "max_wait": [9, 4]}, "After M2, min_wait is above max_wait"),
        ({"max_wait": "soon"}, "not a number"),
        ({"buffers": 0.5}, "whole numbers"),
        ({"machine_times": np.ones((4, 4))}, "needs parallel"),
        ({"machine_times": np.ones((4, 4)), "parallel": [1, 2, 1]}, "leave times out"),
        (
            {"times": None, "machine_times": [[1, None]], "parallel": [1, 1]},
            "No machine of stage 2",
        ),
    ],
)
def test_refusals(given, message):
    with pytest.raises(gp.InputError, match=message):
        gp.Instance(**{"times": random_times(1, 4, 3, low=2), **given})


def test_no_idle_knows_no_completion_until_the_end():
    shop, mine = random_shop("no-idle", 1), gp.Objective("mine", lambda p: p.completions.sum(1))
    for objective in "flowtime", "makespan,tardiness", mine:
        with pytest.raises(gp.InputError, match="no-idle cannot go with"):
            gp.solve(shop, objective=objective)
    with pytest.raises(gp.InputError, match="no-idle cannot go with"):
        _ = gp.Operators(shop, backend="cpu").random(1).completions
    with pytest.raises(gp.InputError, match="no-idle cannot be planned again"):
        gp.solve(shop, initial=gp.Schedule(shop, range(6)), now=5)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "no-idle"])
def test_own_objectives_operators_and_fronts(kind):
    shop = random_shop(kind, 6, jobs=10)
    mine = gp.Objective("mine", lambda p: p.completions.sum(axis=1) + p.machine_ends[:, 0])
    result = gp.solve(shop, objective=mine, generations=5, seed=1, backend="cpu")
    assert result.value == result.schedule.completion.sum() + result.schedule.leave[:, 0].max()
    ops = gp.Operators(shop, "flowtime", seed=1, backend="cpu")
    penguins = ops.anneal(ops.join(ops.random(3), ops.population([range(10)])))
    assert penguins.orders.shape == (4, 9 + (shop.factories or 1))
    assert penguins.values.tolist() == penguins.completions.sum(axis=1).tolist()
    assert penguins.values.tolist() == gp.evaluate(shop, penguins.orders, "flowtime").tolist()
    front = gp.solve(shop, objective="makespan,tardiness", generations=5, seed=1).front
    assert all(a.values[0] < b.values[0] and a.values[1] > b.values[1] for a, b in pairwise(front))
    for point in front:
        assert_is_feasible(shop, point)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "no-idle"])
@pytest.mark.parametrize("seeds", [range(1, 4), pytest.param(range(6, 25), marks=slow)])
def test_planning_again_keeps_the_past_and_is_no_worse(kind, seeds):
    for seed in (seed for seed in seeds if seed % 5):
        shop, run = random_shop(kind, seed, jobs=11), {"seed": 1, "generations": 3}
        run["objective"] = ("makespan", "tardiness", "flowtime,makespan")[seed % 3]
        old = gp.Schedule(shop, range(11), run["objective"])
        now = old.makespan // 3
        new = gp.solve(shop, initial=old, now=now, freeze=seed % 4, **run)
        assert new.value <= old.value
        for point in new.front:
            assert_is_feasible(shop, point)
            begun = old.start < now
            for name in "start", "machine":
                assert getattr(point, name)[begun].tolist() == getattr(old, name)[begun].tolist()
            assert point.start[~begun].min() >= now
            assert point.value == value_of(shop, point.goal.parts[0].name, point.end[:, -1])
        assert gp.solve(shop, **new.replay).solution == new.solution


def test_a_wait_that_is_already_too_long_is_named(caplog):
    shop = gp.Instance([[2, 9], [2, 2]], job_names="AB", max_wait=8, machine_names=["mix", "fill"])
    old = gp.Schedule(shop, range(2))
    gp.solve(shop.changed(progress=[("A", "fill", 20)]), initial=old, now=6, generations=1)
    assert "Job B waits 22 after mix" in caplog.text


@every_kind
def test_files_charts_and_stores_carry_it(kind, gapseoa, tmp_path):
    shop = random_shop(kind, 6, jobs=10)
    shop = shop.changed(calendar=gp.Calendar("2027-01-04 06:00", "h", "Mon-Fri 06:00-14:00"))
    result = gp.solve(shop, generations=9, seed=1)
    path, plan = tmp_path / "shop.json", tmp_path / "plan.json"
    fields = {"times": shop.times.tolist(), "constraint": shop.constraint, **shop.line_fields()}
    path.write_text(json.dumps(fields, allow_nan=False))
    goal = result.schedule.goal
    assert gp.read(path).fingerprint(goal) == pickle.loads(pickle.dumps(shop)).fingerprint(goal)
    gp.write(result, plan)
    gp.write(result, tmp_path / "plan.xlsx")
    gp.write(result, tmp_path / "plan.xlsx")
    assert gapseoa("evaluate", path, "--order", plan, "--json").json["value"] == result.value
    assert len(gp.plot_gantt(result, offscreen()).get_yticks()) == sum(shop.counts) + 1
    assert shop.names_by_stage[-1][-1] in gantt_page(result.schedule)
    gp.sweep([shop], out=tmp_path / "s", seeds=[1], generations=9, threads=1)
    (run,) = gp.load_runs(tmp_path / "s")
    names = "order", "later_stages", "assigned_machines", "assigned_factories"
    assert gp.Solution(*map(run.get, names)) == result.solution


def test_flags(gapseoa):
    def value(*flags):
        return gapseoa("evaluate", "ta001", *flags, "--json").json["value"]

    shop = gp.read("ta001")
    for flags, given in [
        (
            ["--min-wait", "0,30,0,2.5", "--max-wait", "inf,45,inf,9"],
            {"min_wait": [0, 30, 0, 2.5], "max_wait": [np.inf, 45, np.inf, 9]},
        ),
        (["--buffers", "1,0,inf,2"], {"buffers": [1, 0, np.inf, 2]}),
        (["--factories", "3"], {"factories": 3}),
    ]:
        assert value(*flags) == gp.Schedule(shop.changed(**given), range(20)).value != value()
    assert "factory 3" in gapseoa("evaluate", "ta001", "--factories", 3).out
    assert " 575 " in gapseoa("instances", "ta001", "--factories", 3).out


@pytest.mark.usefixtures("blank_figures")
def test_a_sweep_takes_a_list_of_factory_counts(gapseoa, tmp_path):
    flags = "--factories", "2-3", "--seeds", 1, "--generations", 1, "--threads", 1
    assert gapseoa("sweep", "ta001", *flags, "--out", tmp_path, "--json").json["finished"] == 2
    runs = [(run["instance"], run["best_known"]) for run in gp.load_runs(tmp_path)]
    assert runs == [("ta001-f2", 746), ("ta001-f3", 575)]
    assert "20 x 5 x 3 factories" in gp.report(tmp_path).read_text()


def test_the_published_schedules_have_their_values(data_dir):
    rows = [
        line.split(",") for line in (data_dir / "factories/orders.csv").read_text().splitlines()
    ]
    for name, count, value, text in rows[1:]:
        parts = [[int(job) - 1 for job in part.split()] for part in text.split("|")]
        factories = {job: at for at, part in enumerate(parts) for job in part}
        solution = gp.Solution([*factories], factories=[factories[job] for job in range(20)])
        shop = gp.read(name, factories=count)
        assert gp.Schedule(shop, solution).value == int(value) == shop.best_known
    for best in (one for one in catalog.variants() if "factories" in one.constraint):
        shop = gp.read(best.name, factories=best.constraint.split()[0])
        assert shop.jobs > 100 or shop.ticks.lower_bound <= best.best_known
    for line in (data_dir / "no-idle/reference.csv").read_text().splitlines()[1:]:
        name, value, *_, order = line.split(",")
        orders = [[int(job) - 1 for job in order.split()]]
        assert gp.evaluate(gp.read(name, constraint="no-idle"), orders).tolist() == [int(value)]
    unlike = gp.read(f"{data_dir}/unlike/ffsp20.txt:ffsp20_001")
    assert (unlike.parallel, unlike.machine_times[0, :5].tolist()) == ((4, 4, 4), [3, 3, 2, 8, 5])


@slow
def test_a_long_job_gets_a_factory_to_itself():
    result = gp.solve(gp.read("ta018", factories=6), generations=300, seed=1)
    assert (result.value, result.optimal) == (692, True)
