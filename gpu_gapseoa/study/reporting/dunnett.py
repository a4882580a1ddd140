"""Comparisons with a control, each by a paired t statistic with its own standard error."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import integrate, optimize, stats
from scipy.special import ndtr

from .statistics import LEVEL, is_noise

SIMULATIONS, FEWEST_HITS = 100_000, 200
# Past this many instances, how the p-values depend on each other changes next to nothing.
MOST_SIMULATED_INSTANCES = 24

# From (t, comparisons, degrees of freedom) to the chance that any comparison exceeds |t|.
Tail = Callable[[float, int, int], float]


class Comparison(NamedTuple):
    """Of one algorithm with the control."""

    difference: float
    half_width: float | None
    p: float | None


def papers_tail(t: float, comparisons: int, degrees: int) -> float:
    """Dunnett's law, as in the paper's Table 8. It assumes a pooled error, so it errs often."""
    control, weights = np.polynomial.hermite_e.hermegauss(96)
    spread = stats.chi(degrees, scale=degrees**-0.5)

    def given_spread(value: float) -> float:
        reach = abs(t) * value * np.sqrt(2)
        outside = np.minimum(ndtr(control - reach) + ndtr(-control - reach), 1 - 1e-16)
        return weights @ -np.expm1(comparisons * np.log1p(-outside)) / weights.sum()

    # The integrand peaks near this spread; the rest of the range adds next to nothing.
    peak = np.sqrt(degrees / (degrees + t * t))
    found = integrate.quad(
        lambda value: given_spread(value) * spread.pdf(value),
        0,
        9 * peak,
        points=[peak],
        epsabs=0,
        epsrel=1e-6,
    )[0]
    return min(1.0, found)


def simulated_tail(t: float, comparisons: int, degrees: int) -> float:
    """The law of these very statistics. Where a simulation has too few cases, Šidák's bound."""
    alone = 2 * stats.t.sf(abs(t), degrees)
    if comparisons == 1:
        return alone
    least = _least_p_values(comparisons, min(degrees + 1, MOST_SIMULATED_INSTANCES))
    simulated = max(np.searchsorted(least, alone, side="right"), FEWEST_HITS) / SIMULATIONS
    return float(min(simulated, -np.expm1(comparisons * np.log1p(-min(alone, 1 - 1e-16)))))


@cache
def _least_p_values(comparisons: int, instances: int) -> np.ndarray:
    """Sorted, of experiments in which all algorithms are equal."""
    random, largest = np.random.default_rng(0), np.zeros(SIMULATIONS)
    control = random.standard_normal((instances, SIMULATIONS), np.float32)
    for _ in range(comparisons):
        differences = control - random.standard_normal(control.shape, np.float32)
        errors = differences.std(axis=0, ddof=1) / np.sqrt(instances)
        largest = np.maximum(largest, np.abs(differences.mean(axis=0)) / np.maximum(errors, 1e-20))
    return np.sort(2 * stats.t.sf(largest, instances - 1))


@cache
def _critical(tail: Tail, comparisons: int, degrees: int) -> float:
    return optimize.brentq(lambda t: tail(t, comparisons, degrees) - LEVEL, 1, 10**6, xtol=1e-6)


def dunnett(
    control: np.ndarray,
    others: np.ndarray,
    comparisons: int | None = None,
    tail: Tail = simulated_tail,
) -> list[Comparison]:
    """control - other for each column, with 95% intervals that hold together.

    `scipy.stats.dunnett` is for independent samples instead.
    """
    count, degrees, found = comparisons or others.shape[1], len(control) - 1, []
    for other in others.T:
        differences = control - other
        mean = differences.mean()
        if is_noise(differences - mean, np.append(control, other)):
            found.append(Comparison(mean, None, None))
            continue
        error = differences.std(ddof=1) / np.sqrt(len(differences))
        reach = _critical(tail, count, degrees) * error
        found.append(Comparison(mean, reach, tail(mean / error, count, degrees)))
    return found
