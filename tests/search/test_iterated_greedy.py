"""`iterated-greedy` is the published method, insertion for insertion, on each backend."""

from itertools import islice

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends.protocol.state import Chains
from gpu_gapseoa.problem.fast_paths import TAILLARD
from gpu_gapseoa.problem.objectives import OBJECTIVES
from gpu_gapseoa.search.iterated_greedy import thresholds

import reference
from helpers import random_variant

SEEDS, CALLS, INSERTIONS = [3, 2**63 - 1], 5, 23


@pytest.mark.parametrize(
    "case",
    [
        (1, 1, "none", "no", False, "makespan", 9),
        (9, 5, "none", "no", False, "makespan", 99),
        (11, 4, "blocking", "pair", True, "makespan", 40),
        (13, 9, "blocking", "no", False, "flowtime", 9),
    ],
    ids=str,
)
def test_equals_the_papers_pseudocode(backend, case):
    shop, plain = random_variant(case[0], *case)
    problem, start = shop.ticks_for(OBJECTIVES[case[5]]).problem, list(range(shop.jobs))
    colony, removed, allowed = backend.colony(problem, SEEDS), min(4, shop.jobs), np.arange(30)
    chains, found = Chains.at(np.array(start), plain.cost(start), removed, len(SEEDS)), []
    for _ in range(CALLS):
        colony.iterated_greedy(chains, removed, allowed, INSERTIONS)
        found.append(chains.orders[:, 2].tolist())
    rank = (
        None
        if TAILLARD.serves(problem)
        else lambda order: (plain.cost(order), plain.front(order)[-1])
    )
    for run, seed in enumerate(SEEDS):
        streams = [reference.stream_of(seed, call, 0) for call in range(CALLS)]
        draws = [reference.fork(stream, at) for stream in streams for at in range(INSERTIONS)]
        left = iter(draws)
        bests = list(
            islice(
                reference.iterated_greedy(plain, start, removed, allowed, left, rank), len(draws)
            )
        )
        assert [orders[run] for orders in found] == bests[INSERTIONS - 1 :: INSERTIONS]
        assert chains.numbers[run, 2] == plain.cost(bests[-1])


def test_a_whole_run_equals_the_pseudocode():
    """Long enough for many acceptances to decide the answer."""
    shop = gp.Instance(gp.read("ta021").times[:12, :8])
    result = gp.solve(
        shop, algorithm="iterated-greedy", generations=1, seed=5, params={"insertions": 1500}
    )
    times, allowed = shop.times.tolist(), thresholds(shop.ticks.problem, 0.4)
    draws = (reference.fork(reference.stream_of(5, 0, 0), at) for at in range(1500))
    run = reference.iterated_greedy(times, reference.neh(times), 4, allowed, draws)
    assert result.order == list(islice(run, 1500))[-1] != reference.neh(times)


def test_the_temperature_is_the_papers():
    shop = gp.read("ta051")
    temperature, allowed = (
        0.4 * shop.times.sum() / (10 * 50 * 20),
        thresholds(shop.ticks.problem, 0.4),
    )
    for loss in range(20):
        assert (allowed >= loss).mean() == pytest.approx(np.exp(-loss / temperature), abs=1 / 4096)
