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
            help="Job numbers, such as 2,1,4,3, or a result.json; default: the file's own order."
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

    shop = read(instance, **given(reading))
    products = Products(out or [], gantt)
    products.check(shop, instance, reading.setups)
    jobs = range(shop.jobs) if order is None else options.parse_order(order, shop, "--order")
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
