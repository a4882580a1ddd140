"""Planning again from `now`, checked by a simulation that goes tick by tick."""

import json
import random
from itertools import pairwise, permutations

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.problem.objectives import OBJECTIVES
from gpu_gapseoa.search import ALGORITHMS

from helpers import ROOT, lines, small_steps, workbook
from reference_lines import value_of

WEEK = ROOT / "examples" / "week.xlsx"
MOMENTS = "start", "end", "machine"


def random_shop(r, jobs):
    stages, kind = r.randint(2, 4), r.choice(["none", "blocking", "no-wait", "line", "line"])
    numbers = np.random.default_rng(r.randrange(10**6))
    times = numbers.integers(1, 12, (jobs, stages))
    given = {"due": numbers.integers(10, 90, jobs), "weights": numbers.integers(1, 4, jobs)}
    given["job_names"] = [f"J{job}" for job in range(jobs)]
    given["setups"] = r.choice(
        [None, *(numbers.integers(0, 5, shape) for shape in [times.shape, (stages, jobs, jobs)])]
    )
    given["release"] = r.choice([None, numbers.integers(0, 25, jobs)])
    times[:, 1:] *= numbers.random((jobs, stages - 1)) > r.choice([0, 0.25])
    if kind != "line":
        return gp.Instance(times, constraint=kind, **given)
    times[r.randrange(jobs)] = np.roll(times[0], 1)
    given["down"] = r.choice([None, {r.randrange(stages): [(12, 19), (40, 44)]}])
    return gp.Instance(
        times,
        zeros="skip",
        parallel=r.choice([None, numbers.integers(1, 4, stages).tolist()]),
        **given,
    )


def working(shop, stage, machine, start, end):
    spans = (shop.down or {}).get((stage, machine), ())
    return sum(not any(a <= tick < b for a, b in spans) for tick in range(int(start), int(end)))


def check_feasible(shop, plan, now):
    """Each operation gets its work and its setup, on one machine at a time and along its route."""
    for job in range(shop.jobs):
        route = np.flatnonzero(shop.visits[job])
        assert plan.start[job, route[0]] >= (0 if shop.release is None else shop.release[job])
        for before, after in pairwise(route):
            wait = plan.start[job, after] - plan.end[job, before]
            assert wait == 0 if shop.constraint == "no-wait" else wait >= 0
        assert plan.completion[job] == plan.end[job, route[-1]]
    for stage, count in enumerate(shop.counts):
        for machine in range(count):
            jobs = [
                j for j in plan.order if shop.visits[j, stage] and plan.machine[j, stage] == machine
            ]
            jobs.sort(key=lambda job: (plan.start[job, stage], plan.end[job, stage]))
            for before, job in pairwise([None, *jobs]):
                start, end = plan.start[job, stage], plan.end[job, stage]
                assert working(shop, stage, machine, start, end) == shop.times[job, stage]
                setup = (
                    0
                    if shop.setups is None
                    else shop.setups[job, stage]
                    if shop.setups.ndim == 2
                    else 0
                    if before is None
                    else shop.setups[stage, before, job]
                )
                free = 0 if before is None else plan.leave[before, stage]
                since = plan.setup_start[job, stage] if setup else free
                assert free <= since <= start
                assert working(shop, stage, machine, since, start) >= setup


def check_past(old, new, now):
    shop, jobs = old.instance, old.instance.jobs
    begun = (old.start < now) & shop.visits
    for name in "start", "machine":
        assert (getattr(new, name)[:jobs][begun] == getattr(old, name)[begun]).all()
    assert (new.end[:jobs] == old.end)[begun & (old.end <= now)].all()
    assert (new.start[:jobs][~begun & shop.visits] >= now).all()
    assert (new.start[jobs:][new.instance.visits[jobs:]] >= now).all()
    is_early = (new.setup > 0) & (new.setup_start < now)
    assert not is_early[jobs:].any()
    assert (new.setup_start[:jobs] == old.setup_start)[is_early[:jobs]].all()
    return np.flatnonzero(begun.any(axis=1)).tolist()


def situation(seed, jobs=(6, 11)):
    r = random.Random(seed)
    full, objective = random_shop(r, r.randint(*jobs)), r.choice(list(OBJECTIVES))
    given = full.arguments()
    for name in "times", "due", "weights", "release", "job_names", "setups":
        if given[name] is not None:
            given[name] = (
                given[name][:, :-1, :-1] if np.ndim(given[name]) == 3 else given[name][:-1]
            )
    shop = gp.Instance(**given)
    old = gp.Schedule(shop, r.sample(range(shop.jobs), shop.jobs), objective)
    return r, full, old, r.randint(1, int(old.makespan * 0.6))


