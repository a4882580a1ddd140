"""How often each test of a report finds a difference between equal algorithms. It should be 5%.

python benchmarks/error_rates.py
"""

from functools import cache
from itertools import combinations

import numpy as np
from scipy import optimize, stats

from gpu_gapseoa.study.reporting import dunnett, statistics

from common import print_row

SWEEPS = 2000
DESIGNS = (8, 3), (10, 6), (30, 4), (30, 18), (120, 3)  # instances, algorithms


critical_difference = cache(statistics.critical_difference)


@cache
def critical_t(tail, instances, algorithms):
    return optimize.brentq(lambda t: tail(t, algorithms - 1, instances - 1) - 0.05, 1, 99)


def finds(gaps):
    """Whether each test finds any difference. The least p-value of a family decides."""
    algorithms = gaps.shape[1]
    pairs = np.array(list(combinations(range(algorithms), 2))).T
    differences = gaps[:, pairs[0]] - gaps[:, pairs[1]]
    signed_ranks = (np.sign(differences) * stats.rankdata(np.abs(differences), axis=0)).sum(axis=0)
    most_extreme = gaps[:, pairs[:, np.abs(signed_ranks).argmax()]]
    t = np.abs(stats.ttest_1samp(differences[:, : algorithms - 1], 0).statistic).max()
    return (
        statistics.anova(gaps).p < 0.05,
        statistics.friedman(gaps).p < 0.05,
        np.ptp(statistics.mean_ranks(gaps)) > critical_difference(*gaps.shape),
        statistics.wilcoxon(*most_extreme.T) * pairs.shape[1] < 0.05,
        t > critical_t(dunnett.simulated_tail, *gaps.shape),
        t > critical_t(dunnett.papers_tail, *gaps.shape),
    )


if __name__ == "__main__":
    tests = "ANOVA", "Friedman", "Nemenyi", "Wilcoxon", "Dunnett", "paper's Dunnett"
    print_row("instances x algorithms", *tests, rule=True)
    random = np.random.default_rng(1)
    for design in DESIGNS:
        rates = np.mean([finds(gaps) for gaps in random.normal(size=(SWEEPS, *design))], axis=0)
        print_row(f"{design[0]} x {design[1]}", *(f"{100 * rate:.1f}" for rate in rates))
