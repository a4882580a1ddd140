"""Dates, and the working time in which a shop counts."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from ..dynamic import Json, Unchecked
from ..errors import InputError, unknown
from .checks import real
from .hours import DAY, WEEK, shifts_in

UNIT_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": DAY}
ALWAYS, MOST_DAYS_OFF = "00:00-24:00", 1000
# Dates end with the year 9999, and none is that far from any other.
_FURTHEST_MS = 1000 * DAY * 366 * 10_000


class Calendar:
    """When a shop starts, and the hours in which the whole line works.

    Args:
        start: Time 0, as a datetime or as text such as "2027-01-04 06:00".
        unit: Of the shop's times: "s", "min", "h" or "d".
        hours: Such as "Mon-Fri 06:00-12:00,12:30-14:00; Sat 06:00-10:00". A shift may pass
            midnight. With none, the line works day and night.
        holidays: Dates on which no shift starts, or ranges such as "2027-08-02..2027-08-13".
        day_hours: The hours in a day of work, for the unit "d". By default those of a working day.
    """

    def __init__(
        self,
        start: str | date,
        unit: str,
        hours: str | None = None,
        holidays: Unchecked = (),
        day_hours: float | None = None,
    ) -> None:
        if not isinstance(unit, str) or unit not in UNIT_SECONDS:
            raise unknown("unit", unit, UNIT_SECONDS)
        self.start, self.unit, self.hours = as_datetime(start, "start"), unit, hours
        self.holidays = days_in(holidays)
        self.unit_seconds = day_seconds(hours, day_hours) if unit == "d" else UNIT_SECONDS[unit]
        self._shifts = 1000 * np.array(shifts_in(ALWAYS if hours is None else hours))
        self._origin = np.datetime64(self.start.replace(tzinfo=None), "ms")

    @property
    def closes(self) -> bool:
        """Whether working time differs from the clock's."""
        return self.hours is not None or bool(self.holidays)

    def to_times(self, dates: Iterable[object]) -> np.ndarray:
        """The working time from the start to each date. It is negative before the start."""
        moments = np.array([self.on_the_wall(one) for one in dates], "datetime64[ms]")
        clock = (moments - self._origin).astype(np.int64)
        if self.closes:
            opens, closes, worked = self._open(clock.min(initial=0), clock.max(initial=0))
            at = np.searchsorted(opens, clock, "right") - 1
            clock = worked[at] + np.minimum(clock, closes[at]) - opens[at]
        return clock / (1000 * self.unit_seconds)

    def to_dates(self, times: ArrayLike, ending: bool = False) -> np.ndarray:
        """As datetime64. Work that is `ending` at closing time ends then, and not on opening."""
        scaled = np.asarray(times, float) * (1000 * self.unit_seconds)
        clock = work = np.rint(scaled.clip(-_FURTHEST_MS, _FURTHEST_MS)).astype(np.int64)
        if self.closes:
            opens, _, worked = self._open(
                *(self._reach(f(work, initial=0)) for f in (np.min, np.max))
            )
            at = np.searchsorted(worked, work - (ending & (work != 0)), "right") - 1
            clock = opens[at] + work - worked[at]
        dates = self._origin + clock.astype("timedelta64[ms]")
        known = (dates >= np.datetime64("0001-01-01")) & (dates < np.datetime64("10000-01-01"))
        return np.where(known, dates, np.datetime64("NaT", "ms"))

    def closed(self, until: np.ndarray) -> np.ndarray:
        """The spans between the start and `until` in which nobody works, as datetime64."""
        last = (until - self._origin).astype("timedelta64[ms]").astype(np.int64)
        opens, closes, _ = self._open(0, last)
        spans = np.column_stack([closes[:-1], opens[1:]]).clip(0, last)
        return self._origin + spans[spans[:, 0] < spans[:, 1]].astype("timedelta64[ms]")

    def on_the_wall(self, given: object) -> datetime:
        """A date in any form, as the shop's own clock shows it."""
        moment = as_datetime(given, "A date")
        if (moment.tzinfo is None) != (self.start.tzinfo is None):
            raise InputError("Give a time zone with both the start and the dates, or with neither.")
        return (moment.astimezone(self.start.tzinfo) if moment.tzinfo else moment).replace(
            tzinfo=None
        )

    def in_its_zone(self, dates: np.ndarray) -> list[datetime]:
        """The reverse of `on_the_wall`."""
        return [date.replace(tzinfo=self.start.tzinfo) for date in dates.tolist()]

    def to_dict(self) -> dict[str, Json]:
        """The arguments that make it again, for JSON."""
        days = [day.isoformat() for day in self.holidays]
        start = self.start.isoformat()
        fields = {"start": start, "unit": self.unit, "hours": self.hours, "holidays": days}
        has_day = self.unit == "d" and (self.hours or self.unit_seconds != DAY)
        return fields | ({"day_hours": self.unit_seconds / 3600} if has_day else {})

    @classmethod
    def from_dict(cls, fields: dict[str, Json]) -> "Calendar":
        """The reverse of `to_dict`. In the files of release 0.4.0 a day has 24 hours."""
        return cls(**{"day_hours": 24, **fields})

    def _reach(self, work: int) -> int:
        """A time on the clock by which so much work is surely done."""
        weekly = np.diff(merged(self._shifts)).sum() // 2
        weeks = abs(int(work)) // int(weekly) + 2 * len(self.holidays)
        return int(np.sign(work)) * min(weeks * 1000 * WEEK, _FURTHEST_MS)

    def _open(self, first: int, last: int) -> tuple[np.ndarray, ...]:
        """When the line opens and closes around these times, and the working time at each opening.

        All are milliseconds from the start.
        """
        midnight = self.start.replace(hour=0, minute=0, second=0, microsecond=0)
        monday = (midnight - self.start - timedelta(midnight.weekday())) // timedelta(
            milliseconds=1
        )
        spare, week = len(self.holidays) + 3, 1000 * WEEK
        mondays = monday + week * np.arange(first // week - spare, last // week + spare)
        shifts = (mondays[:, None, None] + self._shifts).reshape(-1, 2)
        days = (self._origin + shifts[:, 0].astype("timedelta64[ms]")).astype("datetime64[D]")
        opens, closes = merged(shifts[~np.isin(days, np.array(self.holidays, "datetime64[D]"))]).T
        worked = np.cumsum(closes - opens) - (closes - opens)
        return opens, closes, worked - (closes.clip(max=0) - opens.clip(max=0)).sum()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Calendar) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.start, self.unit, self.hours, self.holidays))

    def __repr__(self) -> str:
        return f"Calendar({', '.join(map(repr, self.to_dict().values()))})"


