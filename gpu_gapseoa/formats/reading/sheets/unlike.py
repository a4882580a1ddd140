"""Stages of unlike machines: a column for each machine, under a row of their stages."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ..cells.cell import Kind, quoted, whole_number
from ..draft import Draft
from ..headings import core_of, meaning_of, words
from ..request import Source
from ..tables.table import Column, Table, filled_in
from .doubts import names_of

# Each stage's name, and its machines.
Stages = list[tuple[str, list[Column]]]


def stages_of(table: Table, machines: list[Column], source: Source) -> Stages | None:
    """None where each job visits every one of the machines."""
    if source.layout == "stages" and source.parallel and not any(one.above for one in machines):
        return _by_counts(machines, source)
    has_a_row = all("machine" in one.extras for one in machines)
    labels = [one.above or one.heading for one in machines]
    if has_a_row:
        labels = filled_in([one.extras["machine"].texts[0] for one in machines])
    pairs = groupby(zip(labels, machines, strict=True), lambda pair: pair[0])
    stages = [(name, [machine for _, machine in own]) for name, own in pairs]
    is_told = source.layout == "stages"
    if not is_told and (
        source.machines or (not any(one.above for one in machines) and not has_a_row)
    ):
        return None
    if len(set(labels)) == len(machines) or (len(stages) == 1 and not (is_told or has_a_row)):
        if is_told:
            raise source.error(
                "--layout stages needs a row of stages, or their counts in --parallel."
            )
        return None
    if len(set(labels)) < len(stages):
        raise source.error("the machines of a stage must stand side by side.", table.sheet.place)
    is_sure = is_told or has_a_row or meaning_of(table.columns[0].above).role == "machine"
    # A heading that stands twice has got its stage's name before it.
    routes = {tuple(one.heading.removeprefix(name).strip() for one in own) for name, own in stages}
    if not (is_sure or len(routes) > 1 or _are_named_alike(routes.pop())):
        problem = (
            f"{' and '.join(quoted(name) for name, _ in stages[:3])} stand over the same headings. "
            "They may be stages, or factories. For factories, which must be alike, keep the "
            f"columns of one, and give --factories {len(stages)}."
        )
        raise source.error(problem, table.sheet.place, ({"layout": "stages"},))
    if not (is_sure or all(map(_are_one_stage, stages))):
        name, own = next(stage for stage in stages if not _are_one_stage(stage))
        problem = (
            f"{quoted(name)} stands over {' and '.join(quoted(one.heading) for one in own[:3])}. "
            "A job may take one of these parallel machines, or visit them all."
        )
        raise source.error(
            problem, table.sheet.place, ({"layout": "stages"}, {"machines": names_of(machines)})
        )
    return [(f"Stage {name}" if name.isdecimal() else name, own) for name, own in stages]


def _by_counts(machines: list[Column], source: Source) -> Stages:
    counts, left = [whole_number(count) or 0 for count in source.parallel], iter(machines)
    if sum(counts) != len(machines):
        raise source.error(
            f"--parallel counts {sum(counts)} machines, and there are {len(machines)}."
        )
    return [(f"M{at}", [next(left) for _ in range(count)]) for at, count in enumerate(counts, 1)]


def _are_one_stage(stage: tuple[str, list[Column]]) -> bool:
    """As against steps of one department: they are named alike, or some lack a job."""
    own = stage[1]
    is_alike = _are_named_alike([one.heading for one in own])
    return is_alike or any(one.kinds[Kind.BLANK] for one in own)


def _are_named_alike(headings: Sequence[str]) -> bool:
    shared = set.intersection(*({*words(core_of(one))} for one in headings))
    return len(headings) == 1 or bool(shared)


def fold(draft: Draft, stages: Stages, source: Source) -> None:
    """Turns a draft with a column for each machine, and `inf` for a blank, into one of stages."""
    times, counts = draft.times, [len(own) for _, own in stages]
    firsts = np.cumsum([0, *counts[:-1]])
    for (name, own), first in zip(stages, firsts, strict=True):
        block = times[:, first : first + len(own)]
        has_work = ((block > 0) & np.isfinite(block)).any(axis=1)
        for job, machine in (
            np.argwhere((block == 0) & has_work[:, None])[:1] if draft.zeros_skip else ()
        ):
            problem = "this 0 may mean that the machine cannot do the job. If so, leave it blank."
            raise source.error(problem, own[machine].place_of(job))
        if (is_idle := np.isinf(block).all(axis=1)).any() and source.zeros != "skip":
            problem = (
                f"no machine of {quoted(name)} has a time for this job. If it skips them, write 0."
            )
            raise source.error(problem, own[0].place_of(int(is_idle.argmax())))
        block[is_idle] = 0
    if draft.details.pop("parallel", None):
        raise source.error("each unlike machine has a column, so there can be no row of counts.")
    draft.details |= {"machine_times": times, "parallel": counts}
    if draft.machine_names:
        draft.details["parallel_names"] = draft.machine_names
        draft.machine_names = [name for name, _ in stages]
    draft.times = np.minimum.reduceat(times, firsts, axis=1)
    draft.setups = {
        stage: _shared(draft.setups, range(first, first + counts[stage]), stages[stage][0], source)
        for stage, first in enumerate(firsts if draft.setups else ())
    }
    draft.layout += f", in {len(stages)} stages of unlike machines"


def _shared(
    setups: dict[int, np.ndarray], machines: range, stage: str, source: Source
) -> np.ndarray:
    none = np.zeros_like(next(iter(setups.values())))
    first, *others = (setups.get(machine, none) for machine in machines)
    if any((other != first).any() for other in others):
        raise source.error(
            f"the machines of {quoted(stage)} differ in their setups, which they cannot."
        )
    return first
