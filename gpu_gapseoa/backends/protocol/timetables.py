"""Timetables on parallel machines. They are annealed on the host's cores under both backends."""

from typing import NamedTuple

import numpy as np

# The nominal nanoseconds of one job at one stage in one sweep.
VISIT_EFFORT = 80
# The same for each operation of a move that is worked out in full.
OPERATION_EFFORT = 5
# Thresholds count in so many parts of a tick.
THRESHOLD_PARTS = 64


class Timetables(NamedTuple):
    """One for each run, in int64."""

    # Runs x (stages + 2) x (jobs + 1): the release dates, then for each stage the time from a
    # job's start to the end of the schedule, then zeros. A sweep has ends there as it passes.
    reach: np.ndarray
    # Runs x stages x jobs, of the best timetable. Each stage counts from a time of its own.
    starts: np.ndarray
    # Of each run's best timetable.
    makespans: np.ndarray
    # Runs x (the current timetable, the best) x stages x jobs: each one's, if they are unlike.
    machines: np.ndarray


class Assignments(NamedTuple):
    """Every stage's order and machines, for any objective. One for each run, in int64.

    Each move is worked out in full, which is far slower than a move of `Timetables`.
    """

    # Runs x (the current one, the best) x (the order, each job's machine) x stages x jobs
    choices: np.ndarray
    # Of each run's best.
    costs: np.ndarray
