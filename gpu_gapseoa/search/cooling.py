"""The annealing colony's settings: the shape of a dive, and the course of the temperature."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..backends.protocol import Annealing

# A long reach is a multiple of the places that a warp scores at once, for each so many jobs.
LONG_REACH, JOBS_FOR_A_REACH, MOST_REACHES = 31, 50, 5
# A window of this many cells has room for its fronts in a multiprocessor's shared memory.
WINDOW_CELLS, LEAST_WINDOW = 12_288, 24
# The nominal nanoseconds of a cell of a scan, for a group of penguins; as in beams/passes.py.
CELL_EFFORT = 4
# Selections in one cooling and in one polish, at a `migration` of 1.
COOLING_SELECTIONS, POLISH_SELECTIONS = 320, 60
MOST_REPLACED = 8
# A polish cools between these shares of the final temperature.
POLISH_FROM, POLISH_TO = 1.0, 0.35
SAMPLED_JOBS = 500


def window_for(jobs: int, machines: int) -> int:
    return max(2, min(jobs, max(LEAST_WINDOW, WINDOW_CELLS // machines)))


def warmth(jobs: int, machines: int) -> float:
    """The more jobs to a machine, the more moves cost nothing, and the less heat a shop needs."""
    return min(max(math.sqrt(2.5 * machines / jobs), 0.7), 1.35)


def annealing_for(params: Mapping[str, Any], jobs: int) -> Annealing:
    """Most moves that are made go a few places, but the rare long ones matter."""
    window = min(params["window"], jobs)
    long = LONG_REACH * min(max(round(window / JOBS_FOR_A_REACH), 1), MOST_REACHES)
    trips = (6, 1), (6, 2), (6, 1), (long, 1), (6, 1), (4, 3), (6, 1), (24, 2)
    allowed = [(reach, min(block, params["removed"])) for reach, block in trips]
    return Annealing(params["dives"], window, np.array(allowed, np.int32))


def effort_of(plan: Annealing, shape: tuple[int, int]) -> int:
    # Besides its scan, a step costs about as much as three places.
    cells = plan.places() + 6 * plan.window * len(plan.trips) + shape[0]
    return CELL_EFFORT * plan.dives * cells * (shape[1] + 3)


def unevenness(times: np.ndarray) -> float:
    """The mean distance of a time from what its job's and its machine's means predict.

    Long jobs and slow machines add to every makespan alike. This is what an order can change.
    """
    sample = times[:: -(-len(times) // SAMPLED_JOBS)]
    jobs, machines = sample.shape
    expected = jobs * sample.sum(axis=1, keepdims=True) + machines * sample.sum(axis=0)
    distances = np.abs(sample.size * sample - expected + sample.sum())
    return sum(distances.sum(axis=1).tolist()) / sample.size**2


def between(start: float, end: float, progress: float) -> float:
    return start + (end - start) * progress
