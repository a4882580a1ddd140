"""Each level of a beam equals the plain reference."""

import numpy as np
import pytest

from gpu_gapseoa.backends import open_cpu
from gpu_gapseoa.backends.constants import BACK, EITHER, FRONT
from gpu_gapseoa.backends.parity import sample_turn
from gpu_gapseoa.backends.protocol.beams import LEVEL, Guide, Turn
from gpu_gapseoa.problem.problem import Problem

import reference
from helpers import random_times


@pytest.mark.parametrize(
    ("jobs", "machines", "high", "width", "levels", "slack"),
    [
        (1, 1, 9, 3, 1, 9.0),
        (6, 5, 0, 4, 6, 9.0),  # Every rank ties.
        (9, 5, 99, 7, 9, 1.0),
        (7, 3, 50_000, 150, 7, 0.97),
        (37, 9, 99, 9, 4, 9.0),
        (135, 2, 3, 3, 3, 9.0),
    ],
)
@pytest.mark.parametrize("effort", [1, 10**8], ids=["by a block", "by the grid"])
def test_advance(backend, effort, jobs, machines, high, width, levels, slack):
    random = np.random.default_rng(jobs)
    times = random_times(jobs, jobs, machines, high)
    guide = Guide(
        random.random((2, machines), np.float32),
        -high * random.random(machines, np.float32),
        high * random.standard_normal(jobs, np.float32),
        np.float32(1 + high),
        np.float32(0.9),
    )
    ceiling = np.float32(1 + int(slack * reference.evaluate(times.tolist(), range(jobs))))
    colony = backend.colony(Problem(times), [0])
    beam = colony.beam(times, guide, width)
    steps = np.array(
        [
            (
                jobs - depth,
                width,
                (FRONT, BACK, EITHER)[min(depth, 2)],
                effort,
                ceiling,
                0.3,
                0.7,
                1.5,
            )
            for depth in range(levels)
        ],
        LEVEL,
    ).view(np.recarray)
    nodes, all_survivors = [([[], []], list(range(jobs)), np.float32(0))], []
    for depth, level in enumerate(steps):
        nodes, survivors = reference.advance(times.tolist(), nodes, guide, level)
        all_survivors.append(survivors)
        # Any effort pays for one level, and no more.
        (advanced,) = colony.advance([Turn(beam, steps[depth:], 1)], 1)
        assert advanced.survivors == [survivors] != [0]
        found = beam.read()
        assert found.orders.tolist() == [ends[0] + rest + ends[1][::-1] for ends, rest, _ in nodes]
        assert found.prefixes.tolist() == [len(ends[0]) for ends, _, _ in nodes]
        assert found.paid.tolist() == [paid for _, _, paid in nodes]
        expected = [[reference.beam_end(times.tolist(), n[0][e], e) for e in (0, 1)] for n in nodes]
        assert np.array_equal(found.fronts, expected)

    # In one call: a whole pass, one that has effort for one level, and one that is pruned away.
    hopeless = steps.copy()
    hopeless.ceiling = 0
    turns = [(steps, 2**50), (steps, 1), (hopeless, 2**50)]
    batch = colony.advance([Turn(colony.beam(times, guide, width), *turn) for turn in turns], 3)
    assert [one.survivors for one in batch] == [all_survivors, all_survivors[:1], [0]]
    assert batch[0].order.tolist() == found.orders[0].tolist()


@pytest.mark.parametrize("high", [1, 99], ids=["most ranks tie", "few tie"])
@pytest.mark.parametrize("effort", [1, 10**4, 10**6], ids=["by a block", "mixed", "by the grid"])
def test_a_wide_level_keeps_the_same_children_as_the_cpu(cuda, effort, high):
    """Its children fill more than 32 tiles, and with ties one histogram cannot tell them apart."""
    times, found = random_times(3, 70, 2, high, low=1), []
    for backend in cuda, open_cpu():
        colony = backend.colony(Problem(times), [0])
        turn = sample_turn(colony, times, width=130, levels=4)
        turn.levels["node_effort"], turn.levels["ceiling"] = effort, times.sum()
        turn.levels["width"][-1] = 77
        found.append([colony.advance([turn], 1)[0].survivors, *turn.beam.read()])
    assert all(map(np.array_equal, *found))
    assert found[0][0] == [70, 70 * 69, 130 * 68, 130 * 67]
