"""Planning again: from an old plan and the time, to a shop that is under way."""

from typing import NamedTuple

import numpy as np

from ..dynamic import Unchecked
from ..errors import InputError
from ..problem.calendar import is_moment
from ..problem.checks import real
from ..problem.instance import Instance
from ..problem.line import as_times
from ..problem.objectives import Objective, Wanted, are_ours
from ..problem.order import Solution
from ..problem.past import GONE, Operation, Past
from ..problem.problem import FREE
from ..problem.remainder import can_skip
from ..problem.schedule import able_machines
from .old_plan import OldPlan
from .progress import Happened, as_reported
from .stored_order import Matched, matched, old_plan
from .surprises import as_changed, check_no_work_is_stranded, check_same_line


class Again(NamedTuple):
    """The shop as it is to be planned, and what there is of the order that it starts from."""

    shop: Instance
    match: Matched | None = None
    plan: OldPlan | None = None


def again(
    shop: Instance, initial: Unchecked, now: Unchecked, freeze: Unchecked, what: str
) -> Again:
    """A plan that was itself made at some `now` goes on from then, if no later time is given."""
    match = None if initial is None else matched(initial, shop, what)
    plan = match and old_plan(match, shop, is_needed=now is not None)
    time = _time(now, shop, plan)
    if time is None and (freeze is not None or (shop.progress and not shop.past)):
        needy = "--freeze" if freeze is not None else "A sheet of progress"
        raise InputError(f"{needy} needs --now, and the old plan in --initial.")
    if match is None:
        return Again(shop)
    order = list(match.solution.order)
    places = _pinned(shop, order)
    if plan is None or time is None:
        _check_start(shop, plan)
        return Again(shop.changed(places=places) if shop.pinned is not None else shop, match, plan)
    check_same_line(shop, plan, time)
    happened = as_reported(as_changed(_happened(plan, time), shop, plan, time), shop, plan, time)
    check_no_work_is_stranded(happened, shop, time)
    past = _past(happened, shop, plan, time)
    freeze = 0 if freeze is None else real("freeze", freeze, 0)
    frozen = {
        name
        for (name, _), one in plan.operations.items()
        if freeze and plan.to_new(one.start or 0) < time + freeze
    }
    kept = {one.job for one in past.begun} | {job for job in order if shop.job_names[job] in frozen}
    if not can_skip(shop.remainder().problem, shop.zeros == "skip"):
        order.sort(key=_by_progress(past, shop).__getitem__)
    _check_places_are_free(places, order, kept, shop)
    for place, job in enumerate(order, 1):
        places[job] = place if job in kept else places[job]
    if shop.ticks.dividers:
        past = past._replace(now=max(time, 0), factories=_factories(kept, past, shop, plan))
    shop = shop.changed(past=past if time > 0 or past.factories else None, places=places)
    solution = Solution(order) if match.new else _as_planned(order, shop, plan)
    return Again(shop, match._replace(solution=solution), plan)


def goal_of(shop: Instance, objective: Wanted | None, plan: OldPlan | None) -> Objective:
    """A plan that is under way keeps its objective, unless another is given."""
    if objective is not None or not (plan and shop.past):
        return shop.goal(objective)
    if not are_ours(plan.objective):  # A file must never name code to run.
        raise InputError(f"{plan.source} is for {plan.objective}; give one of our --objective.")
    return shop.goal(plan.objective)


def _check_places_are_free(
    places: np.ndarray, order: list[int], kept: set[int], shop: Instance
) -> None:
    taken = {place: job for place, job in enumerate(order, 1) if job in kept}
    for job, place in enumerate(places.astype(int).tolist()):
        if job not in kept and place in taken:
            first = min({*range(1, len(taken) + 2)} - taken.keys())
            raise InputError(
                f"Job {shop.job_names[job]} cannot have the place {place}: job "
                f"{shop.job_names[taken[place]]} has begun or is frozen there. "
                f"The first free place is {first}."
            )


def _time(now: Unchecked, shop: Instance, plan: OldPlan | None) -> float | None:
    earlier = plan.to_new(plan.now) if plan and plan.now is not None else None
    if now is None:
        return earlier
    if plan is None:
        raise InputError("--now needs the old plan in --initial.")
    if isinstance(now, str) and not is_moment(now):
        raise InputError(f"--now takes a date such as 2027-01-05 10:00, or a number; not {now!r}.")
    time = real("now", as_times([now], "now", shop.calendar)[0], -np.inf)
    if earlier is not None and time < earlier:
        raise InputError(f"{plan.source} was made after {now}, and what it knows has happened.")
    return int(time) if time.is_integer() else time


