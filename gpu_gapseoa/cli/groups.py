"""Flags that several commands share, each declared once."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option


@dataclass
class Limits:
    time_limit: Annotated[float | None, Option(help="Stop after this many seconds.")] = None
    generations: Annotated[int | None, Option(help="Stop after this many generations.")] = None
    stagnation: Annotated[
        int | None, Option(help="Stop after this many generations with no gain.")
    ] = None
    target: Annotated[float | None, Option(help="Stop at this value or a smaller one.")] = None
    gap: Annotated[
        float | None, Option(help="Stop once proved to be within this many percent of the optimum.")
    ] = None


@dataclass
class Hardware:
    backend: Annotated[str | None, Option(help="{backends}; default: auto.")] = None
    threads: Annotated[int | None, Option(help="CPU cores to use; default: all.")] = None
    device: Annotated[int | None, Option(help="CUDA device number; default: 0.")] = None


@dataclass
class Line:
    parallel: Annotated[
        str | None, Option(help="How many machines each stage has, such as 1,3,2.")
    ] = None
    quantities: Annotated[
        str | None, Option(help="The column of quantities; the times are then for one piece.")
    ] = None
    zeros: Annotated[
        str | None,
        Option(help="At a time of 0, a job may queue (the default) or skip the machine."),
    ] = None
    down: Annotated[
        str | None, Option(help="The sheet or file of downtime: machine, from, to.")
    ] = None
    start: Annotated[str | None, Option(help="When the shop starts: 2027-01-04 06:00.")] = None
    unit: Annotated[str | None, Option(help="The unit of the times: {units}.")] = None
    hours: Annotated[
        str | None, Option(help='Working hours: "Mon-Fri 06:00-14:00; Sat 06:00-10:00".')
    ] = None
    holidays: Annotated[str | None, Option(help="Days off: 2027-01-11,2027-01-12.")] = None
    constraint: Annotated[
        str | None, Option(help="Between machines: {constraints}; default: none.")
    ] = None


@dataclass
class Reading(Line):
    data_dir: Annotated[
        Path | None,
        Option(help="Folder to search for OR-Library and VRF files; default: $GAPSEOA_DATA."),
    ] = None
    rows: Annotated[str | None, Option(help="What a file's rows are: jobs or machines.")] = None
    layout: Annotated[
        str | None, Option(help="How a file holds its times: matrix, pairs or long.")
    ] = None
    header: Annotated[
        bool | None, Option(help="Whether a file's first row of numbers is a header.")
    ] = None
    machines: Annotated[
        str | None,
        Option(help="A file's machines in route order: names, or column numbers as 2-4."),
    ] = None
    decimal: Annotated[str | None, Option(help="A file's decimal mark: point or comma.")] = None
    encoding: Annotated[str | None, Option(help="A file's encoding, such as cp1251.")] = None
    times: Annotated[
        str | None, Option(help="The key or column of the times, if several could be.")
    ] = None
    due: Annotated[str | None, Option(help="The column of due dates.")] = None
    weights: Annotated[str | None, Option(help="The column of weights.")] = None
    release: Annotated[str | None, Option(help="The column of release dates.")] = None
    setups: Annotated[str | None, Option(help="The columns, sheets or files of setups.")] = None


def given(*groups: object) -> dict[str, Any]:
    """The flags that the user set. They have the names of the Python interface's arguments."""
    flags = {name: value for group in groups for name, value in vars(group).items()}
    return {name: value for name, value in flags.items() if value is not None}


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Shows Typer, which has no groups, the fields of each dataclass among the parameters."""
    flat, groups = [], {}
    for parameter in inspect.signature(command).parameters.values():
        members = [parameter]
        if is_dataclass(group := parameter.annotation) and callable(group):
            groups[parameter.name] = group
            members = list(inspect.signature(group).parameters.values())
        flat += [member.replace(kind=member.KEYWORD_ONLY) for member in members]

    @functools.wraps(command)
    def run(**flags: Any) -> None:
        for name, group in groups.items():
            flags[name] = group(**{field.name: flags.pop(field.name) for field in fields(group)})
        command(**flags)

    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run
