"""`gapseoa report`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ...errors import InputError
from ..output import printable


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="A sweep's --out folder.")],
    csv: Annotated[bool, Option("--csv", help="Print a row for each run instead.")] = False,
    control: Annotated[
        str | None, Option(help="The algorithm to compare the others with; default: the first.")
    ] = None,
    target_gap: Annotated[
        float | None,
        Option(help="The gap in % for the time-to-target curves; default: each instance's median."),
    ] = None,
    algorithms: Annotated[
        str | None, Option(help="Report on these alone, with commas between them.")
    ] = None,
) -> None:
    """Write a sweep's tables, tests and figures into its folder."""
    if csv and algorithms:
        raise InputError("--csv prints every run, and takes no --algorithms.")
    if csv:
        from ...formats.writing.spreadsheet import write_csv
        from ...study.runs import csv_rows

        write_csv(sys.stdout, csv_rows(folder))
    else:
        from ...study.reporting.report import report

        page = report(folder, control=control, target_gap=target_gap, algorithms=algorithms)
        print(printable(str(page)))
