"""Several objectives at once."""

import json
from functools import cache
from itertools import combinations, permutations

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends.constants import NO_COST
from gpu_gapseoa.backends.cuda import driver
from gpu_gapseoa.backends.heat_bath import NOISE
from gpu_gapseoa.backends.protocol.fronts import Weighing
from gpu_gapseoa.problem.objectives import OBJECTIVES
from gpu_gapseoa.problem.timetable import cost_of
from gpu_gapseoa.search import ALGORITHMS
from gpu_gapseoa.search.annealing.rounds import SumRound
from gpu_gapseoa.search.archive import Archive
from gpu_gapseoa.search.dominance import by_rank_and_crowding

import reference_variants as plain
from helpers import ROOT, random_times, random_variant
from reference_lines import random_line

slow = pytest.mark.slow
BOTH = "makespan", "flowtime"
NSGA2 = f"{ROOT / 'examples' / 'nsga2.py'}:Nsga2"
SMALL = {"population": 4, "dives": 1, "beam_effort": 0.1, "chains": 2, "chain_rounds": 2}
LAST_START = gp.Objective("idle", lambda p: p.machine_ends[:, 0] - p.completions[:, 0] / 3)


def shop_of(kind, jobs):
    if kind == "parallel":
        return random_line(3, ("parallel", "down", "skip"), jobs, setups=2, release=True)
    if kind == "pauses":
        return random_line(4, ("down", "skip"), jobs, setups=1)
    constraint = kind if kind in ("blocking", "no-wait") else "none"
    shop = random_variant(5, jobs, 4, constraint, "pair" if kind == "blocking" else "no", True, "")[
        0
    ]
    if kind == "pinned":
        return shop.changed(pinned=np.arange(jobs) == 2)
    if kind == "finer due dates":
        return shop.changed(due=shop.due - 7.25, weights=shop.weights / 10)
    return shop.changed(times=shop.times * np.pi) if kind == "rounded" else shop


KINDS = [
    "none",
    "blocking",
    "no-wait",
    "finer due dates",
    "parallel",
    *(pytest.param(kind, marks=slow) for kind in ("pauses", "pinned", "rounded")),
]


def undominated(points):
    kept = []
    for point in sorted(set(map(tuple, points))):
        if not any(all(a <= b for a, b in zip(other, point, strict=True)) for other in kept):
            kept.append(point)
    return kept


def values_of(result):
    return [point.values for point in result.front]


def points_of(result):
    return [(point.values, point.solution) for point in result.front]


def assert_is_a_front(result, objectives):
    assert values_of(result) == undominated(values_of(result))
    for point in result.front:
        each = (gp.Schedule(result.instance, point.solution, one).value for one in objectives)
        assert point.values == tuple(each)
    assert (result.value, result.order) == (result.front[0].values[0], result.front[0].order)
    assert result.history[-1].value == result.value


@cache
def annealed(kind, objectives):
    shop = shop_of(kind, 12)
    joint = shop.ticks_for(shop.goal(objectives)).for_search.problem.tradeoff.joint
    jobs, whole = len(joint.times), joint.whole

    @cache
    def costs(order):
        order = joint.fixed.with_free(list(order)) if joint.fixed else order
        return [*(cost_of(one, order) for one in (whole, *whole.others)), 0][:3]

    chains = np.argsort(random_times(1, 3, jobs), kind="stable").astype(np.uint16)
    heats, weights = (random_times(2, rows, 3, low=1).astype(np.float32) / 7 for rows in (jobs, 3))
    known = np.array([costs(tuple(order)) for order in chains[1:].tolist()])
    plan = Weighing(2, 9, SumRound(joint).moves, heats, weights, weights[:, :2] / 9000, known)
    expected = [
        plain.anneal_front(lambda one: costs(tuple(one)), order, 7, 0, chain, plan, NOISE)
        for chain, order in enumerate(chains.tolist())
    ]
    return joint, chains, plan, expected


@pytest.mark.parametrize(
    ("kind", "objectives"),
    [
        ("blocking", ("weighted-tardiness", "makespan", "late-jobs")),
        ("parallel", ("makespan", "max-tardiness")),
        pytest.param("pinned", BOTH, marks=slow),
        pytest.param("pauses", ("flowtime", "tardiness", "makespan"), marks=slow),
    ],
)
def test_the_kernel_equals_the_plain_reference(backend, kind, objectives):
    joint, chains, plan, expected = annealed(kind, objectives)
    finds = backend.colony(joint, [7]).anneal_front(chains := chains.copy(), plan)
    for chain, orders, costs, (order, slots) in zip(chains, *finds, expected, strict=True):
        pairs = zip(costs.tolist(), orders.tolist(), strict=True)
        assert [None if pair[0][0] == NO_COST else pair for pair in pairs] == slots
        assert chain.tolist() == order
    assert (finds.costs[..., 0] < NO_COST).sum() > 3


