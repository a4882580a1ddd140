"""What `solve` promises for every algorithm."""

import gc
import weakref
from itertools import count, pairwise

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends import choose_backend
from gpu_gapseoa.search import ALGORITHMS, stopping
from gpu_gapseoa.solving import clock, record
from gpu_gapseoa.solving.plan import Plan

import reference
from helpers import random_times, small_steps

every_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS)


@pytest.fixture
def ticking_clock(monkeypatch):
    """Each look at the clock takes a millisecond, whatever the machine is doing."""
    ticks = count()
    monkeypatch.setattr(clock.Clock, "seconds", lambda self: next(ticks) / 1000)


@every_algorithm
@pytest.mark.parametrize(
    ("jobs", "machines", "high"),
    [
        (1, 1, 5),
        (1, 6, 5),
        (6, 1, 5),
        (2, 3, 9),
        (3, 4, 9),
        (5, 3, 0),
        (7, 6, 10**6),
        (7, 4, 10**13),
    ],
)
def test_result_is_a_true_schedule(algorithm, jobs, machines, high):
    times = random_times(1, jobs, machines, high).tolist()
    result = gp.solve(gp.Instance(times), algorithm=algorithm, generations=5, seed=2)
    assert sorted(result.order) == list(range(jobs))
    assert result.makespan == reference.evaluate(times, result.order) == result.history[-1].makespan
    optimum = reference.brute_force(times)
    assert result.lower_bound <= optimum
    assert not result.optimal or result.makespan == optimum


@every_algorithm
def test_threads_do_not_change_the_answer(algorithm):
    large = {"population": 700} if "population" in ALGORITHMS[algorithm].PARAMETERS else {}
    if "proving" in ALGORITHMS[algorithm].PARAMETERS:
        large["params"] = {"proving": 0.1}
    one, three = (
        gp.solve(gp.read("ta051"), algorithm=algorithm, generations=3, seed=1, threads=t, **large)
        for t in (1, 3)
    )
    assert one.order == three.order


@every_algorithm
@pytest.mark.parametrize("limits", [{"generations": 12}, {"stagnation": 3}])
def test_batched_seeds_equal_their_own_runs(algorithm, limits):
    shop, seeds = gp.read("ta021"), list(range(9))
    params = {"proving": 0.5} if algorithm == "branch-and-bound" else {}
    plan = Plan.of(shop, algorithm, params, stopping.Limits(**limits), choose_backend("cpu"))
    for batched in plan.solve_batch(seeds):
        alone = gp.solve(shop, algorithm=algorithm, seed=batched.seed, params=params, **limits)
        for field in "order", "generations", "stopped_by", "lower_bound":
            assert getattr(batched, field) == getattr(alone, field)


@every_algorithm
def test_timed_run_replays(algorithm, ticking_clock):
    shop = gp.read("ta051")
    timed = gp.solve(shop, algorithm=algorithm, time_limit=0.2)
    assert timed.stopped_by == ("finished" if algorithm == "neh" else "time_limit")
    again = gp.solve(shop, **timed.replay, threads=1)
    assert (again.order, again.generations) == (timed.order, timed.generations)


@every_algorithm
@pytest.mark.parametrize("scale", [1, np.pi])
def test_warm_start_is_never_lost(algorithm, scale):
    shop = gp.Instance(gp.read("ta021").times * scale)
    good = gp.solve(shop, algorithm="ga-pseoa", generations=300, seed=1)
    warm = gp.solve(shop, algorithm=algorithm, generations=2, seed=2, initial=good)
    assert warm.makespan <= good.makespan


def test_target_stagnation_and_bound():
    def solve(shop, **limits):
        return gp.solve(shop, algorithm="ga-pseoa", seed=1, **limits)

    hit = solve(gp.read("ta051"), target=4200)
    assert hit.stopped_by == "target"
    assert hit.makespan <= 4200 < hit.history[-2].makespan
    stalled = solve(gp.read("ta051"), stagnation=7)
    assert stalled.generations == stalled.history[-1].generation + 7
    proved = solve(gp.Instance([[1, 5], [2, 5], [3, 5]]))
    assert (proved.stopped_by, proved.optimal, proved.makespan) == ("lower_bound", True, 16)
    assert solve(gp.read("ta051"), target=1).generations == 1000


