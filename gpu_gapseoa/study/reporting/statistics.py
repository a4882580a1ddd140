"""Tests that pair algorithms by instance. A matrix is instances x algorithms.

Where a test is undefined, the answer is None and never a NaN or a made-up p-value.
"""

from typing import NamedTuple

import numpy as np
from scipy import integrate, optimize, stats
from scipy.special import ndtr

# Below this many instances, Friedman's chi-square approximation gives way to permutations.
FEW_INSTANCES = 15


class Anova(NamedTuple):
    f: float
    degrees: tuple[float, float]
    p: float


class Comparison(NamedTuple):
    difference: float
    half_width: float | None
    p: float | None


def residuals(matrix: np.ndarray) -> np.ndarray:
    return matrix - matrix.mean(axis=0) - matrix.mean(axis=1, keepdims=True) + matrix.mean()


def _is_noise(values: np.ndarray, scale: np.ndarray) -> bool:
    return bool(np.abs(values).max() <= 1e-12 * np.abs(scale).max())


def anova(matrix: np.ndarray) -> Anova | None:
    """One-way with repeated measures, and the Greenhouse-Geisser correction."""
    instances, errors = len(matrix), residuals(matrix)
    if min(matrix.shape) < 2 or _is_noise(errors, matrix):
        return None
    between = instances * ((matrix.mean(axis=0) - matrix.mean()) ** 2).sum()
    f = between / (errors**2).sum() * (instances - 1)
    covariance = errors.T @ errors
    degrees = np.trace(covariance) ** 2 / (covariance**2).sum()
    both = degrees, degrees * (instances - 1)
    return Anova(f, both, stats.f.sf(f, *both))


def dunnett_tail(t: float, comparisons: int, degrees: int) -> float:
    """The chance that any of several t statistics that share a control exceeds |t|."""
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


def dunnett(
    control: np.ndarray, others: np.ndarray, comparisons: int | None = None
) -> list[Comparison]:
    """control - other for each column, with 95% intervals that hold together.

    Each pair has its own standard error, as in the paper's Table 8. `scipy.stats.dunnett` pools
    independent samples instead.
    """
    count, degrees = comparisons or others.shape[1], len(control) - 1
    critical = degrees and optimize.brentq(
        lambda t: dunnett_tail(t, count, degrees) - 0.05, 1, 1000, xtol=1e-6
    )
    found = []
    for differences in control - others.T:
        mean = differences.mean()
        if _is_noise(differences - mean, control):
            found.append(Comparison(mean, None, None))
            continue
        error = stats.sem(differences)
        found.append(Comparison(mean, critical * error, dunnett_tail(mean / error, count, degrees)))
    return found


def mean_ranks(matrix: np.ndarray) -> np.ndarray:
    return stats.rankdata(matrix, axis=1).mean(axis=0)


def friedman(matrix: np.ndarray) -> tuple[float, float] | None:
    """The statistic and its p-value."""
    if matrix.shape[1] < 3 or len(matrix) < 2 or not np.ptp(matrix, axis=1).any():
        return None
    statistic, p = stats.friedmanchisquare(*matrix.T)
    if len(matrix) < FEW_INSTANCES:
        p = stats.permutation_test(
            tuple(stats.rankdata(matrix, axis=1).T),
            lambda *ranks, axis: sum(column.sum(axis=axis) ** 2 for column in ranks),
            permutation_type="samples",
            alternative="greater",
            vectorized=True,
            rng=0,
        ).pvalue
    return statistic, p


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
