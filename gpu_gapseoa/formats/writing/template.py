"""A workbook for a planner to fill in."""

from datetime import date, datetime, time, timedelta
from pathlib import Path

from ...dynamic import Cell
from ...errors import InputError
from ...solving.files import check_writable, writing
from .xlsx import write_xlsx

TIMES = [f"{stage} (min per piece)" for stage in ("Cut", "Weld", "Paint")]
HELP = (
    "How to fill this in. Only the jobs and their times are needed; delete what you do not have.",
    "times: a row for each job, and a column for each stage, in the order of the route.",
    "  A time of 0 means that the job skips the stage. Its times are multiplied by its quantity.",
    "  machines: how many identical machines each stage has.",
    "  Machines that differ get a column each, under a row with their stages.",
    "  A blank there means that the machine cannot do the job.",
    "  Rows named min wait after, max wait after and buffer after hold from a stage to the next.",
    "  They, and a setting named factories, need single machines, no downtime and no time of 0.",
    "  due: a date, which lasts until its end, or a date and a time. An empty one is never late.",
    "  weight: how much a job counts under a weighted objective.",
    "  pinned: an x keeps the job in its place in the order.",
    "changeovers Paint: the minutes from one colour (row) to the next (column) on that stage.",
    "downtime: name a stage, or one of its machines.",
    "shifts and holidays: when the whole line works. A holiday may last several days.",
    "settings: when the plan starts, its unit, and what to minimise.",
    "  tardiness,makespan asks for the least late plan, and of those for the soonest.",
    "progress: for planning again with --now, where things differ from the old plan.",
    "  A status is done, not begun, or begun with the minutes that are left.",
    "Check the file with: gapseoa inspect FILE",
)


def _sheets(monday: date) -> dict[str, list[list[Cell]]]:
    def day(later: int, hour: int | None = None) -> date:
        found = monday + timedelta(later)
        return found if hour is None else datetime.combine(found, time(hour))

    return {
        "times": [
            ["job", *TIMES, "quantity", "colour", "due", "weight", "earliest start", "pinned"],
            ["machines", 1, 2, 1],
            ["Frame", 6, 16, 5, 20, "white", day(1, 12), 1],
            ["Door", 4, 11, 8, 15, "black", day(0), 2],
            ["Shelf", 9, 12, 3, 10, "white", day(2), 1, day(0, 10)],
            ["Hood", 3, 0, 7, 30, "black", day(1), 1],
        ],
        "changeovers Paint": [["from/to", "white", "black"], ["white", 0, 10], ["black", 30, 0]],
        "downtime": [["machine", "from", "to"], ["Weld #2", day(0, 8), day(0, 9)]],
        "shifts": [["days", "from", "to"], ["Mon-Fri", time(6), time(14)]],
        "holidays": [["from", "to", "name"], [day(3), day(4), "Stocktaking"]],
        "settings": [
            ["setting", "value"],
            ["start", day(0, 6)],
            ["unit", "min"],
            ["objective", "tardiness,makespan"],
        ],
        "progress": [["job", "machine", "status", "left (min)"]],
        "help": [[line] for line in HELP],
    }


def write_template(path: Path) -> None:
    """Its plan starts next Monday. It never replaces a file."""
    check_writable(path, (".xlsx",))
    if path.exists():
        raise InputError(f"{path} exists, and is left as it is. Name a new file.")
    monday = date.today() + timedelta(7 - date.today().weekday())
    with writing(path) as draft:
        write_xlsx(draft, list(_sheets(monday).items()))
