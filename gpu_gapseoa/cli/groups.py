"""Flags that several commands share, each declared once. `--help` has a panel for each group."""

import functools
from collections.abc import Callable
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, NamedTuple, get_args

from typer import Option

from ..dynamic import Keywords
from ..problem.fields import FIELDS

# The flags of a group that the user set. They have the names of the Python interface's arguments.
Flags = Keywords


class Flag(NamedTuple):
    """One that may be left out."""

    name: str
    kind: type
    help: str
    panel: str

    @property
    def parameter(self) -> Parameter:
        """As Typer takes it."""
        annotation = Annotated[self.kind | None, Option(help=self.help, rich_help_panel=self.panel)]  # type: ignore[name-defined]
        return Parameter(self.name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _panel(title: str, **flags: tuple[type, str]) -> list[Flag]:
    return [Flag(name, *flag, title) for name, flag in flags.items()]


_LIMITS = _panel(
    "When to stop",
    time_limit=(float, "Stop after this many seconds."),
    generations=(int, "Stop after this many generations."),
    stagnation=(int, "Stop after this many generations with no gain."),
    target=(float, "Stop at this value or a smaller one."),
    gap=(float, "Stop once proved to be within this many percent of the optimum."),
)
_HARDWARE = _panel(
    "Where to run",
    backend=(str, "{backends}; default: auto."),
    threads=(int, "CPU cores to use; default: all."),
    device=(int, "CUDA device number; default: 0."),
)
_SHOP = _panel(
    "What the shop has",
    **{name: (str, field.flag) for name, field in FIELDS.items() if field.flag},
    start=(str, "When the shop starts: 2027-01-04 06:00."),
    unit=(str, "The unit of the times: {units}."),
    hours=(str, 'Working hours: "Mon-Fri 06:00-14:00; Sat 06:00-10:00".'),
    holidays=(str, "Days off: 2027-01-11,2027-08-02..2027-08-13."),
    day_hours=(float, "The hours in a day of work; default: those of a working day."),
)
_FILE = _panel(
    "How a file is read",
    data_dir=(Path, "Folder to search for OR-Library and VRF files; default: $GAPSEOA_DATA."),
    rows=(str, "What a file's rows are: jobs or machines."),
    layout=(str, "How a file holds its times: matrix, pairs, long, or stages of unlike machines."),
    header=(bool, "Whether a file's first row of numbers is a header."),
    machines=(str, "A file's machines from first to last: names, or column numbers as 2-4."),
    ignore=(str, "Columns, rows or sheets that are no part of the shop."),
    role=(str, "The role of a column or sheet, over that of its heading: Tabelle2=holidays."),
    done=(str, "Further statuses of jobs that are not to be planned."),
    hidden=(str, "What a workbook hides: use or skip."),
    decimal=(str, "A file's decimal mark: point or comma."),
    dates=(str, "A file's dates: day-first or month-first; numbers like them: serial or numbers."),
    encoding=(str, "A file's encoding, such as cp1251."),
)
LimitFlags = Annotated[Flags, _LIMITS]
HardwareFlags = Annotated[Flags, _HARDWARE]
ReadingFlags = Annotated[Flags, [*_SHOP, *_FILE]]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Shows Typer, which has no groups, each flag of a group as a parameter of its own."""
    flat, groups = [], {}
    for name, parameter in signature(command).parameters.items():
        if parameter.annotation in (LimitFlags, HardwareFlags, ReadingFlags):
            groups[name] = get_args(parameter.annotation)[1]
            flat += [flag.parameter for flag in groups[name]]
        else:
            flat.append(parameter.replace(kind=Parameter.KEYWORD_ONLY))

    @functools.wraps(command)
    def run(**flags: object) -> None:
        for name, group in groups.items():
            values = {flag.name: flags.pop(flag.name) for flag in group}
            flags[name] = {flag: value for flag, value in values.items() if value is not None}
        command(**flags)

    run.__signature__ = Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run
