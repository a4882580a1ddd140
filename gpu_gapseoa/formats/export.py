"""A result or a timetable on disk, and an order back from there."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files import check_writable, writing
from ..instance import Instance
from ..result import RESULT_FORMAT, Result, describe
from ..schedule import Schedule, checked_order
from . import json_file
from .source import Source
from .spreadsheet import XLSX_ROWS, write_csv, write_xlsx
from .text import decode, read_bytes

SUFFIXES = ".json", ".csv", ".xlsx"


def check_target(path: Path, shop: Instance) -> None:
    check_writable(path, SUFFIXES)
    if path.suffix.lower() == ".xlsx" and shop.times.size >= XLSX_ROWS:
        raise InputError(f"{shop.times.size:,} operations do not fit on a sheet; write a .csv.")


def write(result: Result | Schedule, path: str | os.PathLike[str]) -> None:
    """By extension: the result as .json, or its timetable as .csv or .xlsx."""
    schedule, path = result.schedule if isinstance(result, Result) else result, Path(path)
    if not isinstance(schedule, Schedule):
        raise InputError(f"Expected a Result or a Schedule, not {type(result).__name__}.")
    check_target(path, schedule.instance)
    with writing(path) as draft:
        if path.suffix.lower() == ".xlsx":
            write_xlsx(draft, "timetable", timetable(schedule))
        elif path.suffix.lower() == ".csv":
            names = "".join(schedule.instance.job_names + schedule.instance.machine_names)
            # Without a byte-order mark, Excel garbles names that are not ASCII.
            encoding = "utf-8" if names.isascii() else "utf-8-sig"
            with draft.open("w", encoding=encoding, newline="") as file:
                write_csv(file, timetable(schedule))
        else:
            fields = result.to_dict() if isinstance(result, Result) else describe(schedule)
            draft.write_text(json.dumps(fields) + "\n")


def timetable(schedule: Schedule) -> Iterator[tuple[Any, ...]]:
    shop = schedule.instance
    yield "job", "machine", "start", "end"
    for job in schedule.order:
        times = schedule.start[job].tolist(), schedule.end[job].tolist()
        for operation in zip(shop.machine_names, *times, strict=True):
            yield shop.job_names[job], *operation


def read_order(path: str | os.PathLike[str], shop: Instance) -> list[int]:
    """The order in an earlier result's JSON."""
    source = Source(os.fsdecode(path))
    if Path(path).suffix.lower() in (".csv", ".xlsx"):
        raise source.error("an order is read from a result, as written by --out FILE.json.")
    fields = json_file.load(decode(read_bytes(Path(path)), source.name, None), source)
    if not isinstance(fields, dict) or not isinstance(fields.get("order"), list):
        raise source.error('expected a result, with a list under "order".')
    if fields.get("format", RESULT_FORMAT) not in range(1, RESULT_FORMAT + 1):
        raise source.error(f"its format {fields['format']!r} needs a newer gpu-gapseoa.")
    order = checked_order(fields["order"], shop.jobs, first=1, what=f"The order in {source.name}")
    if fields.get("digest", shop._digest) != shop._digest:
        source.note("this result is for other processing times; only its order is used.")
    return order
