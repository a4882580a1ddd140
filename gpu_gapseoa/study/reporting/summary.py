"""The descriptive tables of a report."""

from statistics import fmean, median, stdev

import numpy as np

from ...dynamic import Cell
from ...problem.instance import Instance
from . import statistics
from .findings import Findings
from .tables import ReportTable

KEYS = "ranking", "deviation", "by-class", "by-instance"
# With more algorithms than this, they get a row each, and a figure shows only the best.
MOST_SIDE_BY_SIDE = 6
_GAPS = {"best gap %": ".3f", "mean gap %": ".3f"}
_TO_BEST = {"hits": "d", "seconds to best": ".3f", "generations to best": ".0f"}
_EXPLANATION = (
    "The deviation is that of a sample, and needs two runs. A hit is a run that reaches the "
    "reference. Seconds and generations to best are medians of each run's last improvement."
)


def ranking(findings: Findings) -> ReportTable | None:
    """Over the instances that all have run."""
    (shops, means), gaps = findings.paired, findings.paired_gaps
    if not shops:
        return None
    columns = {"algorithm": "s", "mean gap %": ".3f", "95% from": ".3f", "95% to": ".3f"}
    columns |= {"mean rank": ".2f", "best on": "d"}
    over = f"{len(shops)} instances" if len(shops) > 1 else f"the runs on {shops[0].name}"
    note = f"Means and Student's intervals over {over}. “Best on” counts instances, ties included."
    table, ranks = (
        ReportTable("ranking", "Ranking", columns, notes=[note]),
        statistics.mean_ranks(means),
    )
    for name in findings.ranked:
        at = findings.names.index(name)
        sample = gaps[:, at] if len(shops) > 1 else np.array(findings.gaps(shops[0], name))
        mean, reach = float(sample.mean()), statistics.confidence_reach(sample)
        interval = (None, None) if reach is None else (mean - reach, mean + reach)
        best_on = int((means[:, at] == means.min(axis=1)).sum())
        table.rows.append([name, mean, *interval, float(ranks[at]), best_on])
    return table


def deviation(findings: Findings) -> ReportTable:
    """The field's usual table. A mean over other instances would not compare, so it is blank."""

    def mean_gap(shops: list[Instance], name: str) -> float | None:
        gaps = [findings.gaps(shop, name) for shop in shops]
        return fmean(map(fmean, gaps)) if all(gaps) else None

    classes, turned = _classes_and_all(findings), len(findings.names) > MOST_SIDE_BY_SIDE
    names = findings.ranked if turned else findings.names
    grid: list[list[Cell]] = [[mean_gap(shops, n) for n in names] for shops in classes.values()]
    bold = set()
    for line, means in enumerate(grid):
        shown = {at: round(mean, 3) for at, mean in enumerate(means) if mean is not None}
        best = [at for at, mean in shown.items() if mean == min(shown.values())]
        bold |= {(at, line + 1) if turned else (line, at + 1) for at in best}
    corner, sides, tops = "jobs x machines", list(classes), names
    if turned:
        corner, sides, tops, grid = (
            "algorithm",
            names,
            sides,
            list(map(list, zip(*grid, strict=True))),
        )
    rows = [[side, *means] for side, means in zip(sides, grid, strict=True)]
    columns = {corner: "s"} | dict.fromkeys(tops, ".3f")
    note = "The mean gap in % of all runs, with the best of each class in bold."
    return ReportTable("deviation", "Mean relative deviation by class", columns, rows, [note], bold)


def by_instance(findings: Findings) -> ReportTable:
    """A row for each instance and algorithm."""
    if findings.objective.is_several:
        return _fronts_by_instance(findings)
    columns = {"instance": "s", "algorithm": "s", "runs": "d", "reference": ".12g", "best": ".12g"}
    is_small = any(0 < abs(value) < 1 for value in findings.references.values())
    columns |= {
        "mean": (form := ".4g" if is_small else ".2f"),
        "deviation": form,
        **_GAPS,
        **_TO_BEST,
    }
    table = ReportTable("by-instance", "By instance", columns, notes=[_EXPLANATION])
    for shop in findings.solved:
        for name in findings.names:
            if found := [run.value for run in findings.runs(shop, name)]:
                gaps, spread = findings.gaps(shop, name), stdev(found) if len(found) > 1 else None
                row = [shop.name, name, len(found), findings.references[shop.name], min(found)]
                row += [fmean(found), spread, min(gaps), fmean(gaps)]
                table.rows.append(row + _to_best(findings, [shop], name))
    return table


def _fronts_by_instance(findings: Findings) -> ReportTable:
    columns = {"instance": "s", "algorithm": "s", "runs": "d", "mean points": ".1f"}
    columns |= dict.fromkeys(("joint", "best", "mean", "deviation"), ".4f") | _GAPS
    columns |= {f"least {part.label}": ".12g" for part in findings.objective.parts}
    note = (
        "Joint, best, mean and deviation are of hypervolumes. The joint one is that of the points "
        "of all runs together. The deviation is that of a sample, and needs two runs."
    )
    table = ReportTable("by-instance", "Hypervolumes by instance", columns, notes=[note])
    for shop in findings.solved:
        for name in findings.names:
            if runs := findings.runs(shop, name):
                volumes, gaps = [-run.value for run in runs], findings.gaps(shop, name)
                row = [shop.name, name, len(runs), fmean(len(run.front) for run in runs)]
                row += [-findings.references[shop.name], max(volumes), fmean(volumes)]
                row += [stdev(volumes) if len(runs) > 1 else None, min(gaps), fmean(gaps)]
                table.rows.append(row + np.vstack([run.front for run in runs]).min(axis=0).tolist())
    return table


def by_class(findings: Findings) -> ReportTable:
    """A row for each size of shop and algorithm."""
    columns = {"class": "s", "algorithm": "s", "instances": "d", "runs": "d"}
    columns |= {**_GAPS, "deviation %": ".3f"}
    columns |= {} if findings.objective.is_several else _TO_BEST
    note = "Gaps and deviations are worked out for each instance, and then averaged."
    table = ReportTable("by-class", "By class", columns, notes=[note])
    for size, members in _classes_and_all(findings).items():
        for name in findings.names:
            if shops := [shop for shop in members if findings.runs(shop, name)]:
                gaps = [findings.gaps(shop, name) for shop in shops]
                spread = fmean(map(stdev, gaps)) if min(map(len, gaps)) > 1 else None
                row = [size, name, len(shops), sum(map(len, gaps))]
                row += [fmean(map(min, gaps)), fmean(map(fmean, gaps)), spread]
                table.rows.append((row + _to_best(findings, shops, name))[: len(columns)])
    return table


def _classes_and_all(findings: Findings) -> dict[str, list[Instance]]:
    classes = findings.classes()
    return classes | {"all": findings.solved} if len(classes) > 1 else classes


def _to_best(findings: Findings, shops: list[Instance], name: str) -> list[Cell]:
    runs = [(shop, run) for shop in shops for run in findings.runs(shop, name)]
    hits = sum(run.value <= findings.references[shop.name] for shop, run in runs)
    seconds = [float(run.history[-1, 1]) for _, run in runs if run.seconds is not None]
    generations = float(median(run.history[-1, 0] for _, run in runs))
    foreign = findings.entrants[name].origin
    return [hits, median(seconds) if seconds else None, None if foreign else generations]
