"""`gapseoa evaluate`."""

from typing import Annotated

from typer import Option

from .. import options
from ..groups import Reading, given
from ..output import order_names, print_fields, print_json, shop_fields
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
    objective: options.Objective = "makespan",
    out: options.Out = None,
    gantt: options.Gantt = None,
    reading: Reading,
    json: options.Json = False,
) -> None:
    """Give the makespan of one order, or its value for another objective."""
    from ...formats.shops import read
    from ...problem.schedule import Schedule
    from ...solving.result import describe
    from ...solving.stored_order import complete

    shop = read(instance, **given(reading))
    products = Products(out or [], gantt)
    products.check(shop, instance, reading)
    jobs = list(range(shop.jobs))
    if order is not None:
        jobs = complete(options.parse_order(order, shop, "--order"), shop)
    schedule = Schedule(shop, jobs, objective)
    schedule.warn_of_bans()
    products.write(schedule)
    fields = describe(schedule)
    if json:
        print_json(fields)
        return
    print_fields(
        {
            **shop_fields(schedule),
            "best known": fields["best_known"],
            "order": ",".join(map(str, fields["order"])),
            "by name": order_names(schedule),
        }
    )
