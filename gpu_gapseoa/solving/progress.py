"""Corrects what an old plan says has happened, by the rows of a shop's `progress`."""

from ..errors import InputError
from ..problem.instance import Instance
from ..problem.line import DONE, NOT_BEGUN
from ..problem.past import Operation
from .old_plan import OldPlan, Visit

Happened = dict[Visit, Operation]


def as_reported(planned: Happened, shop: Instance, plan: OldPlan, now: float) -> Happened:
    """Work that is ahead of its plan is dated `now`, since nothing tells when it was done."""
    happened, reported = dict(planned), set()
    for name, machine, state in shop.progress or ():
        route = shop.visits[shop.job_names.index(name)].nonzero()[0].tolist()
        named = shop.machines_named(machine) if machine else []
        stage = named[0][0] if named else _stage_meant(name, state, route, happened)
        if stage not in route:
            raise InputError(f"The progress of {name!r} is for {machine}, which it does not visit.")
        for at in route:
            visit = name, at
            is_done = at < stage or (at == stage and state in (DONE, 0))
            if is_done or (at == stage and state != NOT_BEGUN):
                one = _begun(happened.get(visit), plan.operations.get(visit), at, now)
                end, left = (now if one.end is None else one.end, 0) if is_done else (None, state)
                if at == stage and len(named) == 1 and named[0][1] != one.machine:
                    one = _dated(one._replace(machine=named[0][1]), now if end is None else end)
                reported.add(visit)
                happened[visit] = one._replace(end=end, left=left)  # type: ignore[arg-type]
            elif state not in (DONE, 0):
                happened.pop(visit, None)
    for visit in sorted(reported & happened.keys()):
        if visit in happened and happened[visit].end is None:
            _make_room(visit, happened, reported, shop, now)
    # A machine is set up only for the job that follows the one it was planned to have last.
    changed = {
        one[1:3]
        for visit, one in planned.items() | happened.items()
        if happened.get(visit) != planned.get(visit)
    }
    return {
        visit: one
        for visit, one in happened.items()
        if one.start is not None or one[1:3] not in changed
    }


def _stage_meant(name: str, state: str | float, route: list[int], happened: Happened) -> int:
    """By a row that names no machine: the whole job, or the operation that should be running."""
    if state in (DONE, NOT_BEGUN):
        return route[-1 if state == DONE else 0]
    running = [
        s for s in route if (one := happened.get((name, s))) and one.start is not None and one.left
    ]
    if not running:
        raise InputError(f"The progress of {name!r} needs the machine on which it has begun.")
    return running[0]


def _begun(known: Operation | None, planned: Operation | None, stage: int, now: float) -> Operation:
    if known and known.start is not None:
        return known
    return Operation(0, stage, planned.machine if planned else 0, 0, now, now, now, None)


def _dated(one: Operation, moment: float) -> Operation:
    """It did not start as planned, and nothing tells when it did."""
    return one._replace(setup=0, setup_start=moment, setup_end=moment, start=moment)


def _make_room(
    visit: Visit, happened: Happened, reported: set[Visit], shop: Instance, now: float
) -> None:
    """What was planned after a running operation has not begun, unless a row says that it has."""
    own = happened[visit]
    for (name, stage), one in list(happened.items()):
        if (name, stage) == visit or one[1:3] != own[1:3] or one.start is None:
            continue
        is_later = one.start > (own.start or 0)
        if is_later and (name, stage) in reported and one.end is not None:
            happened[visit] = _dated(own, now)
            continue
        if (name, stage) in reported if is_later else one.end is None:
            machine = shop.names_by_stage[stage][own.machine]
            raise InputError(
                f"By the progress, {visit[0]!r} is on {machine}, and {name!r} needs it too. "
                f"Add a row for {name!r}, or name another machine."
            )
        for later in range(stage, shop.machines) if is_later else ():
            happened.pop((name, later), None)