@pytest.mark.parametrize("seed", range(120))
@pytest.mark.slow
def test_the_past_stays_and_the_rest_is_the_best(seed):
    r, shop, old, now = situation(seed)
    if shop.zeros == "skip":
        shop = shop.changed(
            down={**(shop.down or {}), (1, 0): [*(shop.down or {}).get((1, 0), ()), (now, now + 9)]}
        )
    pin, freeze = r.choice([None, old.order[-2]]), r.choice([0, 6])
    shop = shop.changed(pinned=[job == pin for job in range(shop.jobs)])
    run = {"objective": old.objective, "seed": seed, "generations": 12, "backend": "cpu"}
    result = gp.solve(shop, initial=old, now=now, freeze=freeze, **run)
    check_feasible(shop, result.schedule, now)
    kept = {*check_past(old, result.schedule, now), pin} - {None}
    firsts = np.where(old.instance.visits, old.start, np.inf).min(axis=1)
    kept |= set(np.flatnonzero(firsts < now + freeze).tolist())
    assert all(result.order.index(job) == old.order.index(job) for job in kept)
    assert result.value == value_of(shop, old.objective, result.schedule.completion)
    if len(free := sorted(set(range(shop.jobs)) - kept)) <= 6 + (seed % 10 == 0):
        rest = (iter(order) for order in permutations(free))
        orders = [[job if job in kept else next(own) for job in result.order] for own in rest]
        assert result.value == gp.evaluate(result.instance, orders, old.objective).min()


@pytest.mark.parametrize("seed", range(200, 320))
@pytest.mark.slow
def test_with_nothing_changed_the_plan_is_no_worse(seed):
    _, _, old, now = situation(seed)
    shop, run = old.instance, {"objective": old.objective, "algorithm": "neh", "backend": "cpu"}
    first = gp.solve(shop, initial=old, now=now, **run)
    later = min(now + 7, first.makespan - 1)
    second = gp.solve(shop, initial=first, now=max(later, now), **run)
    assert second.value <= first.value <= old.value
    for before, after, time in (
        (old, first.schedule, now),
        (first.schedule, second.schedule, max(later, now)),
    ):
        check_feasible(shop, after, time)
        check_past(before, after, time)


@pytest.mark.parametrize("seed", [1, 2, 3, 4, 7, 12])
@pytest.mark.slow
def test_both_backends_and_every_algorithm_agree(cuda, seed):
    _, shop, old, now = situation(seed, (20, 22))
    now //= 3
    shop = shop.changed(pinned=[job == old.order[-2] for job in range(shop.jobs)])
    for algorithm in ALGORITHMS if seed < 3 else ["ga-pseoa-plus"]:
        run = {"objective": old.objective, "algorithm": algorithm, "seed": 1, "generations": 4}
        run |= {
            "initial": old,
            "now": now,
            "params": small_steps(algorithm, beam_effort=0.2, oxygen=1),
        }
        on_cpu, on_cuda = (gp.solve(shop, backend=name, **run) for name in ("cpu", "cuda"))
        assert (on_cuda.order, on_cuda.value) == (on_cpu.order, on_cpu.value)
        assert gp.solve(shop, **on_cpu.replay).solution == on_cpu.solution


SHOP = gp.Instance([[10, 10]] * 4, job_names="ABCD", machine_names=["cut", "weld"])
PLAN = gp.Schedule(SHOP, range(4))


@pytest.mark.parametrize(
    ("progress", "ends"),
    [
        ([], [20, 30, 40, 50]),
        ([("B", "weld", 12)], [20, 37, 47, 57]),
        ([("B", None, 12)], [20, 37, 47, 57]),
        ([("B", None, "done")], [20, 25, 40, 50]),
        ([("C", "cut", "not begun")], [20, 30, 45, 55]),
        ([("A", "weld", 3)], [28, 38, 48, 58]),
        ([("B", "weld", "done"), ("C", "weld", 2)], [20, 25, 27, 45]),
    ],
)
@pytest.mark.parametrize("constraint", ["none", "blocking"])
def test_progress_corrects_the_old_plan(progress, ends, constraint):
    shop = SHOP.changed(progress=progress, constraint=constraint)
    result = gp.solve(shop, initial=PLAN, now=25, freeze=99, algorithm="neh")
    assert (result.order, result.schedule.completion.tolist()) == ([0, 1, 2, 3], ends)


