"""A small self-check: every operator once, on two backends."""

from collections.abc import Iterator

import numpy as np

from .protocol import EITHER, THRESHOLDS, Backend, DivePlan, Guide, Level, Nodes, Population


def sample_times(jobs: int, machines: int) -> np.ndarray:
    return np.random.default_rng(jobs).integers(1, 100, (jobs, machines))


def first_difference(one: Backend, other: Backend) -> str | None:
    """The first operator on whose result the two disagree."""
    for (name, left), (_, right) in zip(_exercise(one), _exercise(other), strict=True):
        if not np.array_equal(left, right):
            return name
    return None


def _exercise(backend: Backend) -> Iterator[tuple[str, np.ndarray]]:
    times = sample_times(11, 5)
    colony = backend.colony(times, [1, 2])
    penguins, first, second = (colony.population(70) for _ in range(3))
    leaders = colony.population(3)

    def contents(population: Population) -> np.ndarray:
        return np.dstack([colony.read_orders(population), colony.read_makespans(population)])

    steps = (
        ("initialise", penguins, ()),
        ("evaluate", penguins, ()),
        ("elect", leaders, (penguins,)),
        ("dive", first, (penguins, leaders, 2)),
        ("select", second, (penguins, 2)),
        ("crossover", first, (second, penguins, leaders, 2**32)),
        ("mutate", second, (2**31,)),
        ("evaluate", second, ()),
        ("two_opt", second, (3,)),
        ("adopt", penguins, (second, penguins)),
        ("migrate", penguins, (leaders,)),
        (
            "insertion_dive",
            penguins,
            (second, DivePlan(2, 8, 2, 3, 4, np.arange(THRESHOLDS, dtype=np.int32))),
        ),
        ("regroup", penguins, (colony.population(1), 2**32)),
    )
    for name, changed, args in steps:
        getattr(colony, name)(changed, *args)
        yield name, contents(changed)
    yield "neh", colony.neh(np.arange(len(times)), 0, len(times))

    jobs, machines = times.shape
    weights, prices = (times[:2] / 7).astype(np.float32), (times[:, 0] / 3).astype(np.float32)
    beam = colony.beam(
        times, Guide(weights, weights[0], prices, np.float32(90), np.float32(0.9)), 6
    )
    beam.write(Nodes.root(jobs, machines))
    for unplaced in range(jobs, jobs - 3, -1):
        beam.advance(Level(unplaced, 6, EITHER, *map(np.float32, (900, 0.3, 0.7, 1.1))))
        yield "advance", np.concatenate([array.ravel() for array in beam.read()])
