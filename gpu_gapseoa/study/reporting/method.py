"""What was run, in enough detail for a paper's section on method."""

from collections import defaultdict
from itertools import groupby

from ..design import BUDGET, LISTED, PROBLEM, RESULTS_FILE, TIMED, USERS_CODE
from .caveats import flags
from .findings import Findings
from .tables import ReportTable

KEYS = ("parameters",)


def lines(findings: Findings) -> list[str]:
    """The objective, the budget, the seeds and the platforms, a sentence each."""
    ran_here = [e for e in findings.entrants.values() if e.origin != RESULTS_FILE]
    seeds = {run.seed for entrant in ran_here for runs in entrant.runs.values() for run in runs}
    budget = [f"{name} = {value:.12g}" for name, value in findings.settings[BUDGET].items()]
    rules = dict.fromkeys(
        shop.constraint.replace("none", "unlimited buffers") for shop in findings.shops
    )
    labels = " and ".join(part.label for part in findings.objective.parts)
    found = [
        f"Objective: {labels}. Between machines: {', '.join(rules)}.",
        f"Budget: {', '.join(budget) or 'the default of each algorithm'}.",
        f"Seeds: {_ranges(sorted(seeds))}.",
    ]
    if findings.timed:
        on_cpu = findings.settings[TIMED]["backend"] == "cpu"
        had = "was meant to have" if any(flags(findings)) else "had"
        found.append(f"Each timed run {had} {'one core' if on_cpu else 'one CUDA device'}.")
        found += flags(findings)
    for algorithm, own in findings.settings.items():
        if algorithm != PROBLEM and all(
            e.algorithm != algorithm for e in findings.entrants.values()
        ):
            continue
        if USERS_CODE in own:
            found.append(
                f"{'The objective' if algorithm == PROBLEM else algorithm}: "
                f"your own Python, whose code has the digest {own[USERS_CODE]}."
            )
        elif RESULTS_FILE in own:
            found.append(f"{algorithm}: results from {own[RESULTS_FILE]}.")
    return found + list(findings.platforms)


def parameters(findings: Findings) -> ReportTable:
    """The values that the runs themselves recorded, defaults included."""
    used: dict[tuple[str, str], set[float | str]] = defaultdict(set)
    for entrant in findings.entrants.values():
        for name, values in entrant.params.items():
            used[entrant.algorithm, name] |= values
    columns = dict.fromkeys(("algorithm", "parameter", "value", "set by"), "s")
    table = ReportTable("parameters", "Parameters", columns)
    for (algorithm, name), values in used.items():
        given = findings.settings[algorithm].get(name)
        shown = [str(v) if isinstance(v, str | bool) else f"{v:.12g}" for v in sorted(values)]
        source = "default" if given is None else "grid" if given == LISTED else "given"
        if source == "default" and len(values) > 1:
            shown, source = [f"{shown[0]} to {shown[-1]}"], "default, by instance"
        table.rows.append([algorithm, name, ", ".join(shown), source])
    return table


def _ranges(numbers: list[int]) -> str:
    runs = (list(run) for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    return ", ".join(f"{run[0][1]}" + f"-{run[-1][1]}" * (len(run) > 1) for run in runs)
