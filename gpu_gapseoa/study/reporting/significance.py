"""The statistical tables of a report. What cannot be tested is said in words."""

from itertools import combinations

import numpy as np

from . import statistics
from .findings import Findings
from .tables import Table

FEWEST_FOR_WILCOXON = 6  # With fewer, even a clean sweep has p > 0.05.


def obstacle(findings: Findings) -> str | None:
    shops, _ = findings.paired()
    if len(findings.names) < 2:
        return "There is only one algorithm, so there is nothing to test."
    if len(shops) < 2:
        return (
            "The tests pair algorithms by instance, and need at least two instances on which all "
            f"have finished a common seed. There are {len(shops)}."
        )
    return None


def tests(findings: Findings, control: str) -> list[Table]:
    shops, means = findings.paired()
    gaps = np.array([findings.gap(shop, row) for shop, row in zip(shops, means, strict=True)])
    names = findings.names
    return [_dunnett(names, means, control), _friedman(names, means), _wilcoxon(names, gaps)]


def _p(value: float) -> str:
    return "p < 0.0001" if value < 1e-4 else f"p = {value:.4f}"


def _dunnett(names: list[str], means: np.ndarray, control: str) -> Table:
    columns = {"comparison": "s", "mean difference": ".3f", "95% from": ".3f", "95% to": ".3f"}
    table = Table(
        "dunnett", "ANOVA and Dunnett's comparisons", columns | {"adjusted p": "p", "verdict": "s"}
    )
    if found := statistics.anova(means):
        table.notes.append(
            f"Repeated-measures ANOVA of mean makespans on {len(means)} instances, with the "
            "Greenhouse-Geisser correction: F({:.2f}, {:.2f}) = ".format(*found.degrees)
            + f"{found.f:.3f}, {_p(found.p)}."
        )
    else:
        table.notes.append("The ANOVA is undefined: the differences do not vary between instances.")
    at = names.index(control)
    results = statistics.dunnett(means[:, at], np.delete(means, at, axis=1))
    for name, (difference, reach, p) in zip(names[:at] + names[at + 1 :], results, strict=True):
        if reach is None or p is None:
            verdict = "same difference everywhere; no test" if difference else "tied everywhere"
            numbers: list[float | None] = [None, None, None]
        else:
            verdict = _verdict(p, control if difference < 0 else name)
            numbers = [difference - reach, difference + reach, p]
        table.rows.append([f"{control} vs {name}", difference, *numbers, verdict])
    return table


def _friedman(names: list[str], means: np.ndarray) -> Table:
    rows = [list(pair) for pair in zip(names, statistics.mean_ranks(means).tolist(), strict=True)]
    if found := statistics.friedman(means):
        method = "permutations" if len(means) < statistics.FEW_INSTANCES else "the chi-square law"
        note = f"Friedman's statistic is {found[0]:.3f}, {_p(found[1])} by {method}."
    elif len(names) < 3:
        note = "Friedman's test needs at least three algorithms."
    else:
        note = "All algorithms are tied on every instance, so there is no test."
    return Table(
        "friedman", "Friedman's test", {"algorithm": "s", "mean rank": ".2f"}, rows, [note]
    )


def _wilcoxon(names: list[str], gaps: np.ndarray) -> Table:
    columns = {"comparison": "s", "wins": "d", "ties": "d", "losses": "d", "p": "p"}
    note = "Two-sided signed-rank tests of the mean gaps, with Holm's correction over all pairs."
    table = Table(
        "wilcoxon", "Wilcoxon's tests", columns | {"Holm's p": "p", "verdict": "s"}, [], [note]
    )
    pairs = list(combinations(range(len(names)), 2))
    raw = [statistics.wilcoxon(gaps[:, one], gaps[:, other]) for one, other in pairs]
    for (one, other), p, adjusted in zip(pairs, raw, statistics.holm(raw), strict=True):
        differences = np.round(gaps[:, one] - gaps[:, other], 10)
        wins, losses = int((differences < 0).sum()), int((differences > 0).sum())
        if not wins + losses:
            verdict = "tied everywhere"
        elif adjusted is None or wins + losses < FEWEST_FOR_WILCOXON:
            verdict = "too few instances differ to tell"
        else:
            verdict = _verdict(
                adjusted, names[one if statistics.leans_negative(differences) else other]
            )
        counts = wins, len(gaps) - wins - losses, losses
        table.rows.append([f"{names[one]} vs {names[other]}", *counts, p, adjusted, verdict])
    return table


def _verdict(p: float, leader: str) -> str:
    return f"{leader} is better" if p < 0.05 else "no significant difference"
