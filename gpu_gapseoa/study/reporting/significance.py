"""The statistical tables of a report. What cannot be tested is said in words."""

from itertools import combinations

import numpy as np

from ...dynamic import Cell
from . import statistics
from .dunnett import dunnett, papers_tail
from .findings import Findings
from .statistics import LEVEL
from .tables import ReportTable

KEYS = "friedman", "nemenyi", "wilcoxon", "dunnett-gaps", "dunnett"
_INTERVAL = {"comparison": "s", "mean difference": ".3f", "95% from": ".3f", "95% to": ".3f"}


def obstacle(findings: Findings) -> str | None:
    """Why no test can be made, if that is so."""
    shops, _ = findings.paired
    if len(findings.names) < 2:
        return "There is only one algorithm, so there is nothing to test."
    if len(shops) < 2:
        return (
            "The tests pair algorithms by instance, and need at least two instances on which all "
            f"have finished a common seed. There are {len(shops)}."
        )
    return None


def tests(findings: Findings, control: str, all_pairs: bool = True) -> list[ReportTable]:
    """On ranks and gaps, so that every instance counts alike."""
    names, (_, means), gaps = findings.names, findings.paired, findings.paired_gaps
    return [
        friedman_table(names, means),
        *([nemenyi_table(names, means)] if len(names) > 2 else []),
        wilcoxon_table(names, gaps, None if all_pairs else control),
        dunnett_table(names, gaps, control),
    ]


def friedman_table(names: list[str], means: np.ndarray) -> ReportTable:
    """Whether the algorithms' ranks differ at all."""
    rows = [list(pair) for pair in zip(names, statistics.mean_ranks(means).tolist(), strict=True)]
    if found := statistics.friedman(means):
        p = f"p ≤ {found.p:.4f}, the least that can be shown" if found.at_floor else _p(found.p)
        note = f"Friedman's statistic is {found.statistic:.3f}, {p} by {found.method}."
    elif len(names) < 3:
        note = "Friedman's test needs at least three algorithms."
    else:
        note = "All algorithms are tied on every instance, so there is no test."
    columns = {"algorithm": "s", "mean rank": ".2f"}
    return ReportTable("friedman", "Friedman's test", columns, rows, [note])


def nemenyi_table(names: list[str], means: np.ndarray) -> ReportTable:
    """Which pairs differ in their mean ranks."""
    ranks, critical = statistics.mean_ranks(means), statistics.critical_difference(*means.shape)
    note = f"All pairs of mean ranks. The critical difference is {critical:.2f}."
    columns = {"comparison": "s", "rank difference": ".2f", "adjusted p": "p", "verdict": "s"}
    table = ReportTable("nemenyi", "Nemenyi's comparisons", columns, notes=[note])
    fewest = int(len(means) * (critical / (len(names) - 1)) ** 2) + 1
    for one, other in combinations(range(len(names)), 2):
        difference = float(ranks[one] - ranks[other])
        p = statistics.nemenyi(difference, *means.shape)
        verdict = _verdict(p, names[one if difference < 0 else other])
        if len(means) < fewest:
            verdict = f"too few instances to tell; needs {fewest}"
        table.rows.append([f"{names[one]} vs {names[other]}", difference, p, verdict])
    return table


