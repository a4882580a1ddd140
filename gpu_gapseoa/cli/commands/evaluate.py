"""`gapseoa evaluate`."""

import os
from pathlib import Path
from typing import Annotated

from typer import Option

from ...errors import InputError
from .. import options
from ..groups import ReadingFlags
from ..output import order_fields, print_fields, print_json, shop_fields
from ..products import Products


def evaluate(
    instance: options.InstanceArgument,
    *,
    order: Annotated[
        str | None,
        Option(
            help="Job numbers such as 2,1,4,3, job names, or a result.json; default: the file's."
        ),
    ] = None,
    point: Annotated[
        int | None, Option(help="Take this point, from 1, of the front in --order's result.json.")
    ] = None,
    now: options.Now = None,
    objective: options.ObjectiveOption = None,
    out: options.Out = None,
    force: options.Force = False,
    gantt: options.Gantt = None,
    reading: ReadingFlags,
    json: options.JsonOption = False,
) -> None:
    """Give the makespan of one order, or its value for another objective."""
    from ...formats.shops import read
    from ...problem.objectives import are_ours
    from ...problem.schedule import Schedule
    from ...solving.description import describe
    from ...solving.replanning import again, goal_of
    from ...solving.stored_order import calendar_in, complete, point_of

    shop = read(instance, calendar=calendar_in(order), **reading)
    products = Products(out or [], force, gantt)
    products.check(shop, instance, reading)
    match = None if order is None else options.parse_order(order, shop, "--order")
    chosen = None
    if point is not None:
        _check_for_a_point(order or "", now, out or [])
        chosen, stated = point_of(match, point, shop)
        if objective is None and not are_ours(stated):
            raise InputError(f"The front is for {stated}, with your own code. Give --objective.")
        objective = objective or stated
    shop, match, plan = again(shop, match, options.parse_now(now), None, "--order")
    goal = goal_of(shop, objective, plan)
    solution = chosen or (complete(match, shop) if match else range(shop.jobs))
    schedule = Schedule(shop, solution, goal)
    schedule.report_breaches()
    products.write(schedule)
    fields = describe(schedule)
    if json:
        print_json(fields)
        return
    known = {"point": point, "best known": fields["best_known"]}
    print_fields({**shop_fields(schedule), **known, **order_fields(schedule)})


def _check_for_a_point(plan: str, now: str | None, out: list[Path]) -> None:
    if now is not None:
        raise InputError("--point takes no --now. Write the point to a .json, and go on from that.")
    if os.path.realpath(plan) in map(os.path.realpath, out):
        raise InputError(
            f"{plan} has the whole front, which one point would replace. Name another."
        )
