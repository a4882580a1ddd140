"""Setups so long that they mean "never after": infinite, or far beyond all other times together."""

import math
from dataclasses import replace

import numpy as np

from .checks import MAX_TOTAL_TIME
from .problem import Problem

BAN_FACTOR = 20


def banned_pairs(problem: Problem) -> np.ndarray | None:
    """Which setups are bans, as before x after x machines, if any is."""
    if (setups := problem.setups) is None or setups.ndim == 2:
        return None
    work = replace(problem, setups=None).horizon
    if setups.max() <= BAN_FACTOR * work:
        return None
    values = np.unique(setups)
    apart = values[1:] > BAN_FACTOR * (work + len(setups) * values[:-1].astype(float))
    return setups >= values[1:][apart][0] if apart.any() else None


def without_bans(problem: Problem, banned: np.ndarray) -> Problem:
    """With those setups at 0."""
    assert problem.setups is not None
    return replace(problem, setups=np.where(banned, 0, problem.setups))


def countable(problem: Problem, total_weight: float) -> Problem:
    """With bans cut down to a power of ten, so that every value stays below MAX_TOTAL_TIME."""
    if problem.setups is None or (banned := banned_pairs(problem)) is None:
        return problem
    jobs, others = len(banned), max(without_bans(problem, banned).horizon, 1)
    ample = math.ceil(math.log10(BAN_FACTOR * others * jobs))
    room = math.floor(math.log10(MAX_TOTAL_TIME / 2 / jobs / max(jobs, total_weight)))
    if (ban := 10 ** min(ample, room)) < 2 * others:
        return problem
    return replace(problem, setups=np.minimum(problem.setups, ban))


def shortened(problem: Problem, most_horizon: int, most_ceiling: int) -> Problem:
    """With bans just long enough to outweigh any other cost, or as long as the limits allow.

    No setup grows, so a lower bound of this problem is one of the first.
    """
    if problem.setups is None or (banned := banned_pairs(problem)) is None:
        return problem
    others, weights = without_bans(problem, banned), problem.terms.weights
    ample = 2 * others.horizon + others.ceiling // int(weights[weights > 0].min(initial=2**62))
    room = min(most_horizon, most_ceiling // max(sum(weights.tolist()), 1)) // (len(banned) + 1)
    least = 2 * others.horizon + 1
    # In proportion, since unlike bans may be long setups that no order can avoid.
    scaled = problem.setups // -(-int(problem.setups.max()) // max(least, min(ample, room)))
    return replace(problem, setups=np.where(banned, np.maximum(scaled, least), problem.setups))