@pytest.mark.parametrize(
    ("changes", "run", "message"),
    [
        ({}, {"now": 5}, "needs the old plan"),
        ({}, {"initial": PLAN, "freeze": 5}, "--freeze needs --now"),
        ({}, {"initial": PLAN, "now": 99}, "every job is done"),
        ({}, {"initial": PLAN, "now": "Tuesday"}, "takes a date"),
        ({"progress": [("A", None, "done")]}, {}, "progress needs --now"),
        ({"progress": [("D", "weld", 4)]}, {"initial": PLAN, "now": 25}, "'B' needs it too"),
        ({"places": [0, 0, 0, 1]}, {"initial": PLAN, "now": 25}, "first free place is 4"),
        ({"down": {1: [(12, 40)]}}, {"initial": PLAN, "now": 25}, "Job A was to be on weld while"),
        (
            {},
            {"initial": gp.Schedule(SHOP.changed(constraint="blocking"), range(4)), "now": 25},
            "--constraint blocking",
        ),
        (
            {},
            {"initial": gp.Schedule(SHOP.changed(down={1: [(22, 40)]}), range(4)), "now": 25},
            "Give --down again",
        ),
        (
            {"quantities": [1, 2, 1, 1]},
            {"initial": gp.Schedule(SHOP.changed(quantities=[1] * 4), range(4)), "now": 25},
            "Job B has begun with the quantity 1",
        ),
    ],
)
def test_what_cannot_be_is_refused(changes, run, message):
    with pytest.raises(gp.InputError, match=message):
        gp.solve(SHOP.changed(**changes), **run)


def test_columns_keep_jobs_in_their_places(tmp_path):
    rows = [["job", "a", "b", "Pinned", "Place"], ["A", 9, 1, "x", ""], ["B", 1, 9, "", 4]]
    (path := tmp_path / "a.csv").write_text(lines([*rows, ["C", 8, 2], ["D", 2, 8]], ","))
    assert gp.solve(shop := gp.read(path), generations=2).order == [0, 3, 2, 1]
    assert gp.solve(shop, generations=2, initial=list("CADB")).order == [3, 0, 2, 1]


def test_a_checkpoint_goes_on(tmp_path):
    _, shop, old, now = situation(4, (25, 25))
    run = {"initial": old, "now": now, "seed": 1, "checkpoint": tmp_path / "run.npz"}
    gp.solve(shop, generations=1, **run)
    unbroken = gp.solve(shop, generations=3, **run | {"checkpoint": None})
    assert gp.solve(shop, generations=3, **run).solution == unbroken.solution
    with pytest.raises(gp.InputError, match="instance"):
        gp.solve(shop, generations=3, **run | {"now": now + 1})


def test_a_tuesday_through_the_command(gapseoa, tmp_path):
    old, new, budget = tmp_path / "old.json", tmp_path / "new.json", "--generations=3"
    monday = gapseoa("solve", WEEK, budget, "--json", "--out", old).json
    moved = gapseoa("solve", WEEK, "--initial", old, "--start", "2027-01-05 06:00")
    assert (moved.code, "--now '2027-01-05 06:00'" in moved.err) == (2, True)
    first, last = monday["order_names"][0], monday["order_names"][-1]
    (progress := tmp_path / "p.xlsx").write_bytes(
        workbook(s=[["Job", "Machine", "Status", "Pieces left"], [last, None, "not begun"]])
    )
    again = "--initial", old, "--now", "5.1.2027 09:30", "--progress", progress, budget
    tuesday = gapseoa("solve", WEEK, *again, "--ignore", first, "--json", "--out", new).json
    assert (tuesday["now"], tuesday["changes"]["went"]) == (690, [first])
    done = [
        row
        for row in monday["timetable"]
        if row["end"] < "2027-01-05T09:30" and row["job"] != first
    ]
    moments = [[row[name] for name in ("job", *MOMENTS)] for row in tuesday["timetable"]]
    assert done and all([row[name] for name in ("job", *MOMENTS)] in moments for row in done)
    same = gapseoa("evaluate", WEEK, "--ignore", first, "--order", new, "--json").json
    assert (same["value"], same["timetable"]) == (
        tuesday["value"],
        json.loads(new.read_text())["timetable"],
    )


def test_changes_are_listed():
    shop = SHOP.changed(due=[20, 30, 99, 30])
    other = gp.Instance([[10, 10]] * 4, job_names="EBCD", due=[20, 35, 99, 30])
    result = gp.solve(
        other.changed(machine_names=SHOP.machine_names),
        objective="tardiness",
        initial=gp.Schedule(shop, range(4)),
        generations=3,
    )
    assert tuple(result.changes) == (["E"], ["A"], ["D", "B", "C"], ["B"], ["D"])


def test_an_operation_of_no_time_is_not_dated_before_its_release():
    calendar = gp.Calendar("2027-01-04 06:00", "h", "Mon-Fri 06:00-14:00")
    shop = gp.Instance([[0, 2]], release=["2027-01-05 06:00"], calendar=calendar)
    first = gp.solve(shop).to_dict()["timetable"][0]
    assert first["start"] == first["end"] == "2027-01-05T06:00:00"


