"""Each level of a beam equals the plain reference."""

import numpy as np
import pytest

from gpu_gapseoa.backends.protocol import BACK, EITHER, FRONT, Guide, Level, Nodes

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
def test_advance(backend, jobs, machines, high, width, levels, slack):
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
    beam = backend.colony(times, [0]).beam(times, guide, width)
    beam.write(Nodes.root(jobs, machines))
    nodes = [([[], []], list(range(jobs)), np.float32(0))]
    for depth in range(levels):
        end = (FRONT, BACK, EITHER)[min(depth, 2)]
        level = Level(jobs - depth, width, end, ceiling, *np.float32([0.3, 0.7, 1.5]))
        nodes, survivors = reference.advance(times.tolist(), nodes, guide, level)
        assert beam.advance(level) == survivors > 0
        found = beam.read()
        assert found.orders.tolist() == [ends[0] + rest + ends[1][::-1] for ends, rest, _ in nodes]
        assert found.prefixes.tolist() == [len(ends[0]) for ends, _, _ in nodes]
        assert found.paid.tolist() == [paid for _, _, paid in nodes]
        expected = [[reference.beam_end(times.tolist(), n[0][e], e) for e in (0, 1)] for n in nodes]
        assert np.array_equal(found.fronts, expected)
