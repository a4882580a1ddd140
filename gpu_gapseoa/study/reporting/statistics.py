"""Tests that pair algorithms by instance. A matrix is instances x algorithms.

Where a test is undefined, the answer is None and never a NaN or a made-up p-value.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import stats

# Below this many instances, Friedman's chi-square approximation gives way to permutations.
FEW_INSTANCES = 15
PERMUTATIONS = 9999
LEVEL = 0.05
# With many algorithms the first rejects half as often as it should.
GREENHOUSE_GEISSER, HUYNH_FELDT = "Greenhouse-Geisser", "Huynh-Feldt"


class Anova(NamedTuple):
    """The outcome of an analysis of variance with repeated measures."""

    f: float
    degrees: tuple[float, float]
    p: float


class Friedman(NamedTuple):
    """The outcome of Friedman's test."""

    statistic: float
    p: float
    method: str
    # No random permutation was as extreme, so the true p may be any amount smaller.
    at_floor: bool


def residuals(matrix: np.ndarray) -> np.ndarray:
    """What is left once each instance's mean and each algorithm's are taken out."""
    return matrix - matrix.mean(axis=0) - matrix.mean(axis=1, keepdims=True) + matrix.mean()


def is_noise(values: np.ndarray, scale: np.ndarray) -> bool:
    """Whether the values are no more than rounding errors of numbers like `scale`."""
    return bool(np.abs(values).max() <= 1e-12 * np.abs(scale).max())


def anova(matrix: np.ndarray, correction: str = HUYNH_FELDT) -> Anova | None:
    """One-way with repeated measures, corrected for unequal variances of the differences."""
    instances, errors = len(matrix), residuals(matrix)
    if min(matrix.shape) < 2 or is_noise(errors, matrix):
        return None
    between = instances * ((matrix.mean(axis=0) - matrix.mean()) ** 2).sum()
    f = between / (errors**2).sum() * (instances - 1)
    covariance = errors.T @ errors
    degrees = np.trace(covariance) ** 2 / (covariance**2).sum()
    if correction == HUYNH_FELDT and instances > 2:
        unbiased = (instances * degrees - 2) / max(instances - 1 - degrees, 1e-12)
        degrees = min(unbiased, matrix.shape[1] - 1)
    both = degrees, degrees * (instances - 1)
    return Anova(f, both, stats.f.sf(f, *both))


def confidence_reach(values: np.ndarray) -> float | None:
    """Half the width of the 95% interval of a mean."""
    if len(values) < 2:
        return None
    return stats.t.isf(LEVEL / 2, len(values) - 1) * values.std(ddof=1) / np.sqrt(len(values))


def mean_ranks(matrix: np.ndarray) -> np.ndarray:
    """Of each algorithm, over the instances."""
    return stats.rankdata(matrix, axis=1).mean(axis=0)


def friedman(matrix: np.ndarray) -> Friedman | None:
    """On a matrix of instances x algorithms."""
    instances, algorithms = matrix.shape
    if algorithms < 3 or instances < 2 or not np.ptp(matrix, axis=1).any():
        return None
    statistic, p = stats.friedmanchisquare(*matrix.T)
    if instances >= FEW_INSTANCES:
        return Friedman(statistic, p, "the chi-square law", False)
    p = stats.permutation_test(
        tuple(stats.rankdata(matrix, axis=1).T),
        lambda *ranks, axis: sum(column.sum(axis=axis) ** 2 for column in ranks),
        permutation_type="samples",
        alternative="greater",
        vectorized=True,
        n_resamples=PERMUTATIONS,
        rng=0,
    ).pvalue
    if math.factorial(algorithms) ** instances <= PERMUTATIONS:
        return Friedman(statistic, p, "all permutations", False)
    at_floor = bool(p < 1.5 / (PERMUTATIONS + 1))
    return Friedman(statistic, p, f"{PERMUTATIONS:,} random permutations", at_floor)


def nemenyi(rank_difference: float, instances: int, algorithms: int) -> float:
    """The p-value of a difference of mean ranks, among all pairs."""
    studentized = abs(rank_difference) / _rank_error(instances, algorithms)
    return float(stats.studentized_range.sf(studentized, algorithms, np.inf))


@cache
def critical_difference(instances: int, algorithms: int) -> float:
    """The least difference of mean ranks that Nemenyi's test finds."""
    critical = stats.studentized_range.isf(LEVEL, algorithms, np.inf)
    return critical * _rank_error(instances, algorithms)


def _rank_error(instances: int, algorithms: int) -> float:
    return math.sqrt(algorithms * (algorithms + 1) / (12 * instances))


def fewest_for_wilcoxon(comparisons: int) -> int:
    """On n instances even a clean sweep has p = 2 / 2^n, which Holm's correction multiplies."""
    return math.floor(math.log2(2 * comparisons / LEVEL)) + 1


def wilcoxon(one: np.ndarray, other: np.ndarray) -> float | None:
    """The two-sided p-value of the signed-rank test, with ties left out."""
    differences = np.round(one - other, 10)
    differences = differences[differences != 0]
    return stats.wilcoxon(differences).pvalue if len(differences) > 1 else None


def holm(p_values: list[float | None]) -> list[float | None]:
    """An undefined test still counts as one of the family."""
    adjusted, highest = list(p_values), 0.0
    ranked = sorted((p, index) for index, p in enumerate(p_values) if p is not None)
    for rank, (p, index) in enumerate(ranked):
        adjusted[index] = highest = max(highest, min(1.0, p * (len(p_values) - rank)))
    return adjusted


def leans_negative(differences: np.ndarray) -> bool:
    """Which way a signed-rank test points."""
    differences = differences[differences != 0]
    return bool(np.sign(differences) @ stats.rankdata(np.abs(differences)) < 0)
