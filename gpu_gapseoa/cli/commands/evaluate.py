"""`gapseoa evaluate`."""

from typing import Annotated

from typer import Option

from ...errors import InputError
from .. import options
from ..groups import ReadingFlags
from ..output import order_of, print_fields, print_json, shop_fields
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
    from ...problem.schedule import Schedule
    from ...solving.description import describe
    from ...solving.replanning import again, goal_of
    from ...solving.stored_order import calendar_in, complete, objective_in, point_of

    shop = read(instance, calendar=calendar_in(order), **reading)
    products = Products(out or [], force, gantt)
    products.check(shop, instance, reading)
    match = None if order is None else options.parse_order(order, shop, "--order")
    if point is not None and now is not None:
        raise InputError("--point takes no --now. Write the point to a .json, and go on from that.")
    chosen = None if point is None else point_of(match, point, shop)
    stated = objective_in(match)
    shop, match, plan = again(shop, match, options.parse_now(now), None, "--order")
    goal = goal_of(shop, objective or (stated if chosen else None), plan)
    solution = chosen or (complete(match, shop) if match else range(shop.jobs))
    schedule = Schedule(shop, solution, goal)
    schedule.warn_of_bans()
    products.write(schedule)
    fields = describe(schedule)
    if json:
        print_json(fields)
        return
    known = {"best known": fields["best_known"]}
    print_fields({**shop_fields(schedule), **known, "order": order_of(schedule)})
