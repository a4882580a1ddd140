"""`gapseoa instances`."""

from typing import Annotated

from typer import Argument, Option

from ...dynamic import Json
from ...errors import InputError, nearest
from .. import options
from ..output import print_json

PLAIN_FIELDS = "name jobs machines best_known lower_bound proven_optimal checked source".split()


def instances(
    prefix: Annotated[str, Argument(help="List only names that start like this.")] = "",
    objective: Annotated[str, Option(help="Whose values to list: {objectives}.")] = "makespan",
    constraint: Annotated[str, Option(help="{constraints}.")] = "none",
    factories: Annotated[int, Option(help="List the values for so many factories.")] = 1,
    json: options.JsonOption = False,
) -> None:
    """List the benchmark catalog, with best-known values, bounds and their sources.

    The shops with setups are listed by their prefix, SDST.
    """
    from ...problem import catalog
    from ...problem.objectives import objective_named
    from ...problem.rules import constraint_named

    objective_named(objective), constraint_named(constraint)
    if factories > 1:
        several = catalog.in_factories(factories)
        constraint = several if constraint == "none" else f"{constraint} and {several}"

    def wanted(name: str) -> bool:
        return name.lower().startswith(prefix.lower()) or name == catalog.canonical(prefix)

    rows: list[dict[str, Json]] = []
    if (objective, constraint) == ("makespan", "none"):
        plain = (entry for name, entry in catalog.entries().items() if wanted(name))
        rows = [{field: getattr(entry, field) for field in PLAIN_FIELDS} for entry in plain]
    rows = rows or [
        {field: value for field, value in best._asdict().items() if field != "digest"}
        for best in catalog.variants()
        if (best.objective, best.constraint) == (objective, constraint) and wanted(best.name)
    ]
    if not rows:
        raise InputError(
            f"No name starts with {prefix!r} for the {objective} with constraint {constraint}."
            f"{nearest(prefix, catalog.entries())}"
        )
    if json:
        print_json({"instances": rows})
        return
    widths = {"jobs": 5, "machines": 9, "best_known": 11, "lower_bound": 12}
    numbers = {field: width for field, width in widths.items() if field in rows[0]}
    names = max(13, *(len(row["name"]) for row in rows)) + 1
    for row in {field: field.replace("_", " ") for field in rows[0]}, *rows:
        middle = "".join(f"{row[field]:>{width}}" for field, width in numbers.items())
        print(f"{row['name']:<{names}}{middle}  {row['source']}")
