"""`gapseoa evaluate`."""

from typing import Annotated

from typer import Option

from . import options
from .output import order_names, print_fields, print_json
from .products import Products


def evaluate(
    instance: options.InstanceArgument,
    order: Annotated[
        str | None,
        Option(
            help="Job numbers, such as 2,1,4,3, or a result.json; default: the file's own order."
        ),
    ] = None,
    out: options.Out = None,
    gantt: options.Gantt = None,
    data_dir: options.DataDir = None,
    rows: options.Rows = None,
    layout: options.Layout = None,
    header: options.Header = None,
    machines: options.Machines = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    json: options.Json = False,
) -> None:
    """Give the makespan of one order."""
    from ..formats import read
    from ..result import describe
    from ..schedule import Schedule

    shop = read(
        instance, **options.reading(data_dir, rows, layout, header, machines, decimal, encoding)
    )
    products = Products(out or [], gantt)
    products.check(shop, instance)
    jobs = range(shop.jobs) if order is None else options.parse_order(order, shop, "--order")
    schedule = Schedule(shop, jobs)
    products.write(schedule)
    fields = describe(schedule)
    if json:
        print_json(fields)
        return
    print_fields(
        {
            "instance": f"{shop.name}, {shop.jobs} jobs x {shop.machines} machines",
            "makespan": fields["makespan"],
            "best known": shop.best_known,
            "order": ",".join(map(str, fields["order"])),
            "by name": order_names(schedule),
        }
    )