@pytest.mark.parametrize("kind", KINDS)
def test_any_two_or_three_give_the_front_of_brute_force(kind):
    shop, orders = shop_of(kind, 5), list(permutations(range(5)))
    values = {name: gp.evaluate(shop, orders, name).tolist() for name in OBJECTIVES}
    triples = [*combinations(OBJECTIVES, 3)][::4]
    for names in *permutations(OBJECTIVES, 2), *triples:
        result = gp.solve(shop, objective=names, seed=1, backend="cpu")
        assert values_of(result) == undominated(zip(*map(values.get, names), strict=True)), names
        assert result.stopped_by == "finished"


@pytest.mark.parametrize("names", [(*BOTH, "tardiness"), ("flowtime", LAST_START)])
def test_eight_jobs(names):
    shop = shop_of("none", 8)
    result = gp.solve(shop, objective=names, generations=0, seed=1)
    values = gp.evaluate(shop, list(permutations(range(8))), names)
    assert values_of(result) == undominated(values.tolist())


def test_the_search_finds_the_whole_front_of_nine_jobs():
    shop = gp.Instance(random_times(3, 9, 8))
    values = gp.evaluate(shop, np.array([*permutations(range(9))]), BOTH)
    result = gp.solve(shop, objective=BOTH, generations=30, seed=1, params=SMALL | {"chains": 8})
    assert len(result.front) >= 5
    assert values_of(result) == undominated(values.tolist())


@pytest.mark.parametrize("kind", KINDS)
def test_a_front_is_checked_and_a_checkpoint_and_a_replay_repeat_it(kind, tmp_path):
    shop, names = shop_of(kind, 14), ("makespan", "weighted-tardiness", "flowtime")
    run = {"objective": names, "seed": 3, "params": SMALL}
    whole = gp.solve(shop, generations=9, **run)
    assert_is_a_front(whole, names)
    assert len(whole.front) > 3
    gp.solve(shop, generations=4, checkpoint=tmp_path / "a.npz", **run)
    resumed = gp.solve(shop, objective=names, generations=9, checkpoint=tmp_path / "a.npz")
    assert points_of(resumed) == points_of(whole) == points_of(gp.solve(shop, **whole.replay))
    with pytest.raises(gp.InputError, match="another objective"):
        gp.solve(shop, objective=names[::-1], generations=9, checkpoint=tmp_path / "a.npz")


@pytest.mark.parametrize("run", [{}, {"algorithm": NSGA2}, {"objective": (LAST_START, "makespan")}])
def test_a_timed_run_that_is_resumed_can_be_replayed(run, tmp_path):
    shop = gp.Instance(random_times(1, 30, 6))
    run = {"objective": BOTH, "checkpoint": tmp_path / "a.npz", "seed": 1} | run
    first = gp.solve(shop, time_limit=0.3, **run)
    longer = gp.solve(shop, time_limit=0.5, **run)
    for result in first, longer:
        assert_is_a_front(result, run["objective"])
        assert points_of(gp.solve(shop, threads=1, **result.replay)) == points_of(result)


def assert_both_backends_agree(**run):
    shop = shop_of("none", 11)
    found = [gp.solve(shop, generations=3, seed=5, backend=name, **run) for name in ("cpu", "cuda")]
    assert points_of(found[0]) == points_of(found[1])


@slow
def test_one_seed_gives_one_front_on_both_backends(cuda):
    assert_both_backends_agree(objective=("tardiness", "makespan"), params=SMALL)


@pytest.mark.gpu
@pytest.mark.skipif(not driver.cards(), reason="there is no CUDA device")
def test_the_same_with_a_users_algorithm_or_objective():
    assert_both_backends_agree(objective=BOTH, algorithm=NSGA2, population=20)
    assert_both_backends_agree(objective=("flowtime", LAST_START), population=32)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_gives_what_it_reaches_on_each_objective(algorithm):
    shop, run = gp.Instance(random_times(2, 12, 5)), {"algorithm": algorithm, "seed": 1}
    result = gp.solve(shop, objective=BOTH, generations=0, **run)
    alone = [gp.solve(shop, objective=one, generations=0, **run).value for one in BOTH]
    assert (np.min(values_of(result), axis=0) <= alone).all()
    assert_is_a_front(gp.solve(shop, objective=BOTH, generations=2, **run), BOTH)


def test_a_planner_gets_the_soonest_plan_with_nobody_late():
    shop = gp.Instance(random_times(8, 9, 5))
    shop = shop.changed(due=gp.Schedule(shop, range(9)).completion + 60)
    orders = np.array([*permutations(range(9))])
    soonest = min(map(tuple, gp.evaluate(shop, orders, "tardiness,makespan").tolist()))
    alone = gp.solve(shop, objective="tardiness", seed=1, generations=20)
    both = gp.solve(shop, objective="tardiness, makespan", seed=1, generations=20, params=SMALL)
    assert (both.value, both.makespan) == soonest < (alone.value, alone.makespan)
    assert (both.optimal, both.stopped_by) == (True, "generations")


def test_it_stops_at_a_point_that_is_proved_best_on_all_and_counts_any_new_point_as_a_gain():
    shop = gp.Instance(random_times(1, 12, 1, low=1))
    assert gp.solve(shop, objective=BOTH, time_limit=60).stopped_by == "finished"
    shop = gp.Instance(random_times(1, 25, 5), due=[10**6] * 25)
    result = gp.solve(shop, objective=("tardiness", *BOTH), stagnation=2, seed=1, params=SMALL)
    assert result.history[-1].generation == 0 and result.generations > 4


