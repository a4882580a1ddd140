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
    r"(?(1)|[-. ]+(\d\d?)(?:st|nd|rd|th)?)\.?"
    r"(?:[-,/ ]+(\d{4}|\d\d)(?![\d:]| ?[ap]m))?(?:[ ,]+(.+))?"
)
_IN_PLAIN = {
    r"\b(?:every ?day|daily)\b": "Mon-Sun",
    r"\bweekdays\b": "Mon-Fri",
    r"\bweekends?\b": "Sat-Sun",
    r"\b(?:every|each|weekly|on|and|from)\b|(?<=day)s\b|[&/]": " ",
    " to ": "-",
}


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
    if (since_midnight := clock_in(clock or "0:00")) is None:
        return {}
    readings: dict[str, date] = {}
    for order, (year, month, day) in orders.items():
        with suppress(ValueError, KeyError, OverflowError):
            full = {2: 2000, 4: 0}[len(year)] + int(year) if year else NO_YEAR
            moment = datetime(full, int(month), int(day))
            readings[order] = moment + since_midnight if clock else moment.date()
    return readings


def as_span(start: Cell, end: Cell) -> str:
    """Two times of day, as in `06:00-14:00`. A cell that is none stays as it is."""

    def clock(cell: Cell) -> str:
        typed = re.sub(r"^(\d\d?)(?:\.0|\.(\d\d))?$", lambda m: f"{m[1]}:{m[2] or '00'}", str(cell))
        if (since := cell if isinstance(cell, timedelta) else clock_in(typed)) is None:
            return str(cell)
        hour, minute = divmod(round(since.total_seconds() / 60), 60)
        return f"{hour - 24 * ((hour, minute) > (24, 0)):02}:{minute:02}"

    return f"{clock(start)}-{clock(end)}"


def as_hours(text: str) -> str:
    """Such as `every Monday 6 am to 2 pm`, in the form that --hours takes."""
    for words, plain in _IN_PLAIN.items():
        text = re.sub(words, plain, text, flags=re.IGNORECASE)
    return re.sub(
        r"(?i)([\d:]+ ?[ap]m) ?- ?([\d:]+ ?[ap]m)", lambda m: as_span(m[1], m[2]), text
    ).strip()
