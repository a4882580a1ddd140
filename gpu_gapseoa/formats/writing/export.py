"""A result or a timetable on disk."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...problem.instance import Instance
from ...problem.objectives import MAKESPAN
from ...problem.schedule import Schedule
from ...solving.files import check_writable, writing
from ...solving.result import Result, describe
from .spreadsheet import write_csv
from .xlsx import XLSX_ROWS, write_xlsx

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
    """A row for each operation. Further columns appear only where the shop has what they show."""
    shop = schedule.instance
    columns = {"start": schedule.start, "end": schedule.end}
    if shop.setups is not None:
        columns |= {"setup_start": schedule.setup_start, "setup": schedule.setup}
    if shop.constraint == "blocking":
        columns["leave"] = schedule.leave
    by_job = job_columns(schedule)
    yield "job", "machine", *columns, *by_job
    for job in schedule.order:
        own = [values[job].item() for values in by_job.values()]
        times = (values[job].tolist() for values in columns.values())
        for operation in zip(shop.machine_names, *times, strict=True):
            yield shop.job_names[job], *operation, *own


def job_columns(schedule: Schedule) -> dict[str, np.ndarray]:
    shop = schedule.instance
    if shop.due is None and shop.release is None and schedule.objective == MAKESPAN.name:
        return {}
    columns = {"release": shop.release, "weight": shop.weights, "completion": schedule.completion}
    columns |= {"due": shop.due, "lateness": schedule.lateness}
    return {name: values for name, values in columns.items() if values is not None}