def wilcoxon_table(names: list[str], gaps: np.ndarray, control: str | None = None) -> ReportTable:
    """Which pairs differ in their gaps, with Holm's correction."""
    columns = {"comparison": "s", "wins": "d", "ties": "d", "losses": "d", "p": "p"}
    columns |= {"Holm's p": "p", "verdict": "s"}
    over = "all pairs" if control is None else f"the pairs with {control}"
    note = f"Two-sided signed-rank tests of the mean gaps, with Holm's correction over {over}."
    table = ReportTable("wilcoxon", "Wilcoxon's tests", columns, notes=[note])
    pairs = list(combinations(range(len(names)), 2))
    if control is not None:
        pairs = [(names.index(control), at) for at, name in enumerate(names) if name != control]
    fewest = statistics.fewest_for_wilcoxon(len(pairs))
    if len(gaps) < fewest:
        table.notes.append(
            f"With {len(gaps)} instances, not even an algorithm that wins on all of them could be "
            f"significant here. That takes at least {fewest} instances."
        )
    raw = [statistics.wilcoxon(gaps[:, one], gaps[:, other]) for one, other in pairs]
    for at, ((one, other), adjusted) in enumerate(zip(pairs, statistics.holm(raw), strict=True)):
        differences = np.round(gaps[:, one] - gaps[:, other], 10)
        wins, losses = int((differences < 0).sum()), int((differences > 0).sum())
        at_best = statistics.holm([*raw[:at], 2 / 2 ** (wins + losses), *raw[at + 1 :]])[at]
        if not wins + losses:
            verdict = "tied everywhere"
        elif adjusted is None or at_best is None or at_best >= LEVEL:
            verdict = f"too few instances differ to tell; needs {fewest}"
        else:
            verdict = _verdict(
                adjusted, names[one if statistics.leans_negative(differences) else other]
            )
        counts = wins, len(gaps) - wins - losses, losses
        table.rows.append([f"{names[one]} vs {names[other]}", *counts, raw[at], adjusted, verdict])
    return table


def dunnett_table(names: list[str], gaps: np.ndarray, control: str) -> ReportTable:
    """Which algorithms differ from the control in their gaps."""
    columns = _INTERVAL | {"adjusted p": "p", "verdict": "s"}
    rows = _against(control, names, gaps, "no significant difference")
    title = "ANOVA and Dunnett's comparisons of gaps"
    notes = [_anova_note(gaps, "gaps", statistics.HUYNH_FELDT)]
    return ReportTable("dunnett-gaps", title, columns, rows, notes)


def papers_form(findings: Findings, control: str) -> ReportTable:
    """The same on raw values, as the paper has it."""
    names, (_, means) = findings.names, findings.paired
    columns = _INTERVAL | {"adjusted p": "p", "verdict": "s", "paper's p": "p"}
    rows, at = _against(control, names, means, "not shown by raw values"), names.index(control)
    papers = dunnett(means[:, at], np.delete(means, at, axis=1), tail=papers_tail)
    for row, (difference, reach, p) in zip(rows, papers, strict=True):
        if reach is not None:
            row[2:4] = difference - reach, difference + reach
        row.append(p)
    notes = [
        "The form of Table 8 of Mzili et al., for comparison with it. It uses raw values, so large "
        "instances drown the rest: draw conclusions from the tests of gaps and ranks. "
        "The intervals and the paper's p follow its method, which finds a difference too readily.",
        _anova_note(
            means, f"values of the {findings.objective.label}", statistics.GREENHOUSE_GEISSER
        ),
    ]
    return ReportTable("dunnett", "The paper's form: raw values", columns, rows, notes)


def _against(
    control: str, names: list[str], matrix: np.ndarray, otherwise: str
) -> list[list[Cell]]:
    at, rows = names.index(control), []
    results = dunnett(matrix[:, at], np.delete(matrix, at, axis=1))
    for name, (difference, reach, p) in zip(names[:at] + names[at + 1 :], results, strict=True):
        if reach is None or p is None:
            verdict = "same difference everywhere; no test" if difference else "tied everywhere"
            numbers: list[float | None] = [None, None, None]
        else:
            verdict = _verdict(p, control if difference < 0 else name, otherwise)
            numbers = [difference - reach, difference + reach, p]
        rows.append([f"{control} vs {name}", difference, *numbers, verdict])
    return rows


def _anova_note(matrix: np.ndarray, what: str, correction: str) -> str:
    if not (found := statistics.anova(matrix, correction)):
        return "The ANOVA is undefined: the differences do not vary between instances."
    degrees = ", ".join(f"{number:.2f}" for number in found.degrees)
    return (
        f"Repeated-measures ANOVA of the mean {what} on {len(matrix)} instances, with the "
        f"{correction} correction: F({degrees}) = {found.f:.3f}, {_p(found.p)}."
    )


def _p(value: float) -> str:
    return "p < 0.0001" if value < 1e-4 else f"p = {value:.4f}"


def _verdict(p: float, leader: str, otherwise: str = "no significant difference") -> str:
    return f"{leader} is better" if p < LEVEL else otherwise