def test_rounded_times_never_claim_a_proof():
    result = gp.solve(gp.Instance([[np.pi], [np.e]]), generations=1)
    assert (result.makespan, result.optimal) == (np.pi + np.e, False)


def test_callback_sees_each_generation_and_can_stop():
    seen = []

    def callback(progress):
        seen.append(progress)
        return progress.generation == 4

    result = gp.solve(gp.read("ta051"), generations=8, seed=1, callback=callback)
    assert [(step.generation, step.fraction) for step in seen] == [(g, g / 8) for g in range(5)]
    assert (result.stopped_by, result.makespan) == ("callback", seen[-1].makespan)


def test_ctrl_c_carries_the_best_so_far():
    def callback(progress):
        if progress.generation == 3:
            raise KeyboardInterrupt

    with pytest.raises(gp.Interrupted) as stop:
        gp.solve(gp.read("ta051"), generations=9, seed=1, callback=callback)
    assert stop.value.result.order == gp.solve(gp.read("ta051"), generations=3, seed=1).order


def test_history_is_bounded_and_keeps_both_ends(monkeypatch):
    def history():
        return gp.solve(gp.read("ta051"), algorithm="ga", generations=300, seed=1).history

    full = history()
    monkeypatch.setattr(record, "MAX_HISTORY", 8)
    thin = history()
    assert len(thin) <= 8 < len(full)
    assert (thin[0].makespan, thin[-1].makespan) == (full[0].makespan, full[-1].makespan)
    assert all(a.makespan > b.makespan for a, b in pairwise(thin))


def test_compilation_is_not_on_the_clock(monkeypatch):
    class Compiling:
        setup_seconds = 0.0

    backend, now = Compiling(), [100.0]
    monkeypatch.setattr(clock.time, "perf_counter", lambda: now[0])
    timer = clock.Clock(backend)
    now[0], backend.setup_seconds = 121.0, 20.0
    assert timer.seconds() == 1.0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "ga-psoea"}, "Did you mean ga-pseoa"),
        ({"time_limit": 0}, "time_limit must be greater than 0"),
        ({"time_limit": float("nan")}, "finite"),
        ({"generations": 1.5}, "generations must be a whole number"),
        ({"population": 0}, "population must be at least 1"),
        ({"population": 2**30}, "does not fit in memory"),
        ({"population": 5, "params": {"population": 6}}, "given twice"),
        ({"params": {"oxigen": 3}}, "Did you mean oxygen"),
        ({"params": {"groups": 61}}, "61 groups"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"threads": 0}, "threads must be at least 1"),
        ({"backend": "gpu"}, "Unknown backend"),
        ({"initial": [0, 1]}, "has 2 jobs"),
    ],
)
def test_senseless_options_are_named(options, message):
    with pytest.raises(gp.InputError, match=message):
        gp.solve(gp.read("ta111"), **{"algorithm": "ga-pseoa", **options})


@pytest.mark.parametrize("algorithm", ["ga-pseoa", "ga-pseoa-plus", "beam"])
def test_a_population_is_freed_without_the_garbage_collector(backend, algorithm, monkeypatch):
    colonies, make = [], type(backend).colony

    def watched(*args):
        colonies.append(weakref.ref(colony := make(*args)))
        return colony

    shop, options = gp.read("ta021"), {"algorithm": algorithm, "backend": backend.name}
    options["params"] = small_steps(algorithm)
    gp.solve(shop, generations=4, seed=1, **options)
    monkeypatch.setattr(type(backend), "colony", watched)
    gc.disable()
    try:
        gp.solve(shop, generations=4, seed=1, **options)
        assert {colony() for colony in colonies} == {None}
    finally:
        gc.enable()
