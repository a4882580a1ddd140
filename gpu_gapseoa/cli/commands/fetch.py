"""`gapseoa fetch`."""

from typing import Annotated

from typer import Argument

from .. import options
from ..output import print_fields, print_json


def fetch(
    suite: Annotated[str, Argument(help="orlib or vrf.")] = "orlib",
    origin: Annotated[
        str | None,
        Argument(metavar="FROM", help="A local copy, or another URL; for vrf, of its archive."),
    ] = None,
    json: options.JsonOption = False,
) -> None:
    """Put published benchmark instances into your cache, so that their names work."""
    from ...formats.catalog.fetch import fetch

    (print_json if json else print_fields)(fetch(suite, origin)._asdict())
