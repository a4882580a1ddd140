"""A workbook for a planner to fill in."""

from pathlib import Path

from ...dynamic import Cell
from ...errors import InputError
from ...solving.files import check_writable, writing
from .xlsx import write_xlsx

STAGES = "Cut", "Weld", "Paint"
TIMES = [f"{stage} (min per piece)" for stage in STAGES]
SHEETS: dict[str, list[list[Cell]]] = {
    "times": [
        ["job", *TIMES, "quantity", "due", "weight", "earliest start"],
        ["machines", 1, 2, 1, "", "", "", ""],
        ["Frame", 30, 80, 25, 1, 240, 1, 0],
        ["Door", 20, 55, 40, 1, 180, 2, 0],
        ["Shelf", 45, 60, 15, 1, 300, 1, 60],
        ["Hood", 15, 70, 35, 1, 270, 1, 0],
    ],
    "setups": [
        ["job", *STAGES],
        ["Frame", 5, 10, 15],
        ["Door", 5, 10, 15],
        ["Shelf", 5, 0, 15],
        ["Hood", 5, 10, 15],
    ],
    "downtime": [["machine", "from", "to"], ["Weld #2", 120, 150]],
    "help": [
        [line]
        for line in (
            "How to fill this in",
            "times: a row for each job, and a column for each stage, in the order of the route.",
            "Rename, add or delete stages. Only the jobs and their times are needed.",
            "machines: how many identical machines each stage has.",
            "quantity: the pieces of a job. Its times are multiplied by this.",
            "due, earliest start, from and to: minutes from the start, or dates.",
            "Dates need --start and --unit. Working hours need --hours too.",
            "weight: how much a job counts under a weighted objective.",
            "setups: the time to set a stage up for a job. Delete the sheet if you have none.",
            "downtime: name a stage, or one of its machines. Delete the sheet if you have none.",
            "Check the file with: gapseoa inspect FILE",
        )
    ],
}


def write_template(path: Path) -> None:
    """It never replaces a file."""
    check_writable(path, (".xlsx",))
    if path.exists():
        raise InputError(f"{path} exists, and is left as it is. Name a new file.")
    with writing(path) as draft:
        write_xlsx(draft, list(SHEETS.items()))