def is_moment(value: object) -> bool:
    """A date in any form, as against a number."""
    return isinstance(value, date | np.datetime64) or (
        isinstance(value, str) and value[4:5] == "-" and value[:4].isdigit()
    )


def as_datetime(given: object, what: str) -> datetime:
    """A date with no time means 00:00."""
    try:
        if is_moment(given):
            return datetime.fromisoformat(str(given).strip())
    except ValueError:
        pass
    raise InputError(f"{what} must be a date such as 2027-01-04 06:00, not {given!r}.")


def is_a_day(moment: object) -> bool:
    """Whether a date has no time of day."""
    return len(str(moment).strip()) <= len("2027-01-04")


def end_of(moment: object) -> datetime:
    """A date with no time of day lasts until midnight."""
    start = as_datetime(moment, "A date")
    return start + timedelta(is_a_day(moment) and start.date() < date.max)


def days_in(given: Unchecked) -> tuple[date, ...]:
    """Each day of some dates and ranges, in order."""
    if isinstance(given, str):
        given = re.findall(r"[^\s,;]+", re.sub(r"\s*\.\.\s*", "..", given))
    days: set[date] = set()
    for one in given if isinstance(given, Iterable) else filter(None, [given]):
        ends = one.split("..", 1) if isinstance(one, str) else [one]
        first, last = (as_datetime(ends[at], "A holiday").date() for at in (0, -1))
        if not 0 <= (length := (last - first).days) < MOST_DAYS_OFF:
            raise InputError(f"The holidays {one} must last from 1 to {MOST_DAYS_OFF:,} days.")
        days.update(first + timedelta(day) for day in range(length + 1))
    return tuple(sorted(days))


def day_seconds(hours: str | None, day_hours: Unchecked) -> int:
    """How long a day of work is."""
    if day_hours is not None:
        return round(3600 * real("day_hours", day_hours, 0.25, 24))
    shifts = np.array(shifts_in(ALWAYS if hours is None else hours))
    by_day = (shifts[shifts[:, 0] // DAY == day] for day in range(7))
    lengths = sorted({int(np.diff(merged(own)).sum()) for own in by_day if len(own)})
    if len(lengths) > 1:
        raise InputError(
            f"Some times are in days, and the working days last from {lengths[0] / 3600:g} to "
            f"{lengths[-1] / 3600:g} hours. Say how long a day of work is, from 1 to 24, as in "
            f"--day-hours {lengths[-1] / 3600:g}."
        )
    return lengths[0]


def merged(spans: np.ndarray) -> np.ndarray:
    """Rows of from and to, in order, with those that touch made one."""
    if not len(spans):
        return spans
    starts, ends = spans[np.argsort(spans[:, 0], kind="stable")].T
    ends = np.maximum.accumulate(ends)
    apart = starts[1:] > ends[:-1]
    return np.column_stack([starts[np.append(True, apart)], ends[np.append(apart, True)]])
