"""The host seldom waits for the device, however many seeds share it, and works meanwhile."""

from functools import partial

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends import open_cpu
from gpu_gapseoa.backends.cuda import probe
from gpu_gapseoa.backends.parity import sample_turn
from gpu_gapseoa.problem.problem import Problem
from gpu_gapseoa.search.prover import Prover
from gpu_gapseoa.search.stopping import Limits
from gpu_gapseoa.solving.plan import Plan

from helpers import random_times, small_steps

SURVIVORS = (
    "rank_tiles merge_tiles list_candidates measure_distances pick_survivors keep_survivors".split()
)
slow = partial(pytest.param, marks=pytest.mark.slow)


def waits_by_generation(stand_in, shop, seeds, generations, **params):
    """Slow annealing steers no wait, so it and what reads it are not run."""
    plan = Plan.of(shop, "ga-pseoa-plus", params, Limits(generations=generations), probe.probed(0))
    skipped = "anneal", "cross_ends", "evaluate", "select_brood", *SURVIVORS
    runner, totals = plan.runner(list(range(seeds))), []
    runner.start(None)
    stand_in.skipped_blocks = lambda name, blocks: blocks * (name in skipped)
    runner.run(lambda: totals.append(stand_in.waits))
    assert runner.generation == generations
    return np.diff(totals)


@pytest.mark.parametrize(
    ("shape", "seeds", "population", "generations"),
    [
        ((30, 20), 1, 32, 8),
        slow((30, 20), 1, 1024, 8),
        slow((100, 40), 1, 32, 16),
        slow((30, 20), 24, 32, 5),
    ],
    ids=str,
)
def test_a_generation_with_beams_and_proofs_has_two_waits(
    host_cuda, shape, seeds, population, generations
):
    stand_in, shop = host_cuda(), gp.Instance(random_times(1, *shape))
    waits = waits_by_generation(stand_in, shop, seeds, generations, population=population)
    assert {"advance", "anneal"} <= set(stand_in.launches)
    assert waits.max() == 2


@pytest.mark.slow
def test_one_of_100_000_annealing_penguins_has_no_more(host_cuda):
    stand_in, shop = host_cuda(profile="H100"), gp.Instance(random_times(1, 50, 20))
    waits = waits_by_generation(stand_in, shop, 1, 3, population=100_000, beam_effort=0)
    assert "anneal" in stand_in.launches and waits.max() <= 2


def test_wide_levels_of_many_beams_share_their_launches_and_one_wait(host_cuda):
    stand_in, shop = host_cuda(profile="T4"), gp.Instance(random_times(1, 40, 5))
    colony = probe.probed(0).colony(Problem(shop.times), [1])
    turns = [sample_turn(colony, shop.times, 9, 30) for _ in range(8)]
    for turn in turns:
        turn.levels["node_effort"], turn.levels["ceiling"] = 10**5, 10**6
    stand_in.waits, stand_in.launches = 0, []
    advanced = colony.advance([turn._replace(effort=66 * 10**5) for turn in turns], 1)
    assert [len(one.survivors) for one in advanced] == [8] * 8
    assert (stand_in.waits, stand_in.launches) == (1, ["advance"] * 8)


def test_a_turn_that_pruning_lengthens_needs_few_more_waits(host_cuda):
    """Only one child of each node survives, so the effort pays for more levels than forecast."""
    stand_in, times, found = host_cuda(), np.tile([[1, 1]], (60, 1)), []
    times[:, 0] += np.arange(60)
    times[:-1, 1] = times[1:, 0]
    for backend in probe.probed(0), open_cpu():
        colony = backend.colony(Problem(times), [1])
        turn = sample_turn(colony, times, 50, 60)
        turn.levels["node_effort"], turn.levels["end"] = 2 * 10**5, 0
        turn.levels["ceiling"] = times[0, 0] + times[:, 1].sum() + 1
        stand_in.waits = 0
        found.append(
            (colony.advance([turn._replace(effort=10**7)], 1)[0].survivors, stand_in.waits)
        )
    (survivors, waits), (expected, _) = found
    assert (survivors, len(survivors) > 20, 1 < waits <= 4) == (expected, True, True)


def test_the_prover_works_between_the_launches_and_the_wait(host_cuda, monkeypatch):
    stand_in, work, queued = host_cuda(), Prover.work, []

    def spy(prover, *args):
        queued.append(set(stand_in.launches[stand_in.finished_launches :]))
        return work(prover, *args)

    monkeypatch.setattr(Prover, "work", spy)
    shop, run = gp.Instance(random_times(2, 24, 20)), {"generations": 8, "seed": 1, "population": 4}
    params = small_steps("ga-pseoa-plus", proving=3)
    on_cuda = gp.solve(shop, backend="cuda", params=params, **run)
    assert len(queued) == 8 and all(names & {"advance", "anneal"} for names in queued)
    assert {"advance", "anneal"} <= set().union(*queued)
    on_cpu = gp.solve(shop, backend="cpu", params=params, **run)
    bounds = [[point[::2] for point in result.bound_history] for result in (on_cuda, on_cpu)]
    assert (on_cuda.order, bounds[0], len(bounds[0]) > 1) == (on_cpu.order, bounds[1], True)


def test_the_provers_effort_does_not_grow_with_the_population():
    def effort(population):
        params = {"population": population, "dives": 2}
        plan = Plan.of(gp.read("ta051"), "ga-pseoa-plus", params, Limits(generations=1), open_cpu())
        return plan.runner([1]).search.proofs.effort

    assert effort(32) == effort(65_536) > 0
