"""What a reader must know before trusting a report's tables."""

from collections.abc import Iterator

from ...search import algorithm_named
from ..design import BUDGET, RESULTS_FILE, unequal_budgets
from ..hypervolume import CORNER
from .findings import UNCHECKED, Findings

_FLAGS = {
    "shared": "got much less CPU time than wall time, so other work shared their cores",
    "cores": "used more than one core",
    "late": "went well past the time limit",
    "stuck": "ran out of time before they finished one generation",
}


def caveats(findings: Findings) -> list[str]:
    """All that a reader must know before trusting the report, a sentence each."""
    return [*_of_fairness(findings), *_of_references(findings), *_of_runs(findings)]


def listed(names: list[str], most: int = 8) -> str:
    """The first few, and how many more there are."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def flags(findings: Findings) -> Iterator[str]:
    """The caveats about runs that did not get the budget that the others got."""
    entrants = findings.entrants.values()
    for flag, what in _FLAGS.items():
        if counts := [f"{e.flagged[flag]} of {e.name}" for e in entrants if e.flagged[flag]]:
            yield f"Some runs {what}: {listed(counts)}."


def _of_fairness(findings: Findings) -> Iterator[str]:
    entrants = findings.entrants.values()
    ran_here = dict.fromkeys(e.algorithm for e in entrants if e.origin != RESULTS_FILE)
    if not findings.settings[BUDGET].keys() - {"target"} and (note := unequal_budgets(ran_here)):
        yield note
    elif not findings.timed:
        yield (
            "The budget is in generations, whose cost differs between algorithms. Seeds ran in "
            "batches, and a run's seconds are its share of its batch's."
        )
    if findings.timed and len(findings.platforms) > 1:
        yield "These timed runs come from different hardware or versions, listed below."
    yield from flags(findings)
    if outside := [e.name for e in entrants if e.origin == RESULTS_FILE]:
        yield f"Read from a file, so on a budget and hardware of their own: {listed(outside)}."
    if any(name.endswith(UNCHECKED) for name in findings.names):
        yield "“Unchecked” marks results that came without an order, which could not be evaluated."


def _of_references(findings: Findings) -> Iterator[str]:
    if findings.objective.is_several:
        yield (
            "A gap is the percentage by which a run's hypervolume falls short of that of all runs' "
            "points together. On each instance, each objective is scaled from 0 at its best to 1 "
            f"at its worst value in any front of this report, and measured up to {CORNER}. So the "
            "figures change when runs are added or left out, and do not compare between reports."
        )
        return
    own, unchecked, beaten = [], [], []
    for shop in findings.solved:
        if (published := shop.published(findings.objective)) is None:
            own.append(shop.name)
            continue
        if not published.checked:
            unchecked.append(shop.name)
        if any(run.checked and run.value < published.best_known for run in findings.all_runs(shop)):
            beaten.append(shop.name)
    for names, what in (
        (own, "No best-known value, so the reference is this sweep's best"),
        (unchecked, "The best-known value is published but unchecked"),
        (beaten, "A run beats the best-known value"),
    ):
        if names:
            yield f"{what}: {listed(names)}."
    if findings.by_index:
        yield (
            "Some references are 0, so every gap here is a relative deviation index: "
            "0 at the reference, and 100 at the instance's worst run in this sweep."
        )


def _of_runs(findings: Findings) -> Iterator[str]:
    ours = [entrant for entrant in findings.entrants.values() if entrant.origin is None]
    for one in ours:
        versions = {other.version for other in ours if other.algorithm == one.algorithm}
        if versions != {algorithm_named(one.algorithm).VERSION}:
            yield f"“{one.name}” is version {one.version} of {one.algorithm}, from {one.release}."
    ran_here = [e for e in findings.entrants.values() if e.origin != RESULTS_FILE]
    seeds = [run.seed for entrant in ran_here for runs in entrant.runs.values() for run in runs]
    expected = len(set(seeds)) * len(findings.shops) * (len(ran_here) + len(findings.unfinished))
    if missing := expected - len(seeds):
        yield (
            f"{missing} of {expected} runs are missing, so rows may rest on different seeds. "
            "The tests use only the seeds that every algorithm has finished on an instance."
        )
    if findings.unfinished:
        yield f"No run has finished, so they are left out: {listed(findings.unfinished)}."
    if (paired := len(findings.paired[0])) < len(findings.solved):
        yield (
            f"The ranking and the tests rest on the {paired} of {len(findings.solved)} instances "
            "that every algorithm has a result for."
        )
    if findings.failures:
        yield f"{findings.failures} runs failed. The same sweep again will retry them."
    if len(set(seeds)) == 1:
        yield "There is only one seed, so nothing here shows how runs vary."
