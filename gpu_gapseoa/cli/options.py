"""Arguments that several commands share, and their parsing."""

import csv
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ..errors import InputError

if TYPE_CHECKING:
    from ..problem.instance import Instance
    from ..solving.stored_order import Matched

InstanceArgument = Annotated[
    str,
    Argument(
        metavar="INSTANCE", help="A catalog name such as ta051, a file, FILE:NAME, or - for stdin."
    ),
]
Out = Annotated[
    list[Path] | None,
    Option(
        metavar="FILE",
        help="Write the result (.json) or the timetable (.csv, .xlsx); may be repeated.",
    ),
]
Force = Annotated[
    bool, Option("--force", help="Let --out replace a file that is no earlier result.")
]
Gantt = Annotated[
    Path | None, Option(help="Draw the schedule (.png, .svg, .pdf), or write a page (.html).")
]
JsonOption = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else.")]
ObjectiveOption = Annotated[
    str | None,
    Option(
        help="What to minimise: {objectives}, or FILE.py:NAME; default: the file's, or makespan. "
        "Two or three, with commas between them, give a front."
    ),
]
Now = Annotated[
    str | None,
    Option(
        help="What the old plan starts before this date or time has happened: 2027-01-05 10:00."
    ),
]
PopulationOption = Annotated[
    int | None, Option(help="How many orders (penguins) a generation has.")
]


def parse_order(text: str, shop: "Instance", option: str) -> "Matched":
    """Job numbers from 1, job names, or an earlier result's file. Of the two, names win."""
    from ..problem.order import checked_solution
    from ..solving.stored_order import Matched, matched

    if os.path.isfile(text) or text.lower().endswith(".json"):
        return matched(text, shop, option)
    words = [word for word in re.split(r"[\s,;]+|(?<=\d)-(?=\d)", text.strip("[]() ")) if word]
    order = [int(word) if re.fullmatch(r"-?[0-9]{1,18}", word) else word for word in words]
    names, numbers = shop.own_job_names or (), [str(job + 1) for job in range(shop.jobs)]
    if list(names) != numbers and (sorted(words) != sorted(numbers) or set(names) == set(numbers)):
        quoted = next(csv.reader([text.replace("\n", " ")], skipinitialspace=True), [])
        splits = [[cell.strip() for cell in cells] for cells in (quoted, text.split(";"), words)]
        likeliest = max(splits, key=lambda cells: len(set(cells) & set(names)))
        if set(likeliest) & set(names):
            return matched(list(filter(None, likeliest)), shop, option)
    return Matched(option, checked_solution(order, shop.jobs, first=1, what=option))


def parse_now(text: str | None) -> object:
    """A number, or a date in a form that can be read one way only."""
    from ..formats.reading.cells.spelt_dates import NO_YEAR, dates_in

    if text is None or re.fullmatch(r"\d+(\.\d*)?", text.strip()):
        return text and float(text)
    dates = {date for date in dates_in(text).values() if date.year != NO_YEAR}
    return dates.pop() if len(dates) == 1 else text


def parse_params(settings: list[str] | None) -> dict[str, list[float | str]]:
    """Each NAME=VALUE or NAME=VALUE,VALUE,... of --param."""
    params: dict[str, list[float | str]] = {}
    for setting in settings or []:
        name, _, values = setting.partition("=")
        algorithm, dot, name = name.strip().rpartition(".")
        name = algorithm + dot + name.replace("-", "_")
        if name in params:
            raise InputError(f"--param {name} is given twice.")
        # A list may be written as --json prints it.
        listed = [] if values == "[]" else [one.strip() for one in values.strip("[]").split(",")]
        if not all(listed):
            raise InputError(f"--param takes NAME=VALUE, not {setting!r}.")
        params[name] = [_number_or_text(value) for value in listed]
    return params


def _number_or_text(text: str) -> float | str:
    for kind in int, float:
        with suppress(ValueError):
            return kind(text)
    return text
