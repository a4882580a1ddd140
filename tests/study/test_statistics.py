"""The tests give the paper's figures and SciPy's, and no number where there is none."""

import numpy as np
import pytest
from scipy import stats

from gpu_gapseoa.study.reporting import statistics
from gpu_gapseoa.study.selection import paper_tables


def test_table_8_of_the_paper():
    rows = [row for row in paper_tables() if row["table"] == "4"]
    table = np.array(
        [[int(r[name]) for name in ("GA-PSeOA", "NEH", "SGA", "NEH-NGA")] for r in rows]
    )
    differences, half_widths, p = zip(
        *statistics.dunnett(table[:, 0], table[:, 1:], 5), strict=True
    )
    assert [f"{value:.4g}" for value in differences] == ["-99.54", "-41.65", "-7.385"]
    assert half_widths == pytest.approx([32.99, 27.42, 11.17], rel=0.01)
    assert p[0] < 1e-4
    assert p[1:] == pytest.approx([0.0017, 0.2950], rel=0.1)


def test_our_copy_of_the_papers_tables(data_dir):
    ours = {row["instance"]: row for row in paper_tables()}
    for name in "table4.csv", "tables5-7.csv":
        head, *lines = (
            line.split(",") for line in (data_dir.parent / "paper" / name).read_text().split()
        )
        for line in lines:
            assert [ours[line[0]][column] for column in head[2:]] == line[2:]


@pytest.mark.parametrize("degrees", [1, 4, 25, 600])
@pytest.mark.parametrize("t", [0, 0.5, 2.7, 7])
def test_dunnett_tail(t, degrees):
    one = statistics.dunnett_tail(t, 1, degrees)
    assert one == pytest.approx(2 * stats.t.sf(t, degrees), rel=1e-4)
    law = stats.multivariate_t(shape=0.5 + 0.5 * np.eye(3), df=degrees, seed=0)
    inside = law.cdf([t] * 3, lower_limit=[-t] * 3, maxpts=100_000)
    assert statistics.dunnett_tail(t, 3, degrees) == pytest.approx(1 - inside, abs=1e-3)


def test_anova():
    matrix = np.random.default_rng(0).normal([0, 0.5, 0.7], 1, (12, 3))
    assert statistics.anova(matrix[:, :2]).p == pytest.approx(stats.ttest_rel(*matrix.T[:2]).pvalue)
    contrasts = matrix @ np.array([[1, -1, 0] / np.sqrt(2), [1, 1, -2] / np.sqrt(6)]).T
    variances = np.linalg.eigvalsh(np.cov(contrasts.T))
    found = statistics.anova(matrix)
    assert found.f == pytest.approx(12 * (contrasts.mean(axis=0) ** 2).sum() / variances.sum())
    assert found.degrees[0] == pytest.approx(variances.sum() ** 2 / (variances**2).sum())


def test_rank_tests():
    assert statistics.friedman(np.tile([1, 2, 3], (3, 1))) == pytest.approx((6, 1 / 36))
    matrix = np.random.default_rng(0).normal([0, 0.5, 0.7], 1, (20, 3))
    assert statistics.friedman(matrix) == tuple(stats.friedmanchisquare(*matrix.T))
    assert statistics.wilcoxon(np.arange(7.0), np.zeros(7)) == 2 / 2**6
    assert statistics.holm([0.01, None, 0.04, 0.03]) == pytest.approx([0.04, None, 0.09, 0.09])


def test_ties_give_no_number():
    tied = np.tile([[0.1], [0.7], [9.3]], (1, 3))
    assert statistics.friedman(tied) is statistics.wilcoxon(*tied.T[:2]) is None
    for matrix in tied, tied + np.array([0, 0.1, 0.2]), tied * 0:
        assert statistics.anova(matrix) is None
        assert [found.p for found in statistics.dunnett(matrix[:, 0], matrix[:, 1:])] == [None] * 2
