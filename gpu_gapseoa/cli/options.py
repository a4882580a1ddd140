"""Arguments that several commands share, and their parsing."""

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..errors import InputError

if TYPE_CHECKING:
    from ..instance import Instance

InstanceArgument = Annotated[
    str,
    Argument(
        metavar="INSTANCE", help="A catalog name such as ta051, a file, FILE:NAME, or - for stdin."
    ),
]
DataDir = Annotated[
    Path | None,
    Option(help="Folder to search for OR-Library and VRF files; default: $GAPSEOA_DATA."),
]
Rows = Annotated[str | None, Option(help="What a file's rows are: jobs or machines.")]
Layout = Annotated[str | None, Option(help="How a file holds its times: matrix, pairs or long.")]
Header = Annotated[bool | None, Option(help="Whether a file's first row of numbers is a header.")]
Machines = Annotated[
    str | None, Option(help="A file's machines in route order: names, or column numbers as 2-4.")
]
Decimal = Annotated[str | None, Option(help="A file's decimal mark: point or comma.")]
Encoding = Annotated[str | None, Option(help="A file's encoding, such as cp1251.")]
Out = Annotated[
    list[Path] | None,
    Option(help="Write the result (.json) or the timetable (.csv, .xlsx); may be repeated."),
]
Gantt = Annotated[Path | None, Option(help="Draw the schedule (.png, .svg, .pdf).")]
Json = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else.")]
TimeLimit = Annotated[float | None, Option(help="Stop after this many seconds.")]
Generations = Annotated[int | None, Option(help="Stop after this many generations.")]
Stagnation = Annotated[int | None, Option(help="Stop after this many generations with no gain.")]
Target = Annotated[float | None, Option(help="Stop at this makespan or a smaller one.")]
Population = Annotated[int | None, Option(help="Number of penguins.")]
BackendName = Annotated[str, Option("--backend", help="auto, cpu or cuda.")]
Threads = Annotated[int | None, Option(help="CPU threads; default: one per core.")]
Device = Annotated[int | None, Option(help="CUDA device number; default: 0.")]


def reading(*values: Any) -> dict[str, Any]:
    """The options of `read`, from the flags in the order in which commands list them."""
    names = "data_dir", "rows", "layout", "header", "machines", "decimal", "encoding"
    return dict(zip(names, values, strict=True))


def parse_order(text: str, shop: "Instance", option: str) -> list[int]:
    """Job numbers from 1, or an earlier result's file, as a checked order from 0."""
    from ..formats.export import read_order
    from ..schedule import checked_order

    if os.path.isfile(text) or text.lower().endswith(".json"):
        return read_order(text, shop)
    words = [word for word in re.split(r"[\s,;]+|(?<=\d)-(?=\d)", text.strip("[]() ")) if word]
    order = [int(word) if re.fullmatch(r"-?[0-9]{1,18}", word) else word for word in words]
    return checked_order(order, shop.jobs, first=1, what=option)


def parse_params(settings: list[str] | None) -> dict[str, list[Any]]:
    """Each NAME=VALUE or NAME=VALUE,VALUE,... of --param."""
    params: dict[str, list[Any]] = {}
    for setting in settings or []:
        name, _, values = setting.partition("=")
        name = name.strip().replace("-", "_")
        if name in params:
            raise InputError(f"--param {name} is given twice.")
        try:
            params[name] = [_number(value) for value in values.split(",")]
        except ValueError:
            raise InputError(f"--param takes NAME=NUMBER, not {setting!r}.") from None
    return params


def _number(text: str) -> float:
    try:
        return int(text)
    except ValueError:
        return float(text)
