"""Checks what a real line adds to a shop: machine counts, downtime and skipped operations."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..dynamic import Unchecked
from ..errors import InputError, nearest
from .calendar import Calendar, is_moment, merged
from .checks import MAX_MACHINES, MAX_SPANS, MAX_TOTAL_TIME, real, whole
from .fields import Downtime, Report
from .problem import Problem
from .rules.base import conflict, finite
from .rules.buffers import UNLIMITED
from .rules.stages import ALIKE, SKIPS, UNLIKE, Pauses, Stages

# Gives the stage and the number of each machine that a key stands for. The text is for errors.
Finder = Callable[[Unchecked, str], list[tuple[int, int]]]
DONE, NOT_BEGUN = "done", "not begun"


def checked_parallel(given: Unchecked, stages: Sequence[str]) -> tuple[int, ...] | None:
    """How many machines each stage has."""
    if given is None:
        return None
    if isinstance(given, str | Mapping) or not hasattr(given, "__len__"):
        raise InputError(f"parallel must list how many machines each stage has, not {given!r}.")
    if len(given) != len(stages):
        raise InputError(f"There are {len(given)} counts of machines for {len(stages)} stages.")
    numbers = (int(n) if isinstance(n, float) and n.is_integer() else n for n in given)
    counts = tuple(
        whole(f"The count of machines of {stage}", count, 1, MAX_MACHINES)
        for stage, count in zip(stages, numbers, strict=True)
    )
    if sum(counts) > MAX_MACHINES:
        raise InputError(f"{sum(counts):,} machines are past the limit of {MAX_MACHINES}.")
    return counts


def machine_names(stages: Sequence[str], counts: Sequence[int]) -> list[list[str]]:
    """For each stage."""
    return [
        [f"{stage} #{number}" for number in range(1, count + 1)] if count > 1 else [stage]
        for stage, count in zip(stages, counts, strict=True)
    ]


def checked_downtime(given: Unchecked, find: Finder, calendar: Calendar | None) -> Downtime | None:
    """From time 0 on, in working time. Spans that touch become one."""
    if given is None:
        return None
    if not isinstance(given, Mapping):
        raise InputError("down must map each machine to its spans, as {0: [(60, 90)]}.")
    found: Downtime = {}
    for key, spans in given.items():
        machines, checked = find(key, "downtime"), _spans(spans, key, calendar)
        for machine in machines:
            found.setdefault(machine, []).extend(checked)
    down = {
        machine: [(start, end) for start, end in merged(np.array(spans)).tolist()]
        for machine, spans in sorted(found.items())
        if spans
    }
    if (count := sum(map(len, down.values()))) > MAX_SPANS:
        raise InputError(f"{count:,} spans of downtime are past the limit of {MAX_SPANS:,}.")
    return down or None


def checked_progress(
    given: Unchecked, jobs: Sequence[str], find: Finder
) -> tuple[Report, ...] | None:
    """Each row must name one job, and any machine of the shop."""
    try:
        rows = [(str(job), machine, state) for job, machine, state in given or ()]
    except (TypeError, ValueError):
        raise InputError("progress must be rows of job, machine and state.") from None
    for job, machine, state in rows:
        if jobs.count(job) != 1:
            kind = "two jobs" if job in jobs else "no job of this shop"
            raise InputError(f"The progress of {job!r} is for {kind}.{nearest(job, jobs)}")
        if machine is not None:
            find(machine, "progress")
        if state not in (DONE, NOT_BEGUN):
            real(f'Unless it is "{DONE}" or "{NOT_BEGUN}", the progress of {job!r}', state, 0)
    return tuple(rows) or None


def without_unit(name: str) -> str:
    """`Weld` for the heading `Weld (min)`."""
    return re.sub(r"(?<=\S)\s*[(\[][^()\[\]]*[)\]]$", "", name)


def machines_named(
    key: Unchecked, stages: Sequence[str], counts: Sequence[int], what: str
) -> list[tuple[int, int]]:
    """A stage's name or index means all its machines. `Weld #2` or (1, 1) means one of them."""
    stage, machine = key if isinstance(key, tuple) and len(key) == 2 else (key, None)
    if isinstance(stage, str):
        folded, name = [one.casefold() for one in stages], stage.strip().casefold()
        if not any(name.startswith(one) for one in folded):
            folded = list(map(without_unit, folded))
        if name not in folded and (numbered := re.fullmatch(r"(.+?)[\s#._/-]+(\d{1,4})", name)):
            name, machine = numbered[1], int(numbered[2]) - 1
        if folded.count(name) != 1:
            kind = "two machines" if name in folded else "no machine of this shop"
            raise InputError(f"The {what} of {key!r} is for {kind}.{nearest(stage, stages)}")
        stage = folded.index(name)
    stage = whole("The index of a machine that is down", stage, 0, len(stages) - 1)
    if machine is not None and machine not in range(counts[stage]):
        raise InputError(f"{key!r} is down, but {stages[stage]} has {counts[stage]} machine(s).")
    return [(stage, one) for one in range(counts[stage]) if machine in (None, one)]


