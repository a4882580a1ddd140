"""Dates, times of day and weekdays, in the forms that people type."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from ....dynamic import Cell
from ....problem.hours import DAYS

# Stands for the year of a date that has none. It is a leap year.
NO_YEAR = 4
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()
_WEEKDAY = rf"(?:{'|'.join(day[:3] for day in DAYS)})[a-z]{{0,6}}\.?"
_TIME = r"(\d\d?)(?::(\d\d)(?::(\d\d)(?:\.0+)?)?)? ?(?:([ap])\.?m\.?|uhr)?"
_CLOCK = r"\d\d?(?:[:.]\d\d)(?: ?[ap]m)?|\d\d? ?[ap]m"
# Such as `06:00-14:00` or `every Monday 6:00 to 7:00`.
SPAN = re.compile(rf"(?i)((?:[a-z]+[-,;:. \u2013]+)*?)({_CLOCK}) ?(?:[-\u2013]|to) ?({_CLOCK})")
_IN_DIGITS = re.compile(r"(\d{4}|\d\d?)([-./])(\d\d?)\2(\d{4}|\d\d?)?(?:[ T,]+(.+))?")
_BY_NAME = re.compile(
    rf"(?i)(?:(\d\d?)(?:st|nd|rd|th)?[-./ ]*)?({'|'.join(_MONTHS)})[a-z]{{0,6}}"
    r"(?(1)|[-. ]+(\d\d?)(?:st|nd|rd|th)?)\.?(?:[-,/ ]+(\d{4}|\d\d)(?![\d:]| ?[ap]m))?(?:[ ,]+(.+))?"
)


def clock_in(cell: Cell) -> timedelta | None:
    """The time since midnight, if the cell is a time of day."""
    if isinstance(cell, time):
        return datetime.combine(date.min, cell.replace(tzinfo=None)) - datetime.min
    found = re.fullmatch(_TIME, cell.lower()) if isinstance(cell, str) else None
    if not found or not (found[2] or found[4]):
        return None
    hour, minute, second = (int(part or 0) for part in found.groups()[:3])
    if max(minute, second) > 59 or (hour, minute, second) > (
        (12, 59, 59) if found[4] else (24, 0, 0)
    ):
        return None
    hour = hour % 12 + 12 * (found[4] == "p") if found[4] else hour
    return timedelta(hours=hour, minutes=minute, seconds=second)


@lru_cache(maxsize=2**16)
def dates_in(text: str) -> dict[str, date]:
    """Its readings as "day-first" or "month-first", or under "" the only one there is."""
    text = re.sub(rf"(?i)^{_WEEKDAY},? (?=\w)", "", " ".join(text.split()))
    if re.match(r"\d{4}-\d\d-\d\d", text):
        with suppress(ValueError):
            return {"": (datetime if text[10:] else date).fromisoformat(text)}
    if found := _BY_NAME.fullmatch(text):
        month = str(_MONTHS.index(found[2].lower()) + 1)
        orders, clock = {"": (found[4], month, found[1] or found[3])}, found[5]
    elif found := _IN_DIGITS.fullmatch(text):
        one, mark, two, three, clock = found.groups()
        orders = {"day-first": (three, two, one), "month-first": (three, one, two)}
        if len(one) == 4 or mark == ".":  # With points, the month never comes first.
            orders = {"": (one, two, three)} if len(one) == 4 else {"day-first": (three, two, one)}
    else:
        return {}
    since_midnight, found_dates = clock and clock_in(clock), {}
    for order, (year, month, day) in orders.items():
        with suppress(ValueError, TypeError, OverflowError):
            full = {2: 2000, 4: 0}[len(year)] + int(year) if year and year[1:] else NO_YEAR
            moment = datetime(full, int(month), int(day))
            if not year or year[1:]:
                found_dates[order] = moment + since_midnight if clock else moment.date()
    return found_dates
