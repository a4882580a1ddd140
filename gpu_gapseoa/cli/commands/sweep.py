"""`gapseoa sweep`."""

import logging
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ...errors import InputError
from .. import options
from ..groups import HardwareFlags, LimitFlags, ReadingFlags
from ..output import print_fields, print_json
from ..progress import progress_bar

if TYPE_CHECKING:
    from ...study.running.sweep import Tally

log = logging.getLogger(__name__)

LOG_SECONDS = 30


def sweep(
    instances: Annotated[
        list[str] | None,
        Argument(help="Names, ranges such as ta031-ta060, files, or suites such as paper."),
    ] = None,
    out: Annotated[Path | None, Option(help="The folder for the store.")] = None,
    algorithms: Annotated[
        str | None,
        Option(help="Some of {algorithms}, or yours as FILE.py:NAME; default: the first."),
    ] = None,
    objective: options.ObjectiveOption = None,
    seeds: Annotated[str | None, Option(help="Such as 1-30 or 1,2,7; default: 1-10.")] = None,
    config: Annotated[Path | None, Option(help="A TOML file of settings; flags win.")] = None,
    *,
    limits: LimitFlags,
    ms_per_operation: Annotated[
        float | None, Option(help="A time limit of this many ms per job x machine.")
    ] = None,
    population: options.PopulationOption = None,
    param: Annotated[
        list[str] | None,
        Option(metavar="NAME=A,B", help="Values to try; ALGORITHM.NAME is for that one alone."),
    ] = None,
    redo_flagged: Annotated[
        bool,
        Option("--redo-flagged", help="Repeat timed runs that got too little CPU, or overran."),
    ] = False,
    hardware: HardwareFlags,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this dask.distributed scheduler.")
    ] = None,
    reading: ReadingFlags,
    json: options.JsonOption = False,
) -> None:
    """Run many seeds of several algorithms. The same command again does only what is missing."""
    from ...study.running.recipe import read_recipe
    from ...study.running.sweep import sweep
    from ...study.selection import select_instances

    flags = {
        "instances": instances or None,
        "out": out,
        "algorithms": algorithms,
        "objective": objective,
        "constraint": reading.get("constraint"),
        "seeds": seeds,
        "ms_per_operation": ms_per_operation,
        "population": population,
        "scheduler": scheduler,
        "data_dir": reading.get("data_dir"),
        "redo_flagged": redo_flagged or None,
        **limits,
        **hardware,
    }
    settings = read_recipe(config) if config else {}
    settings |= {name: value for name, value in flags.items() if value is not None}
    settings["params"] = settings.get("params", {}) | options.parse_params(param)
    if "out" not in settings:
        raise InputError("Name a folder for the results with --out.")
    reading["data_dir"] = settings.get("data_dir")
    reading["factories"] = reading.get("factories", settings.pop("factories", None))
    settings["instances"] = select_instances(settings.get("instances", []), **reading)
    started = last_logged = time.monotonic()
    with progress_bar() as show:

        def report(tally: "Tally") -> None:
            nonlocal last_logged
            done, seconds = tally.skipped + tally.finished, time.monotonic() - started
            text = f"{done} of {tally.total} runs" + f", {tally.failed} failed" * bool(tally.failed)
            if show:
                show(tally.fraction, seconds, text)
            elif time.monotonic() - last_logged > LOG_SECONDS:  # For a batch job's log file.
                last_logged = time.monotonic()
                log.info("%s, about %.0f s left", text, seconds / tally.fraction - seconds)

        try:
            tally = sweep(**settings, callback=report)
        except KeyboardInterrupt:
            log.warning("Stopped. Finished runs are stored; the same command goes on from there.")
            raise Exit(130) from None
    counts = {name: count for name, count in tally._asdict().items() if name != "fraction"}
    (print_json if json else print_fields)({**counts, "out": str(settings["out"])})
    raise Exit(int(tally.failed > 0))
