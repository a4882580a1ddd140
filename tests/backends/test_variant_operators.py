"""Under each objective and constraint, each backend's operators equal the plain reference."""

from functools import cache, partial

import numpy as np
import pytest

from gpu_gapseoa.backends.cuda import gpu
from gpu_gapseoa.backends.heat_bath import NOISE, RESTING, Heat
from gpu_gapseoa.backends.protocol.annealing import Annealing, Scan
from gpu_gapseoa.backends.protocol.beams import Turn
from gpu_gapseoa.problem.objectives import OBJECTIVES
from gpu_gapseoa.search.annealing.rounds import SumRound, round_for
from gpu_gapseoa.search.beams.forward import ForwardSetting

import reference
import reference_variants as plain
from helpers import VARIANT_CASES, random_variant

SEEDS = [7, 2**63 - 1]


@cache
def case_of(case):
    shop, simple = random_variant(case[0], *case)
    return shop.ticks_for(OBJECTIVES[case[5]]).problem, simple


@pytest.fixture(params=VARIANT_CASES)
def case(request):
    return request.param


def started(backend, problem, size):
    colony = backend.colony(problem, SEEDS)
    penguins = colony.population(size)
    colony.initialise(penguins)
    colony.evaluate(penguins)
    return colony, penguins, colony.read_orders(penguins).tolist()


def test_two_opt_and_neh(backend, case):
    problem, shop = case_of(case)
    colony, penguins, before = started(backend, problem, 19)
    colony.two_opt(penguins, 4)
    expected = [
        [
            reference.two_opt(shop, o, reference.stream_of(seed, 1, at), 4)
            for at, o in enumerate(run)
        ]
        for seed, run in zip(SEEDS, before, strict=True)
    ]
    orders, costs = colony.read(penguins)
    assert orders.tolist() == expected
    assert costs.tolist() == [[shop.cost(order) for order in run] for run in expected]
    halfway = colony.neh(np.array(before[0][0]), 0, case[0] // 2)
    assert colony.neh(halfway, case[0] // 2, case[0]).tolist() == plain.neh(shop, before[0][0])


def plan_for(problem, scan, window):
    if scan is Scan.TAILS:
        return Annealing(2, window, np.array([[7, 1], [3, 2], [2, 3]], np.int32))
    one_round = (round_for if scan is Scan.of(problem) else SumRound)(problem, window)
    return one_round.annealer(np.arange(len(problem.times)), lambda: None).plan_of(2)


def heats_for(case):
    return [Heat.at(case[-1] / 3), Heat.at(case[-1] / 7)]


@cache
def annealed(case, scan, window, order, penguin):
    problem, shop = case_of(case)
    by_trials = {Scan.SUMS: plain.sum_trials, Scan.GAPS: plain.no_wait_trials}
    operator = partial(plain.anneal_by_trials, by_trials.get(scan))
    operator = reference.anneal if scan is Scan.TAILS else operator
    plan, heat = plan_for(problem, scan, window), heats_for(case)
    return operator(shop, list(order), None, SEEDS[1], 1, penguin, plan, heat, NOISE.tolist())


@pytest.mark.parametrize("whole", [True, False], ids=["whole", "in windows and short launches"])
def test_annealing(backend, case, whole, monkeypatch):
    """A no-wait shop that is too large for its gaps takes the other scans, so they run here too."""
    problem, shop = case_of(case)
    window = case[0] if whole else min(case[0], 6)
    if not whole:
        monkeypatch.setattr(gpu, "CELLS_PER_THREAD", 4000)
    for scan in {Scan.of(problem), Scan.TAILS if problem.is_makespan else Scan.SUMS}:
        size = 34 if scan is Scan.TAILS else 2
        colony, penguins, before = started(backend, problem, size)
        records = colony.population(size)
        heat = np.array([[RESTING] * 2, heats_for(case)])
        colony.anneal(penguins, records, plan_for(problem, scan, window), heat)
        orders, kept = zip(
            *(annealed(case, scan, window, tuple(o), at) for at, o in enumerate(before[1])),
            strict=True,
        )
        assert colony.read_orders(penguins).tolist() == [before[0], list(orders)]
        assert colony.read_orders(records)[1].tolist() == list(kept)
        for population, expected in (penguins, orders), (records, kept):
            assert colony.read_costs(population)[1].tolist() == list(map(shop.cost, expected))


class Guides:
    """Stands in for a colony, to catch the guide."""

    def forward_beam(self, guide, capacity):
        return guide


@pytest.mark.parametrize("node_effort", [1, 10**6], ids=["by a block", "by the device"])
def test_forward_beam(backend, case, node_effort):
    problem, shop = case_of(case)
    setting, order = ForwardSetting(problem, 10**6, 2**20, False), np.arange(case[0])
    guide, levels = setting.open(Guides(), setting.styles[0], 0, order, 5)
    levels["width"], levels["node_effort"] = 5, node_effort
    levels["ceiling"] = shop.cost(order.tolist()) * 3 // 4 + 1
    colony = backend.colony(problem, [0])
    beam, prefixes = colony.forward_beam(guide, 5), [[]]
    for some in np.array_split(levels, -(-len(levels) // 4)):
        counts = []
        for level in some.view(np.recarray):
            if prefixes:
                prefixes, survivors = plain.advance_forward(shop, prefixes, guide, level)
                counts.append(survivors)
        if counts:
            assert colony.advance([Turn(beam, some, 2**50)], 1)[0].survivors == counts
        nodes = beam.read()
        assert [o[:n].tolist() for o, n in zip(*nodes[:2], strict=True)] == prefixes
        assert nodes.fronts.tolist() == list(map(shop.front, prefixes))
        assert nodes.paid.tolist() == list(map(shop.cost, prefixes))
