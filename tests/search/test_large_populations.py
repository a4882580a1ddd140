"""A large population: every child has its own parents, and a timed run takes what it can feed."""

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends import open_cpu
from gpu_gapseoa.backends.cpu.colony import CpuColony
from gpu_gapseoa.backends.cuda import probe
from gpu_gapseoa.problem.problem import Problem
from gpu_gapseoa.search.course import stretch_of_the_ends
from gpu_gapseoa.search.stopping import Limits
from gpu_gapseoa.solving.diagnosis import same_run
from gpu_gapseoa.solving.plan import Plan

from helpers import random_times, small_steps

# One main cycle of 14 generations, from the first on.
ONE_CYCLE = [0] * 4 + [stage // 2 for stage in range(1, 29)]


def timed(shop, seconds, backend, **given):
    return Plan.of(shop, "ga-pseoa-plus", given, Limits(time_limit=seconds), backend).params


@pytest.fixture
def sizes(monkeypatch):
    """The survivors and the children of each generation."""
    seen, survivors = [], CpuColony.survivors

    def spy(colony, kept, children, *others):
        seen.append((kept.size, children.size))
        survivors(colony, kept, children, *others)

    monkeypatch.setattr(CpuColony, "survivors", spy)
    return seen


def test_all_children_compete_and_the_parents_fall_to_an_eighth(sizes):
    params = {"pace": ONE_CYCLE, "beam_effort": 0, "proving": 0, "dives": 1}
    gp.solve(gp.read("ta021"), population=2048, generations=14, params=params, backend="cpu")
    parents, children = np.transpose(sizes)
    assert set(children) == {2048}
    assert (parents[0] > 300, parents[-1], np.diff(parents).max()) == (True, 64, 0)


def test_it_ends_far_better_than_a_small_one_in_as_many_generations():
    def mean_gap(population):
        params = {"pace": ONE_CYCLE, "beam_effort": 0, "proving": 0, "dives": 2}
        run = {"population": population, "generations": 14, "params": params, "seed": 1}
        return np.mean([gp.solve(gp.read(f"ta05{n}"), **run).gap for n in (1, 2, 3)])

    assert mean_gap(1024) < 0.6 * mean_gap(32)


def test_a_card_takes_the_population_that_the_time_can_feed(host_cuda):
    host_cuda(profile="H100")
    shop, cuda = gp.Instance(random_times(1, 100, 40)), probe.probed(0)
    fitted = [timed(shop, seconds, cuda) for seconds in (1, 10, 60, 3600)]
    assert [params["population"] for params in fitted] == [1056, 5280, 36_960, 67_584]
    assert all(params["final_population"] == params["population"] for params in fitted)
    assert timed(gp.read("ta111"), 60, cuda)["population"] == 1056  # Beams do the work there.


def test_and_that_its_memory_can_hold(host_cuda):
    host_cuda(profile="little memory")
    shop, limits = gp.Instance(random_times(1, 100, 40)), Limits(time_limit=600)
    plan = Plan.of(shop, "ga-pseoa-plus", {}, limits, probe.probed(0))
    assert 320 < plan.population <= plan.capacity(beams=1)


def test_a_result_lists_no_final_population_above_the_first():
    run = {"population": 5, "generations": 1, "params": {"final_population": 900}}
    assert gp.solve(gp.read("ta001"), **run).params["final_population"] == 5


def test_one_that_the_time_cannot_feed_starts_only_the_main_cycle_and_then_falls(sizes):
    params = timed(gp.read("ta081"), 3, open_cpu(1), population=65_536)
    assert (params["population"], params["final_population"] < 128) == (65_536, True)
    pace = [1, 2, 3, *range(4, 33)]
    params = {"final_population": 40, "pace": pace, "beam_effort": 0, "proving": 0, "dives": 1}
    gp.solve(gp.read("ta021"), population=400_000, generations=32, params=params, backend="cpu")
    children = [size for _, size in sizes]
    assert (set(children[:4]), 900 < children[4] <= 32 * 40, children[-1]) == ({40}, True, 40)
    assert children[4:] == sorted(children[4:], reverse=True)


def test_such_a_run_replays_and_goes_on_from_a_checkpoint(tmp_path):
    first = gp.solve(gp.read("ta051"), population=3000, time_limit=0.5, seed=1, backend="cpu")
    assert first.params["final_population"] < 3000 and len(first.params["pace"]) > 4
    again = {"params": first.params, "seed": 1, "checkpoint": tmp_path / "run.npz"}
    gp.solve(gp.read("ta051"), generations=first.params["pace"][4] + 1, **again)
    generations = max(first.generations, first.params["pace"][4] + 1)
    resumed = gp.solve(gp.read("ta051"), generations=generations, **again)
    assert (resumed.order, resumed.lower_bound) == (first.order, first.lower_bound)


def test_seeds_that_start_breeding_at_different_times_equal_their_own_runs():
    shop, seeds = gp.Instance(random_times(3, 30, 14)), [1, 2, 3, 4]
    params = {"population": 256, "dives": 1, "beam_effort": 0.1, "proving": 0}
    plan = Plan.of(shop, "ga-pseoa-plus", params, Limits(generations=32), open_cpu())

    def states(seeds):
        runner = plan.runner(seeds)
        runner.start(None)
        runner.search.sharing.compare = lambda *_: None
        runner.search.sharing.leads[:] = [(0.5, 0.6, 0.8, 0.9)[seed - 1] for seed in seeds]
        runner.run()
        return [state["penguins_orders"].tolist() for state in runner.search.export()]

    assert states(seeds) == [states([seed])[0] for seed in seeds]


def test_the_ends_count_for_more_alike_on_both_sides():
    stretch = stretch_of_the_ends(100, 4)
    steps = np.diff(stretch)
    assert (stretch[0], steps.tolist(), steps[20:-20].max()) == (0, steps[::-1].tolist(), 0)
    by_the_ends = np.abs(stretch[:, None] - stretch).sum() / 100
    assert by_the_ends == pytest.approx(4 * 100**2 / 3, rel=0.1)
    assert [stretch_of_the_ends(jobs, 4).max() for jobs in (1, 10_000)] == [0, 4000]


def test_both_backends_agree_on_it(cuda):
    problem = Problem(random_times(1, 12, 2, low=1))
    params = small_steps("ga-pseoa-plus", population=1024, final_population=64, window=3, brood=2)
    params |= {
        "pace": [0, 0, 0, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2],
        "beam_effort": 0,
        "proving": 0,
    }
    with cuda.mapped("thread"):
        assert same_run((cuda, open_cpu()), "ga-pseoa-plus", problem, [1, 2], params, 4)
