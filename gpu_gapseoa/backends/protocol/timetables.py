"""Timetables on parallel machines. They are annealed on the host's cores under both backends."""

from typing import NamedTuple

import numpy as np

# The nominal nanoseconds of one job at one stage in one sweep.
VISIT_EFFORT = 80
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
