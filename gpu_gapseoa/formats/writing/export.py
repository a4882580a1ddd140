"""A result or a timetable on disk."""

import json
import os
from pathlib import Path

from ...errors import InputError
from ...problem.instance import Instance
from ...problem.schedule import Schedule
from ...solving.changes import Changes
from ...solving.description import describe
from ...solving.files import check_writable, writing
from ...solving.result import Result
from ...solving.tables import Tables, with_iso_dates
from .ours import SUMMARY, is_a_result
from .spreadsheet import write_csv
from .summary import summary_of
from .xlsx import XLSX_ROWS, Sheets, write_xlsx

SUFFIXES = ".json", ".csv", ".xlsx"


def check_target(path: Path, shop: Instance, overwrite: bool) -> None:
    """Refuses a path to which this shop's result could not be written."""
    check_writable(path, SUFFIXES)
    if not overwrite and path.exists() and path.stat().st_size and not is_a_result(path):
        raise InputError(
            f"{path} holds something other than a result, and is left as it is. "
            "Name another file, or replace it with --force (overwrite=True in Python)."
        )
    if path.suffix.lower() == ".xlsx" and shop.times.size >= XLSX_ROWS:
        raise InputError(f"{shop.times.size:,} operations do not fit on a sheet; write a .csv.")


def write(
    result: Result | Schedule, path: str | os.PathLike[str], *, overwrite: bool = False
) -> None:
    """Saves a result or a schedule.

    Args:
        result: What to save.
        path: Ends in .json for all of it, or in .csv or .xlsx for its timetable.
        overwrite: Replace any file there. By default only an empty one or an earlier result is.
    """
    schedule, path = result.schedule if isinstance(result, Result) else result, Path(path)
    if not isinstance(schedule, Schedule):
        raise InputError(f"Expected a Result or a Schedule, not {type(result).__name__}.")
    check_target(path, schedule.instance, overwrite)
    with writing(path) as draft:
        if path.suffix.lower() == ".xlsx":
            found = (
                (result.front, result.changes) if isinstance(result, Result) else ([schedule], None)
            )
            write_xlsx(draft, _sheets(*found))
        elif path.suffix.lower() == ".csv":
            names = "".join(schedule.instance.job_names + schedule.instance.machine_names)
            # Without a byte-order mark, Excel garbles names that are not ASCII.
            encoding = "utf-8" if names.isascii() else "utf-8-sig"
            with draft.open("w", encoding=encoding, newline="") as file:
                rows = Tables(schedule).timetable()
                write_csv(file, with_iso_dates(rows) if schedule.instance.calendar else rows)
        else:
            fields = result.to_dict() if isinstance(result, Result) else describe(schedule)
            draft.write_text(json.dumps(fields) + "\n")


def _sheets(front: list[Schedule], changes: Changes | None) -> Sheets:
    shop, tables = front[0].instance, Tables(front[0])
    timetable = "timetable", tables.timetable()
    if not (shop.line_fields() or shop.due is not None):
        return [timetable]
    stages = [(name, tables.stage(stage)) for stage, name in enumerate(shop.machine_names)]
    return [
        (SUMMARY, summary_of(front, tables, changes)),
        timetable,
        ("jobs", tables.jobs()),
        *stages,
    ]
