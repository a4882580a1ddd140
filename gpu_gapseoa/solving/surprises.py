"""Where a shop differs from its old plan in what has happened already.

What follows from the difference is worked out. Where only the user can know, the run stops.
"""

import math

from ..errors import InputError
from ..problem.dispatch import worked
from ..problem.instance import Instance
from ..problem.past import Operation
from .old_plan import OldPlan
from .progress import Happened

# Lengths that come from a plan's dates are right to far less than this, in any unit.
NOTICEABLE = 0.01
ADVICE = "Give the job a row in the sheet of progress: done, not begun, or how much is left."


def check_same_line(shop: Instance, plan: OldPlan, now: float) -> None:
    """Refuses a shop that is read without a flag on which the past rests."""
    for flag in plan.lacking:
        raise InputError(f"{plan.source} was made with --{flag}; give it again.")
    for (name, stage), one in plan.operations.items():
        if one.machine >= shop.counts[stage] and (one.start or 0) < plan.to_old(now):
            kind = "factories" if shop.factories else f"machines for {shop.machine_names[stage]}"
            raise InputError(
                f"{plan.source} has more {kind} than this shop, and job {name} has begun on one "
                "that is missing. Give the same number again."
            )
    for (stage, machine), spans in plan.down.items():
        is_down = any(start < plan.to_old(now) < end for start, end in spans)
        if is_down and (stage, machine) not in (shop.down or {}):
            raise InputError(
                f"{plan.source} has {shop.names_by_stage[stage][machine]} down at that time, and "
                "this shop has no such stop. Give --down again; if the stop is over, with its end."
            )


def as_changed(planned: Happened, shop: Instance, plan: OldPlan, now: float) -> Happened:
    """With what is left of running work, after any change of its time and any stop so far."""
    happened, jobs = dict(planned), {name: job for job, name in enumerate(shop.job_names)}
    reported = {name for name, *_ in shop.progress or ()}
    for (name, stage), one in planned.items():
        if name not in jobs or name in reported or one.start is None:
            continue
        job, old, machine = (
            jobs[name],
            plan.operations[name, stage],
            shop.names_by_stage[stage][one.machine],
        )
        was = plan.quantities.get(name)
        if was is not None and shop.quantities is not None and shop.quantities[job] != was:
            raise InputError(
                f"Job {name} has begun with the quantity {was:g}, and now has "
                f"{shop.quantities[job]:g}. Make further pieces a job of their own. Or: {ADVICE}"
            )
        lost = _lost_time(one, old, shop, plan, now)
        if one.end is not None and lost > NOTICEABLE:
            raise InputError(f"Job {name} was to be on {machine} while that was down. {ADVICE}")
        if one.end is None:
            # The plan has what was reported of work that was running when it was made.
            length = plan.work_between(old, old.start or 0, old.end or 0)
            is_by_its_time = plan.now is None or (old.start or 0) > plan.now
            more = lost + (shop.times_on(stage)[job, one.machine].item() - length) * is_by_its_time
            if not math.isclose(more, 0, abs_tol=NOTICEABLE):
                left = max(one.left + more, 0)
                happened[name, stage] = one._replace(left=left, end=None if left else now)
    return happened


def _lost_time(one: Operation, old: Operation, shop: Instance, plan: OldPlan, now: float) -> float:
    """How much of the work that the plan has before `now` falls into the shop's downtime."""
    start, end = one.start or 0, now if one.end is None else one.end
    spans = (shop.down or {}).get(one[1:3], ())
    overlaps = ((max(start, since), min(end, until)) for since, until in spans)
    return sum(
        plan.work_between(old, *map(plan.to_old, two)) for two in overlaps if two[0] < two[1]
    )


def check_no_work_is_stranded(happened: Happened, shop: Instance, now: float) -> None:
    """On a machine that does not come back."""
    for (name, stage), one in happened.items():
        if one[1:3] in shop.lost and one.end is None and one.start is not None:
            spans = (shop.down or {}).get(one[1:3], [(math.inf, math.inf)])
            if name in shop.job_names and worked(spans, now, one.left)[1] > spans[-1][0]:
                raise InputError(
                    f"Job {name} is running on {shop.names_by_stage[stage][one.machine]}, which "
                    "does not come back. To move it, mark it `not begun` in the sheet of progress."
                )
