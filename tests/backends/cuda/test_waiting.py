"""The host seldom waits for the device, however many seeds share it."""

from functools import partial

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends.cuda import probe
from gpu_gapseoa.backends.parity import sample_turn
from gpu_gapseoa.problem.problem import Problem
from gpu_gapseoa.search.stopping import Limits
from gpu_gapseoa.solving.plan import Plan

from helpers import random_times

slow = partial(pytest.param, marks=pytest.mark.slow)


def counts_by_generation(stand_in, shop, seeds, generations, **params):
    """Waits and launches. Slow annealing steers neither, so it and what reads it are not run."""
    plan = Plan.of(shop, "ga-pseoa-plus", params, Limits(generations=generations), probe.probed(0))
    skipped = "anneal", "survivors", "cross_ends", "evaluate", "select_brood"
    runner, totals = plan.runner(list(range(seeds))), []
    runner.start(None)
    stand_in.skipped_blocks = lambda name, blocks: blocks * (name in skipped)
    runner.run(lambda: totals.append((stand_in.waits, len(stand_in.launches))))
    assert runner.generation == generations
    return np.diff(totals, axis=0)


@pytest.mark.parametrize(
    ("shape", "seeds", "generations", "profile"),
    [
        ((50, 20), 1, 16, "T4"),
        slow((100, 40), 1, 32, "H100"),
        slow((50, 20), 64, 5, "RTX 4090"),
        slow((100, 40), 64, 5, "T4"),
    ],
    ids=str,
)
def test_a_generation_has_two_waits_and_forty_launches(
    host_cuda, shape, seeds, generations, profile
):
    stand_in = host_cuda(profile=profile)
    counts = counts_by_generation(
        stand_in, gp.Instance(random_times(1, *shape)), seeds, generations
    )
    waits, launches = counts.max(axis=0)
    assert {"advance", "anneal", "survivors"} <= set(stand_in.launches)
    assert waits <= 2 and launches <= 40


@pytest.mark.slow
def test_so_has_one_of_100_000_penguins(host_cuda):
    stand_in, shop = host_cuda(profile="H100"), gp.Instance(random_times(1, 50, 20))
    counts = counts_by_generation(
        stand_in, shop, 1, 3, population=100_000, beam_effort=0, proving=0
    )
    assert "anneal" in stand_in.launches
    assert (counts.max(axis=0) <= (2, 40)).all(), counts


def test_so_has_one_with_a_wide_beam(host_cuda):
    stand_in, shop = host_cuda(profile="T4"), gp.Instance(random_times(1, 40, 5))
    colony = probe.probed(0).colony(Problem(shop.times), [1])
    turns = [sample_turn(colony, shop.times, 9, 30) for _ in range(64)]
    for turn in turns:
        turn.levels["node_effort"], turn.levels["ceiling"] = 10**6, 10**6
    stand_in.waits, stand_in.launches = 0, []
    advanced = colony.advance([turn._replace(effort=64 * 10**6) for turn in turns], 1)
    assert {len(one.survivors) for one in advanced} == {stand_in.launches.count("expand")} == {8}
    # The rest of a generation has one wait, and at most twelve launches.
    assert (stand_in.waits, len(stand_in.launches)) == (1, 27)
