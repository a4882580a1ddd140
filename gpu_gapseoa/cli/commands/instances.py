"""`gapseoa instances`."""

from typing import Annotated

from typer import Argument

from ...errors import InputError, nearest
from .. import options
from ..output import print_json


def instances(
    prefix: Annotated[str, Argument(help="List only names that start like this.")] = "",
    json: options.Json = False,
) -> None:
    """List the benchmark catalog, with best-known values, bounds and their sources."""
    from ...problem import catalog

    found = [
        entry
        for name, entry in catalog.entries().items()
        if name.lower().startswith(prefix.lower()) or name == catalog.canonical(prefix)
    ]
    if not found:
        raise InputError(f"No name starts with {prefix}.{nearest(prefix, catalog.entries())}")
    if json:
        fields = "name jobs machines best_known lower_bound proven_optimal checked source".split()
        rows = [{field: getattr(entry, field) for field in fields} for entry in found]
        print_json({"instances": rows})
        return
    print(f"{'name':<14}{'jobs':>5}{'machines':>9}{'best known':>11}{'lower bound':>12}  source")
    for entry in found:
        print(
            f"{entry.name:<14}{entry.jobs:>5}{entry.machines:>9}"
            f"{entry.best_known:>11}{entry.lower_bound:>12}  {entry.source}"
        )