def _check_start(shop: Instance, plan: OldPlan | None) -> None:
    if plan and plan.calendar and shop.calendar and plan.to_old(0) > 0:
        old, new = (f"'{one.start:%Y-%m-%d %H:%M}'" for one in (plan.calendar, shop.calendar))
        raise InputError(
            f"{plan.source} starts at {old}, so by {new} some of its work is done. To go on from "
            f"there, keep the start at {old} and give --now {new}. If nothing was done, keep the "
            f"new start and give --now {old}."
        )


def _pinned(shop: Instance, order: list[int]) -> np.ndarray:
    """Each job's place from 1, or 0. One that is pinned has that of the old order."""
    places = np.zeros(shop.jobs) if shop.places is None else shop.places.astype(float)
    for job in np.flatnonzero(0 if shop.pinned is None else shop.pinned * (places == 0)).tolist():
        if job not in order:
            name = shop.job_names[job]
            raise InputError(
                f"Job {name} is pinned, but is new. Give it a number in a column `Place`."
            )
        places[job] = order.index(job) + 1
    return places


def _happened(plan: OldPlan, time: float) -> Happened:
    """What the plan starts before then, in the shop's calendar."""
    now, found = plan.to_old(time), {}
    for visit, one in plan.operations.items():
        start, end, setup_end = one.start or 0, one.end or 0, one.setup_end or 0
        if start < now or (start == end == now and plan.now == now):
            left = plan.work_between(one, now, end) if end > now else 0
            one = one._replace(end=None if left else min(end, now), left=left)
        elif one.setup and one.setup_start < now:
            left = plan.work_between(one, now, setup_end) if setup_end > now else 0
            one = one._replace(
                setup_end=None if left else setup_end, start=None, end=None, left=left
            )
        else:
            continue
        set_up, begun, ended = (at if at is None else plan.to_new(at) for at in one[5:8])
        found[visit] = Operation(
            *one[:3], plan.length(one.setup), plan.to_new(one.setup_start), set_up, begun, ended
        )._replace(left=one.left)
        if found[visit].setup_start < 0:
            _check_start(plan.shop, plan)
    return found


def _past(happened: Happened, shop: Instance, plan: OldPlan, now: float) -> Past:
    jobs = {name: job for job, name in enumerate(shop.job_names)}
    operations = []
    for (name, stage), one in happened.items():
        job = jobs.get(name, GONE)
        if job == GONE or shop.visits[job, stage]:
            operations.append(one._replace(job=job))
    past = Past(now, tuple(sorted(operations, key=_in_time)))
    if shop.setups is None or shop.setups.ndim < 3 or all(one.job != GONE for one in operations):
        return past
    longest = shop.setups.max(axis=1).astype(float)
    for stage, setups in shop.longest_setups.items():
        longest[stage] = np.maximum(longest[stage], setups)
    return past._replace(after_gone=tuple(map(tuple, longest.tolist())))


def _in_time(operation: Operation) -> tuple[float, ...]:
    return tuple(
        np.inf if moment is None else moment for moment in (operation.end, operation.start)
    )


def _by_progress(past: Past, shop: Instance) -> list[tuple[float, float]]:
    """Where no job can pass another, those that have come furthest are the first."""
    keys = [(0.0, 0.0)] * shop.jobs
    for one in past.begun:
        is_last = one.stage == shop.machines - 1
        own = -one.stage - (1 if one.end is None else 1.5), (one.end or 0) * is_last
        keys[one.job] = min(keys[one.job], own)
    return keys


def _as_planned(order: list[int], shop: Instance, plan: OldPlan) -> Solution:
    """With each machine's jobs as they were, so that nothing ends later than it would have."""
    visits = [
        [plan.operations.get((name, stage)) for stage in range(shop.machines)]
        for name in shop.job_names
    ]
    if shop.ticks.dividers:
        return Solution(order, factories=[own[0].machine if own[0] else 0 for own in visits])
    later = [
        sorted(order, key=lambda job: _in_time(one) if (one := visits[job][stage]) else ())
        for stage in range(1, shop.machines)
    ]
    machines = np.array([[one.machine if one else 0 for one in own] for own in visits])
    return Solution(order, later, able_machines(shop, machines))


def _factories(kept: set[int], past: Past, shop: Instance, plan: OldPlan) -> tuple[int, ...]:
    """For each job that has begun or is frozen, where it is. The others get FREE."""
    found = {job: {one.machine for one in past.begun if one.job == job} for job in kept}
    for job, own in found.items():
        own |= set() if own else {plan.operations[shop.job_names[job], 0].machine}
        if len(own) > 1 or max(own) >= shop.counts[0]:
            where = " and ".join(str(factory + 1) for factory in sorted(own))
            raise InputError(
                f"Job {shop.job_names[job]} is in factory {where}, and must be in one of this "
                f"shop's {shop.counts[0]}."
            )
    return tuple(min(found.get(job, {FREE})) for job in range(shop.jobs))
