"""Working hours, as people write them."""

import re

from ..errors import InputError

DAY, WEEK = 86_400, 7 * 86_400
DAYS = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
_CLOCK = r"(\d{1,2})(?:[:.](\d\d))?"


def shifts_in(hours: object) -> list[tuple[int, int]]:
    """The from and to of each shift of a week, in seconds from the start of Monday."""
    if not isinstance(hours, str) or not hours.strip(" ;,"):
        raise _unreadable(hours)
    text = re.sub(r"\s*[-\u2013]\s*", "-", hours.lower())
    shifts, days, has_shifts = [], list(range(7)), True
    for word in re.findall(r"[^\s,;]+", text):
        if not word[0].isdigit():
            days, has_shifts = (days * (not has_shifts)) + _days_in(word.rstrip(":")), False
            continue
        start, end = _clocks_in(word)
        end += DAY * (end <= start)
        shifts += [(day * DAY + start, day * DAY + end) for day in days]
        has_shifts = True
    if not has_shifts:
        raise _unreadable(hours)
    return shifts


def _days_in(word: str) -> list[int]:
    ends = [
        [day for day, name in enumerate(DAYS) if len(part) > 1 and name.startswith(part)]
        for part in word.split("-")
    ]
    if len(ends) > 2 or not all(ends):
        raise _unreadable(word)
    first, last = ends[0][0], ends[-1][0]
    return [(first + later) % 7 for later in range((last - first) % 7 + 1)]


def _clocks_in(word: str) -> list[int]:
    if not (found := re.fullmatch(f"{_CLOCK}-{_CLOCK}", word)):
        raise _unreadable(word)
    clocks = [(int(found[at]), int(found[at + 1] or 0)) for at in (1, 3)]
    if any(minute > 59 or (hour, minute) > (24, 0) for hour, minute in clocks):
        raise _unreadable(word)
    return [3600 * hour + 60 * minute for hour, minute in clocks]


def _unreadable(part: object) -> InputError:
    return InputError(
        f"Cannot read {part!r} in the working hours. "
        'Write them as "Mon-Fri 06:00-12:00,12:30-14:00; Sat 06:00-10:00".'
    )