def test_the_answer_is_never_worse_than_the_initial_order():
    shop = gp.Instance(random_times(1, 25, 5))
    start = gp.solve(shop, objective=BOTH, generations=20, seed=1).front[2]
    for algorithm in "ga-pseoa-plus", "neh", NSGA2:
        result = gp.solve(shop, objective=BOTH, algorithm=algorithm, initial=start, generations=0)
        assert (np.array(values_of(result)) <= start.values).all(axis=1).any()


def test_rank_and_crowding():
    values = np.array([[0, 9], [1, 8], [2, 3], [9, 0], [2, 9], [9, 9]])
    # Both ends, then the one with more room, then the second front, and the third.
    assert by_rank_and_crowding(values).tolist() == [0, 2, 1, 0, 3, 4]
    huge = np.array([[2**60, 5], [2**60 + 1, 4], [2**60 + 1, 5]])
    assert by_rank_and_crowding(huge).tolist() == [0, 0, 1]


def test_a_full_archive_keeps_its_ends():
    costs = np.array([[0, 100], [1, 99], [2, 98], [50, 50], [100, 0]])
    archive = Archive.empty(2, 1).taking(costs, np.arange(5)[:, None], 3, most=4)
    assert (archive.orders.ravel().tolist(), archive.generation) == ([0, 2, 3, 4], 3)
    assert archive.taking(costs[:1], np.ones((1, 1)), 4, most=4) is archive


def test_operators_go_by_rank_and_crowding():
    ops = gp.Operators(shop := gp.Instance(random_times(1, 9, 4)), BOTH, seed=1, backend="cpu")
    penguins, others = ops.random(60), ops.random(60)
    assert penguins.values.tolist() == gp.evaluate(shop, penguins.orders, BOTH).tolist()
    front = undominated(penguins.values.tolist())
    for apart in 0, 1:
        assert (
            sorted(map(tuple, ops.survivors(penguins, len(front), apart).values.tolist())) == front
        )
    assert {*map(tuple, ops.select(penguins, 5000).values.tolist())} == {front[0], front[-1]}
    better = ops.better(penguins, others).values
    for beaten in penguins.values, others.values:
        assert not ((beaten <= better).all(axis=1) & (beaten < better).any(axis=1)).any()
    with pytest.raises(gp.InputError, match="cannot serve several objectives"):
        ops.anneal(penguins)


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        ("makespan,makespan", "twice"),
        ("makespan,", "Unknown objective ''"),
        ([], "one, two or three"),
        ([*OBJECTIVES][:4], "one, two or three"),
        ("makespan,tardiness", "needs due dates"),
    ],
)
def test_refusals(objective, message):
    with pytest.raises(gp.InputError, match=message):
        gp.solve(gp.Instance([[1, 2], [3, 1]]), objective=objective)


def test_any_point_becomes_a_timetable_also_of_a_line_under_way(gapseoa, tmp_path):
    week, monday, tuesday = (
        ROOT / "examples" / "week.xlsx",
        tmp_path / "a.json",
        tmp_path / "b.json",
    )
    run = "solve", week, "--generations", 12, "--seed", 1
    assert "point 1 " in gapseoa(*run, "--out", monday, "--front", tmp_path / "a.svg").out
    assert (tmp_path / "a.svg").stat().st_size
    gapseoa(*run, "--initial", monday, "--now", "2027-01-04 10:00", "--out", tuesday)
    for plan in monday, tuesday:
        fields = json.loads(plan.read_text())
        assert fields["objective"] == "tardiness,makespan" and len(fields["front"]) > 1
        for number, point in enumerate(fields["front"], 1):
            shown = gapseoa("evaluate", week, "--order", plan, "--point", number, "--json").json
            assert (shown["values"], shown["order"]) == (point["values"], point["order"])
            assert shown["timetable"] and shown.get("now") == fields.get("now")
    assert "--point" in gapseoa("evaluate", week, "--order", monday, "--point", 999).err
    assert "--point needs" in gapseoa("evaluate", week, "--point", 1).err
    assert "several" in gapseoa("solve", "ta001", "--front", tmp_path / "b.svg").err


@pytest.mark.parametrize("cells", ["Tardiness, Makespan", "total tardiness, then Cmax"])
def test_a_file_states_several(tmp_path, cells):
    (path := tmp_path / "a.json").write_text(
        json.dumps({"times": [[1, 2], [3, 1]], "due": [4, 5], "objective": cells})
    )
    assert gp.read(path).objective == "tardiness,makespan"


def test_the_picture_has_each_point():
    from gpu_gapseoa.plots.canvas import offscreen

    result = gp.solve(shop_of("none", 6), objective=(*BOTH, "tardiness"))
    (dots,) = gp.plot_front(result, offscreen()).collections
    assert np.column_stack([dots.get_offsets(), dots.get_array()]).tolist() == [
        list(values) for values in values_of(result)
    ]
