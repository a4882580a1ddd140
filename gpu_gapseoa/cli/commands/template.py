"""`gapseoa template`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from ..output import printable


def template(file: Annotated[Path, Argument(help="A new file, such as week.xlsx.")]) -> None:
    """Write a workbook to fill in, with every optional column and sheet."""
    from ...formats.writing.template import write_template

    write_template(file)
    print(printable(f"Wrote {file}. Its sheet 'help' says how to fill it in."))
