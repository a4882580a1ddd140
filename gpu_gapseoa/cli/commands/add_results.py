"""`gapseoa add-results`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .. import options
from ..output import print_fields, print_json


def add_results(
    folder: Annotated[Path, Argument(metavar="DIR", help="A sweep's --out folder.")],
    file: Annotated[
        Path, Argument(metavar="FILE", help="A CSV file: instance, and a value or an order.")
    ],
    algorithm: Annotated[
        str | None, Option(help="Their name; default: the file's algorithm column, or its name.")
    ] = None,
    json: options.JsonOption = False,
) -> None:
    """Add another solver's results to a sweep, checking every order that is given."""
    from ...study.results_file import add_results

    (print_json if json else print_fields)(add_results(folder, file, algorithm=algorithm)._asdict())
