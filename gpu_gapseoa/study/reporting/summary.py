"""The descriptive tables of a report."""

from statistics import fmean, median, stdev

from ...problem.instance import Instance
from ...search import algorithm_named
from .findings import Findings
from .tables import Table

_GAPS = {"best gap %": ".3f", "mean gap %": ".3f"}
_TO_BEST = {"hits": "d", "seconds to best": ".3f", "generations to best": ".0f"}
_EXPLANATION = (
    "The deviation is that of a sample, and needs two runs. A hit is a run that reaches the "
    "reference. Seconds and generations to best are medians of each run's last improvement."
)


def by_instance(findings: Findings) -> Table:
    columns = {"instance": "s", "algorithm": "s", "runs": "d", "reference": ".12g", "best": ".12g"}
    columns |= {"mean": ".2f", "deviation": ".2f", **_GAPS, **_TO_BEST}
    table = Table("by-instance", "By instance", columns, notes=[_EXPLANATION])
    for shop in findings.solved:
        for name in findings.names:
            if found := [run.makespan for run in findings.runs[shop.name, name]]:
                gaps, spread = findings.gaps(shop, name), stdev(found) if len(found) > 1 else None
                row = [shop.name, name, len(found), findings.reference(shop), min(found)]
                row += [fmean(found), spread, min(gaps), fmean(gaps)]
                table.rows.append(row + _to_best(findings, [shop], name))
    return table


def by_class(findings: Findings) -> Table:
    columns = {"class": "s", "algorithm": "s", "instances": "d", "runs": "d"}
    columns |= {**_GAPS, "deviation %": ".3f", **_TO_BEST}
    note = "Gaps and deviations are worked out for each instance, and then averaged."
    table = Table("by-class", "By class", columns, notes=[note])
    classes = findings.classes()
    for size, members in (
        classes | {"all": findings.solved} if len(classes) > 1 else classes
    ).items():
        for name in findings.names:
            if shops := [shop for shop in members if findings.runs[shop.name, name]]:
                gaps = [findings.gaps(shop, name) for shop in shops]
                spread = fmean(map(stdev, gaps)) if min(map(len, gaps)) > 1 else None
                row = [size, name, len(shops), sum(map(len, gaps))]
                row += [fmean(map(min, gaps)), fmean(map(fmean, gaps)), spread]
                table.rows.append(row + _to_best(findings, shops, name))
    return table


def caveats(findings: Findings) -> list[str]:
    """What a reader must know before trusting the tables."""
    notes, shops = [], findings.solved
    if own := [shop.name for shop in shops if shop.best_known is None]:
        notes.append(f"No best-known value, so the reference is this sweep's best: {listed(own)}.")
    if unchecked := [
        shop.name for shop in shops if shop.catalog_entry and not shop.catalog_entry.checked
    ]:
        notes.append(f"The best-known value is published but unchecked: {listed(unchecked)}.")
    if beaten := [s.name for s in shops if findings.best[s.name][0] < (s.best_known or 0)]:
        notes.append(f"A run beats the best-known value: {listed(beaten)}.")
    for name, (algorithm, version, release) in findings.makers.items():
        versions = {other[1] for other in findings.makers.values() if other[0] == algorithm}
        if versions != {algorithm_named(algorithm).VERSION}:
            notes.append(f"“{name}” is version {version} of {algorithm}, from {release}.")
    seeds = {run.seed for runs in findings.runs.values() for run in runs}
    expected = len(seeds) * len(findings.shops) * len(findings.names)
    if missing := expected - sum(map(len, findings.runs.values())):
        notes.append(
            f"{missing} of {expected} runs are missing, so rows may rest on different seeds. "
            "The tests use only the seeds that every algorithm has finished on an instance."
        )
    if findings.failures:
        notes.append(f"{findings.failures} runs failed. The same sweep again will retry them.")
    if len(seeds) == 1:
        notes.append("There is only one seed, so nothing here shows how runs vary.")
    if not findings.timed:
        notes.append(
            "The budget is in generations, whose cost differs between algorithms. Seeds ran in "
            "batches, and a run's seconds are its share of its batch's."
        )
    elif len(findings.platforms) > 1:
        notes.append("These timed runs come from different hardware or versions, listed below.")
    return notes


def listed(names: list[str], most: int = 8) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def _to_best(findings: Findings, shops: list[Instance], name: str) -> list[float]:
    runs = [(shop, run) for shop in shops for run in findings.runs[shop.name, name]]
    hits = sum(run.makespan <= findings.reference(shop) for shop, run in runs)
    return [hits, *(float(median(run.history[-1, at] for _, run in runs)) for at in (1, 0))]
