"""`gapseoa evaluate`."""

from typing import Annotated

from typer import Option

from . import options
from .output import print_fields, print_json


def evaluate(
    instance: options.InstanceArgument,
    order: Annotated[
        str | None, Option(help="Job numbers, such as 2,1,4,3; default: the file's own order.")
    ] = None,
    data_dir: options.DataDir = None,
    json: options.Json = False,
) -> None:
    """Give the makespan of one order."""
    from ..formats import read
    from ..result import describe
    from ..schedule import Schedule

    shop = read(instance, data_dir=data_dir)
    jobs = range(shop.jobs) if order is None else options.parse_order(order, shop.jobs, "--order")
    fields = describe(Schedule(shop, jobs))
    if json:
        print_json(fields)
        return
    print_fields(
        {
            "instance": f"{shop.name}, {shop.jobs} jobs x {shop.machines} machines",
            "makespan": fields["makespan"],
            "best known": shop.best_known,
            "order": ",".join(map(str, fields["order"])),
        }
    )
