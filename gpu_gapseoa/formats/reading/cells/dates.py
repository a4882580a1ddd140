"""Calendar dates, in the forms that people write."""

import re
from datetime import datetime, time

from ....problem.calendar import Calendar
from ..request import Source, quoted
from .cell_grid import Grid

_CLOCK = r"(?:[ T,]+(\d{1,2}):(\d\d)(?::(\d\d))? ?([ap]m)?)?"
_LOCAL = re.compile(rf"(?i)(\d{{1,4}})([-./])(\d{{1,2}})\2(\d{{1,4}}){_CLOCK}")
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()
_NAMED = re.compile(rf"(?i)(\d\d?)?[-. ]*({'|'.join(_MONTHS)})[a-z]*[-. ]+(\d\d?)?[, ]*(\d{{4}})")


def is_date(cell: str) -> bool:
    """Whether the cell has the form of one."""
    return bool(_LOCAL.fullmatch(_in_digits(cell)) or re.match(r"\d{4}-\d\d-\d\d", cell))


def calendar_of(source: Source) -> Calendar | None:
    """From the user's options and the unit of the times, or else the file's own."""
    unit = source.spelling.get("unit", source.unit)
    if source.start is None or unit is None:
        if source.hours is not None or source.holidays:
            raise source.error("--hours and --holidays need --start and --unit.")
        return source.spelling.get("calendar")
    if (start := _readings(source.start).get("year")) is None:
        raise source.error(f"--start takes a date such as 2026-01-05 08:00, not {source.start!r}.")
    if source.unit not in (None, unit):
        raise source.error(f"--unit is {source.unit}, and the times are in {unit}.")
    return Calendar(start, unit, source.hours, source.holidays or ())


def parse_dates(grid: Grid, noun: str) -> list[datetime]:
    """One column, all of whose dates have the day in one place."""
    source, cells = grid.source, grid.column(0)
    if (calendar := calendar_of(source)) is None:
        raise source.error(
            f"the {noun}s are calendar dates. Give when the shop starts and the unit of its times, "
            f"as in --start '2026-01-05 08:00' --unit {source.spelling.get('unit', 'min')}.",
            grid.column_name(0),
        )
    readings = [_readings(cell) for cell in cells]
    for at in (at for at, found in enumerate(readings) if not found):
        raise grid.error(at, 0, f"{quoted(cells[at])} is not a date such as 2026-01-31.")
    common = [first for first in ("year", "day", "month") if all(first in r for r in readings)]
    options = {tuple(found[first] for found in readings) for first in common}
    if len(options) != 1:
        problem = "the dates do not show which is the day and which the month. Write 2026-01-31."
        raise source.error(problem, grid.column_name(0))
    dates = options.pop()
    if any((date.tzinfo is None) != (calendar.start.tzinfo is None) for date in dates):
        raise source.error("give a time zone with both --start and the dates, or with neither.")
    if not calendar.closes or any(date.time() == time() for date in dates):
        clock = "in working hours" if calendar.closes else "round the clock"
        source.note(f"dates count from {calendar.start}, {clock}; one with no time means 00:00.")
    return list(dates)


def _in_digits(text: str) -> str:
    """5 Jan 2027 and January 5, 2027 become 2027-1-5."""
    if found := _NAMED.match(text):
        month = _MONTHS.index(found[2].lower()) + 1
        return f"{found[4]}-{month}-{found[1] or found[3]}{text[found.end() :]}"
    return text


def _readings(text: str) -> dict[str, datetime]:
    """By what comes first. With points, that is never the month."""
    try:
        return {"year": datetime.fromisoformat(text)}
    except ValueError:
        found = _LOCAL.fullmatch(_in_digits(text))
    if not found:
        return {}
    one, mark, two, three, hour, minute, second, half = found.groups()
    hours = int(hour or 0) % 12 + 12 * (half.lower() == "pm") if half else int(hour or 0)
    orders = {"year": (one, two, three), "day": (three, two, one), "month": (three, one, two)}
    readings = {}
    for first, (year, month, day) in orders.items():
        if len(year) == 4 and (first, mark) != ("month", "."):
            try:
                clock = hours, int(minute or 0), int(second or 0)
                readings[first] = datetime(int(year), int(month), int(day), *clock)
            except ValueError:
                continue
    return readings
