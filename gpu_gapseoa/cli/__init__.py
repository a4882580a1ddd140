"""The `gapseoa` command. Commands import what they need when they run, to keep --help quick."""

import atexit
import gc
import logging
import os
import sys
from typing import Annotated

import typer

from .. import __version__
from ..errors import GapseoaError
from ..signals import stopping_on_sigterm
from .commands import (
    add_results,
    doctor,
    evaluate,
    fetch,
    inspect,
    instances,
    report,
    solve,
    sweep,
    template,
)
from .groups import with_groups
from .help import Command
from .output import printable

app = typer.Typer(
    help="Solve permutation flow shops. Jobs count from 1.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="rich",
)
for command in (
    solve.solve,
    evaluate.evaluate,
    inspect.inspect,
    template.template,
    sweep.sweep,
    add_results.add_results,
    report.report,
    instances.instances,
    fetch.fetch,
    doctor.doctor,
):
    app.command(cls=Command)(with_groups(command))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    pass


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looks sys.stderr up each time, because a progress bar redirects it.
        print(printable(record.getMessage()), file=sys.stderr)


def _start_and_end_quickly() -> None:
    """Importing numba makes many objects, and collecting them costs a short run a fifth more."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Nothing here multiplies matrices.


def main(args: list[str] | None = None) -> None:
    """Runs a command, and exits with its code."""
    log = logging.getLogger("gpu_gapseoa")
    log.handlers, log.propagate = [_Notes()], False
    log.setLevel(logging.INFO)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    if args is None:
        _start_and_end_quickly()
    try:
        with stopping_on_sigterm():
            app(args, prog_name="gapseoa")
    except GapseoaError as error:
        log.error("Error: %s", error)
        sys.exit(2)
    except MemoryError:
        log.error("Error: Out of memory. Try a smaller --population.")
        sys.exit(2)