@pytest.mark.parametrize(
    ("changes", "end"),
    [({"down": {1: [(22, 40)]}}, 48), ({"times": [[10, 10], [10, 30], [10, 10], [10, 10]]}, 50)],
)
def test_running_work_follows_a_stop_so_far_and_a_change_of_its_time(changes, end):
    result = gp.solve(SHOP.changed(**changes), initial=PLAN, now=25, algorithm="neh")
    assert result.schedule.completion[1] == end


def test_a_plan_under_way_keeps_its_objective():
    shop = SHOP.changed(due=[90, 90, 90, 30])
    plan = gp.Schedule(shop, range(4), "tardiness")
    assert gp.solve(shop, initial=plan, now=5, algorithm="neh").objective == "tardiness"


@pytest.mark.parametrize("status", ["open", "cancelled"])
def test_a_changeover_that_is_done_counts_for_any_next_job(tmp_path, status):
    def shop(*rows):
        head = [["job", "cut", "paint", "colour", "status"], ["machines", 2, 1]]
        paint = [["from/to", "white", "black"], ["white", 0, 20], ["black", 300, 0]]
        sheets = {
            "times": [*head, ["a", 10, 10, "white", "open"], *rows],
            "changeovers paint": paint,
        }
        (tmp_path / "a.xlsx").write_bytes(workbook(**sheets))
        return gp.read(tmp_path / "a.xlsx")

    # On the second of two cutters, the rush job passes b.
    plan = gp.Schedule(shop(["b", 100, 10, "black", "open"]), [0, 1])
    new = shop(["b", 100, 10, "black", status], ["r", 1, 10, "white", "open"])
    assert gp.solve(new, initial=plan, now=50, algorithm="neh").schedule.start[-1, 1] >= 340


def test_work_on_a_machine_that_is_lost_moves_by_a_row_of_progress(gapseoa, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "d.csv").write_text("job,Cut,Weld\nmachines,1,2\na,10,60\nb,20,60\n")
    (tmp_path / "down.csv").write_text("machine,from,to\nWeld #1,25,\n")
    (tmp_path / "p.csv").write_text("Job,Machine,Status,Left (min)\na,Weld,not begun,\n")
    gapseoa("evaluate", "d.csv", "--out", "plan.json")
    again = (
        "solve",
        "d.csv",
        "--initial=plan.json",
        "--now=25",
        "--down=down.csv",
        "--generations=1",
    )
    assert "Job a is running on Weld #1, which does not come back" in gapseoa(*again).err
    assert json.loads(gapseoa(*again, "--progress=p.csv", "--json").out)["makespan"] == 145


def test_a_break_may_stand_in_the_place_of_its_days(tmp_path):
    shifts = [["Day", "From", "To"], ["Mon-Fri", "06:00", "14:00"], ["Break", "10:00", "10:30"]]
    (file := tmp_path / "a.xlsx").write_bytes(
        workbook(times=[["job", "cut"], ["a", 250]], shifts=shifts)
    )
    calendar = gp.read(file, start="2027-01-04 06:00", unit="min").calendar
    assert str(calendar.to_dates(250).item()) == "2027-01-04 10:40:00"


@pytest.mark.parametrize("machine", ["weld #1", "weld #2"])
def test_work_that_is_done_stays_done_beside_running_work(machine):
    names = {"job_names": "ABCD", "machine_names": ["weld", "paint"]}
    shop = gp.Instance([[9, 1], [4, 1], [4, 1], [3, 1]], parallel=[2, 1], **names)
    plan = gp.Schedule(shop, range(4))
    rows = [("B", machine, 5), ("C", "paint", "done"), ("A", "weld #1", "done")]
    new = gp.solve(shop.changed(progress=rows), initial=plan, now=10, generations=3).schedule
    assert (new.end[2].max() <= 10, new.end[1, 0]) == (True, 15)
    beside = [job for job in (0, 2, 3) if new.machine[job, 0] == new.machine[1, 0]]
    assert all(new.end[job, 0] <= new.start[1, 0] or new.start[job, 0] >= 15 for job in beside)


def test_in_factories_only_a_job_that_changes_its_place_there_has_moved():
    shop = gp.Instance([[4, 1], [1, 1], [2, 2], [3, 3]], factories=3, job_names="ABCD")
    plan = gp.Schedule(shop, gp.Solution([3, 1, 0, 2], factories=[1, 0, 0, 2]))
    assert gp.solve(shop, initial=plan, now=1.5, generations=3).changes.moved == []
    with pytest.raises(gp.InputError, match="more factories than this shop"):
        gp.solve(shop.changed(factories=2), initial=plan, now=1.5)
