"""Fits a problem into the kernels' integers, and loses as little as it can."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from . import bans
from .problem import Problem

# Leaves the kernels' signed 32-bit times room for sentinels and acceptance thresholds.
SEARCH_HORIZON = 2**29
# Leaves their signed 64-bit costs room for sums over many sweeps.
SEARCH_CEILING, SEARCH_WEIGHT = 2**46, 2**30
# The steps that the heaviest weight keeps in any case, and the lightest and a typical time if
# there is room.
HEAVIEST_STEPS, WANTED_STEPS = 2**12, 2**7
NOTICEABLE_ERROR = 0.01


class Fitted(NamedTuple):
    """Values are always measured on the first problem. This one only has to rank orders alike."""

    problem: Problem
    # Whether it has the same ticks, and no order costs more on it.
    bounds_hold: bool = True
    # What the user should know of the precision that is lost.
    note: str | None = None
    # Its time t is `origin + t * step` on the first problem.
    origin: int = 0
    step: int = 1


def fitted(problem: Problem) -> Fitted:
    """The problem itself if it fits, or else the finest one that does."""
    if not _fits(problem):
        problem = bans.shortened(problem, SEARCH_HORIZON, SEARCH_CEILING)
    if _fits(problem):
        return Fitted(problem)
    first_release = problem.terms.release.min()
    problem = rounded = _from_first_release(problem)
    origin = int(first_release - problem.terms.release.min())
    time_step = weight_step = 1
    while not _fits(rounded):
        rounded, times, weights = _rounded(rounded)
        time_step, weight_step = time_step * times, weight_step * weights
    errors = {"times by up to {:.0%} of a typical one": (time_step - 1) / _typical_time(problem)}
    if weight_step > 1:
        weights_now, given = rounded.terms.weights * float(weight_step), problem.terms.weights
        errors["weights by up to {:.0%}"] = (abs(weights_now - given) / given.clip(1)).max()
    lost = [text.format(error) for text, error in errors.items() if error > NOTICEABLE_ERROR]
    note = (
        f"This shop's numbers span too wide a range, so the search rounds {' and '.join(lost)}. "
        "It may miss better orders; the values that it reports are not rounded."
    )
    return Fitted(rounded, False, note if lost else None, origin, time_step)


def _fits(problem: Problem) -> bool:
    within = _latest(problem) < SEARCH_HORIZON and problem.ceiling < SEARCH_CEILING
    return within and problem.terms.weights.max() < SEARCH_WEIGHT


def _latest(problem: Problem) -> int:
    return max(problem.horizon, int(problem.longest_in_the_rule))


def _from_first_release(problem: Problem) -> Problem:
    """Release dates on a distant clock, such as Unix time, would take up the whole range."""
    release, due, _ = problem.terms
    idle = int(release.min() - (0 if problem.setups is None else problem.setups.max()))
    if 16 * (problem.horizon - idle) >= problem.horizon or problem.longest_in_the_rule:
        return problem
    return replace(problem, release=release - idle, due=(due - idle).clip(0))


def _rounded(problem: Problem) -> tuple[Problem, int, int]:
    """A coarser problem, and by what its times and its weights were divided."""
    weights, weight_step = problem.terms.weights, 1
    if (heaviest := int(weights.max())) >= SEARCH_WEIGHT or problem.ceiling >= SEARCH_CEILING:
        harmless = max(1, _typical_time(problem) // WANTED_STEPS)
        needed = 1 + max(heaviest // SEARCH_WEIGHT, problem.ceiling // SEARCH_CEILING // harmless)
        wanted = int(weights[weights > 0].min()) // WANTED_STEPS
        weight_step = min(max(needed, wanted), heaviest // HEAVIEST_STEPS + 1)
    step = 1 + max(
        _latest(problem) // SEARCH_HORIZON, problem.ceiling // weight_step // SEARCH_CEILING
    )
    problem = problem.with_times(lambda times: times // step)
    if weight_step > 1:
        problem = replace(problem, weights=np.maximum(weights // weight_step, weights > 0))
    return problem, step, weight_step


def _typical_time(problem: Problem) -> int:
    sample = problem.times[:: problem.times.size // 10**5 + 1]
    return int(np.median(sample[sample > 0])) if sample.any() else problem.horizon + 1
