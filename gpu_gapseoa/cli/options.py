"""Arguments that several commands share, and their parsing."""

import re
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..errors import InputError

InstanceArgument = Annotated[
    str, Argument(metavar="INSTANCE", help="A catalog name such as ta051, a file, or FILE:NAME.")
]
DataDir = Annotated[
    Path | None,
    Option(help="Folder to search for OR-Library and VRF files; default: $GAPSEOA_DATA."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else.")]
TimeLimit = Annotated[float | None, Option(help="Stop after this many seconds.")]
Generations = Annotated[int | None, Option(help="Stop after this many generations.")]
Stagnation = Annotated[int | None, Option(help="Stop after this many generations with no gain.")]
Target = Annotated[float | None, Option(help="Stop at this makespan or a smaller one.")]
Population = Annotated[int | None, Option(help="Number of penguins.")]
BackendName = Annotated[str, Option("--backend", help="auto, cpu or cuda.")]
Threads = Annotated[int | None, Option(help="CPU threads; default: one per core.")]
Device = Annotated[int | None, Option(help="CUDA device number; default: 0.")]


def parse_order(text: str, jobs: int, option: str) -> list[int]:
    """Job numbers from 1, as a checked order from 0."""
    from ..schedule import checked_order

    words = [word for word in re.split(r"[\s,;]+|(?<=\d)-(?=\d)", text.strip("[]() ")) if word]
    order = [int(word) if re.fullmatch(r"-?[0-9]{1,18}", word) else word for word in words]
    return checked_order(order, jobs, first=1, what=option)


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
