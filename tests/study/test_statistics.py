"""The tests give the paper's figures and SciPy's, and no number where there is none."""

import importlib.util
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from gpu_gapseoa.study.reporting import dunnett, significance, statistics
from gpu_gapseoa.study.selection import paper_tables

from helpers import need


def test_table_8_of_the_paper():
    rows = [row for row in paper_tables() if row["table"] == "4"]
    table = np.array(
        [[int(r[name]) for name in ("GA-PSeOA", "NEH", "SGA", "NEH-NGA")] for r in rows]
    )
    differences, half_widths, p = zip(
        *dunnett.dunnett(table[:, 0], table[:, 1:], 5, dunnett.papers_tail), strict=True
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
    one = dunnett.papers_tail(t, 1, degrees)
    assert one == pytest.approx(2 * stats.t.sf(t, degrees), rel=1e-4)
    law = stats.multivariate_t(shape=0.5 + 0.5 * np.eye(3), df=degrees, seed=0)
    inside = law.cdf([t] * 3, lower_limit=[-t] * 3, maxpts=100_000)
    assert dunnett.papers_tail(t, 3, degrees) == pytest.approx(1 - inside, abs=1e-3)


def test_anova():
    matrix = np.random.default_rng(0).normal([0, 0.5, 0.7], 1, (12, 3))
    assert statistics.anova(matrix[:, :2]).p == pytest.approx(stats.ttest_rel(*matrix.T[:2]).pvalue)
    contrasts = matrix @ np.array([[1, -1, 0] / np.sqrt(2), [1, 1, -2] / np.sqrt(6)]).T
    variances = np.linalg.eigvalsh(np.cov(contrasts.T))
    found = statistics.anova(matrix, statistics.GREENHOUSE_GEISSER)
    assert found.f == pytest.approx(12 * (contrasts.mean(axis=0) ** 2).sum() / variances.sum())
    assert found.degrees[0] == pytest.approx(variances.sum() ** 2 / (variances**2).sum())


def test_anova_of_many_equal_algorithms_errs_at_its_level():
    sweeps = np.random.default_rng(3).normal(size=(2000, 30, 18))
    rate = np.mean([statistics.anova(gaps).p < 0.05 for gaps in sweeps])
    assert rate == pytest.approx(0.05, abs=3 * np.sqrt(0.05 * 0.95 / len(sweeps)))


@pytest.mark.parametrize("instances", [2, 3])
def test_anova_of_the_fewest_instances(instances):
    found = statistics.anova(np.eye(instances, 5) + np.arange(5))
    assert 1 <= round(found.degrees[0], 9) <= 4
    assert 0 < found.p < 1


def test_rank_tests():
    assert statistics.friedman(np.tile([1, 2, 3], (3, 1)))[:2] == pytest.approx((6, 1 / 36))
    matrix = np.random.default_rng(0).normal([0, 0.5, 0.7], 1, (20, 3))
    assert statistics.friedman(matrix)[:2] == tuple(stats.friedmanchisquare(*matrix.T))
    assert statistics.wilcoxon(np.arange(7.0), np.zeros(7)) == 2 / 2**6
    assert statistics.holm([0.01, None, 0.04, 0.03]) == pytest.approx([0.04, None, 0.09, 0.09])


def test_ties_give_no_number():
    tied = np.tile([[0.1], [0.7], [9.3]], (1, 3))
    assert statistics.friedman(tied) is statistics.wilcoxon(*tied.T[:2]) is None
    for matrix in tied, tied + np.array([0, 0.1, 0.2]), tied * 0:
        assert statistics.anova(matrix) is None
        assert [found.p for found in dunnett.dunnett(matrix[:, 0], matrix[:, 1:])] == [None] * 2


def test_a_p_value_at_its_floor_is_no_equality():
    clean_sweep = np.tile([1.0, 2, 3, 4], (12, 1))
    assert "p ≤ 0.0001" in significance.friedman_table(list("abcd"), clean_sweep).notes[0]
    assert (
        "p = 0.0417 by all" in significance.friedman_table(list("abcd"), clean_sweep[:2]).notes[0]
    )


@pytest.mark.parametrize(("algorithms", "fewest"), [(2, 6), (3, 7), (5, 9), (18, 13)])
def test_wilcoxon_says_how_many_instances_it_needs(algorithms, fewest):
    gaps = np.outer(np.arange(1.0, fewest + 1), np.arange(algorithms))
    names = list(map(str, range(algorithms)))
    few, enough = (significance.wilcoxon_table(names, gaps[:n]) for n in (fewest - 1, fewest))
    assert {row[-1] for row in few.rows} == {f"too few instances differ to tell; needs {fewest}"}
    assert f"at least {fewest} instances" in few.notes[-1]
    assert all(row[-1].endswith("is better") for row in enough.rows)


@pytest.mark.parametrize(("instances", "algorithms"), [(4, 3), (6, 9), (10, 18), (60, 5)])
def test_dunnetts_family_wise_error_is_5_percent(instances, algorithms):
    trials = np.random.default_rng(1).normal(size=(count := 20_000, instances, algorithms))
    t = stats.ttest_1samp(trials[..., :1] - trials[..., 1:], 0, axis=1).statistic
    first = trials[0, :, 0], trials[0, :, 1:]
    critical = dunnett.dunnett(*first)[0].half_width / stats.sem(first[0] - first[1][:, 0])
    assert dunnett.simulated_tail(critical, algorithms - 1, instances - 1) == pytest.approx(
        0.05, abs=1e-4
    )
    errors = (np.abs(t).max(axis=1) > critical).mean()
    assert errors == pytest.approx(0.05, abs=3 * np.sqrt(0.05 * 0.95 / count))


@pytest.mark.slow
def test_no_test_errs_in_more_than_5_percent_of_families():
    """benchmarks/error_rates.py has the rates for more designs."""
    names, count = list("abcd"), 600
    errors = np.zeros(5)
    for gaps in np.random.default_rng(2).gamma(2, size=(count, 20, 4)):
        tables = significance.nemenyi_table, significance.wilcoxon_table
        found = [table(names, gaps) for table in tables] + [
            significance.dunnett_table(names, gaps, "a")
        ]
        errors[:3] += [any("better" in row[-1] for row in table.rows) for table in found]
        errors[3:] += statistics.anova(gaps).p < 0.05, statistics.friedman(gaps).p < 0.05
    assert errors / count == pytest.approx([0.05] * 5, abs=3 * np.sqrt(0.05 * 0.95 / count))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_ranks_and_post_hoc_tests_agree_with_scikit_posthocs(seed):
    need(importlib.util.find_spec("scikit_posthocs"), "the checks extra is not installed")
    import pandas as pd
    import scikit_posthocs as posthocs

    names = list("abcde")
    gaps = np.random.default_rng(seed).normal([0, 0.3, 0.6, 1, 1.1], 1, (16 + 20 * seed, 5))
    gaps = np.round(gaps * 8) / 8  # With ties.
    frame, pairs = pd.DataFrame(gaps, columns=names), list(combinations(names, 2))
    assert statistics.mean_ranks(gaps) == pytest.approx(frame.rank(axis=1).mean().to_numpy())
    theirs = posthocs.posthoc_nemenyi_friedman(frame)
    ours = [row[2] for row in significance.nemenyi_table(names, gaps).rows]
    assert ours == pytest.approx([theirs.loc[pair] for pair in pairs], abs=1e-6)
    theirs = posthocs.posthoc_wilcoxon(frame.melt(), "value", "variable", p_adjust="holm")
    ours = [row[5] for row in significance.wilcoxon_table(names, gaps).rows]
    assert ours == pytest.approx([theirs.loc[pair] for pair in pairs])