def _spans(
    given: Unchecked, key: Unchecked, calendar: Calendar | None
) -> list[tuple[float, float]]:
    what = f"The downtime of {key!r}"
    try:
        ends = [end for start, stop in given for end in (start, stop)]
    except (TypeError, ValueError):
        raise InputError(f"{what} must be a list of (from, to), not {given!r}.") from None
    times = [
        real(what, time, -MAX_TOTAL_TIME, MAX_TOTAL_TIME) for time in as_times(ends, what, calendar)
    ]
    spans = []
    for at in range(0, len(ends), 2):
        pair, (start, end) = ends[at : at + 2], times[at : at + 2]
        if calendar and all(map(is_moment, pair)):  # Closed hours have no length in working time.
            is_backwards = calendar.on_the_wall(pair[1]) < calendar.on_the_wall(pair[0])
        else:
            is_backwards = end < start
        if is_backwards:
            raise InputError(f"{what} ends at {pair[1]}, before it starts at {pair[0]}.")
        if end > max(start, 0):
            spans.append(tuple(int(t) if t.is_integer() else t for t in (max(start, 0.0), end)))
    return spans  # type: ignore[return-value]


def as_times(values: list[Unchecked], what: str, calendar: Calendar | None) -> list[Unchecked]:
    """Dates become working time, and anything else stays."""
    dates = list(filter(is_moment, values))
    if dates and calendar is None:
        raise InputError(
            f"{what} holds dates; give a calendar, or numbers in the unit of the times."
        )
    times = iter(calendar.to_times(dates).tolist() if calendar else ())
    return [next(times) if is_moment(value) else value for value in values]


def on_a_line(
    problem: Problem,
    counts: Sequence[int],
    skips: bool,
    down: Downtime | None,
    machine_times: np.ndarray | None,
) -> Problem:
    """The problem under the rule that these need, if they change anything."""
    skips = skips and not problem.times.all()
    has = {"Parallel machines": max(counts) > 1, "Downtime": down, "Skipped operations": skips}
    if not (additions := [name for name, present in has.items() if present]):
        return problem
    if problem.rule.name != UNLIMITED.name:
        refusal = conflict(additions[0], problem.rule.label)
        advice = " With --zeros queue, a job waits for its turn on every machine."
        raise InputError(f"{refusal}{advice * (additions == ['Skipped operations'])}")
    by_pair = problem.setups is not None and problem.setups.ndim == 3
    kind = Stages if max(counts) > 1 or (skips and by_pair) else Pauses
    unlike = {}
    if machine_times is not None and (machine_times != problem.times.repeat(counts, axis=1)).any():
        unlike["machine_times"] = finite(machine_times)
    alike = not (skips or down or unlike) and problem.setups is None and problem.release is None
    flags = SKIPS * skips + ALIKE * alike + UNLIKE * bool(unlike)

    def with_spans(until: float) -> Problem:
        spans = [
            [span for span in (down or {}).get((stage, machine), ()) if span[0] <= until]
            for stage, count in enumerate(counts)
            for machine in range(count)
        ]
        ends = np.array([end for own in spans for span in own for end in span] or np.zeros(0, int))
        rule = kind({"down": ends} | unlike, tuple(counts), tuple(map(len, spans)), flags)
        return replace(problem, rule=rule)

    # Downtime that no schedule reaches would only widen the kernels' integers.
    return with_spans(with_spans(np.inf).horizon)
