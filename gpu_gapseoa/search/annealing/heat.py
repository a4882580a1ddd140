"""The unit of temperature on a shop, and the share of the heat that each position gets."""

import numpy as np

from ...backends.constants import FULL_HEAT
from ...problem.objectives import LATE_JOBS, LATENESS
from ...problem.problem import Problem
from ...problem.timetable import completion_ticks
from ..beams import forward

SAMPLED_JOBS = 500
LATE_WITHIN = 0.03
# A position gets heat in proportion to the late jobs behind it. This many are added to those, or
# the end of the order would get none.
LEAST_JOBS = 25.0
# A setup so many times the usual one is simply avoided, and says nothing of the heat needed.
AVOIDED_SETUP = 30


def unevenness(times: np.ndarray) -> float:
    """The mean distance of a time from what its job's and its machine's means predict.

    Long jobs and slow machines add to every makespan alike. This is what an order can change.
    """
    sample = times[:: -(-len(times) // SAMPLED_JOBS)]
    jobs, machines = sample.shape
    expected = jobs * sample.sum(axis=1, keepdims=True) + machines * sample.sum(axis=0)
    distances = np.abs(sample.size * sample - expected + sample.sum())
    return sum(distances.sum(axis=1).tolist()) / sample.size**2


def spread(problem: Problem) -> float:
    """The same with setups. For a sum, which jobs come first matters even on one machine."""
    if problem.objective.charge == LATE_JOBS:  # Its ticks are jobs.
        return 1.0
    found = unevenness(problem.times)
    if "unlike" in problem.features:  # The choice of a machine matters too.
        own = problem.rule.data["machine_times"][:SAMPLED_JOBS]
        found = max(found, _mean_distance(own[own >= 0]))
    if not problem.is_makespan:
        found = max(found, _mean_distance(problem.times.sum(axis=1)) / problem.shape[1] / 2)
    if problem.setups is None:
        return found
    if problem.setups.ndim == 2:
        return max(found, unevenness(problem.times + problem.setups))
    sample = problem.setups[:32, :32]
    usual = max(np.quantile(sample[sample > 0], 0.25) if sample.any() else 0, problem.times.mean())
    return found + _mean_distance(sample[sample <= AVOIDED_SETUP * usual]) / 2


def heat_along(problem: Problem, order: np.ndarray) -> tuple[np.ndarray, float]:
    """The share of the heat at each position, and the weight that gets it all.

    A delay costs a sum the weight of all later jobs that are late, so the front needs most heat.
    """
    if problem.objective.charge != LATENESS:
        return np.full(len(order), FULL_HEAT, np.int32), 1.0
    late = forward.late_weights(problem, order, completion_ticks(problem, order), LATE_WITHIN)
    weights = late[:-1] + LEAST_JOBS * max(int(problem.terms.weights.sum()), 1) / len(order)
    return np.ceil(FULL_HEAT * weights / weights[0]).astype(np.int32), float(weights[0])


def _mean_distance(values: np.ndarray) -> float:
    return sum(np.abs(values - values.sum() // values.size).ravel().tolist()) / values.size
