"""Dates, and the working time in which a shop counts."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from ..dynamic import Json, Unchecked
from ..errors import InputError, unknown
from .hours import DAY, WEEK, shifts_in

UNIT_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": DAY}
# Dates end with the year 9999, and none is that far from any other.
_FURTHEST_MS = 1000 * DAY * 366 * 10_000


class Calendar:
    """When a shop starts, and the hours in which the whole line works.

    Args:
        start: Time 0, as a datetime or as text such as "2027-01-04 06:00".
        unit: Of the shop's times: "s", "min", "h" or "d".
        hours: Such as "Mon-Fri 06:00-12:00,12:30-14:00; Sat 06:00-10:00". A shift may pass
            midnight. With none, the line works day and night.
        holidays: Dates on which no shift starts.
    """

    def __init__(
        self, start: str | date, unit: str, hours: str | None = None, holidays: Unchecked = ()
    ) -> None:
        if not isinstance(unit, str) or unit not in UNIT_SECONDS:
            raise unknown("unit", unit, UNIT_SECONDS)
        if isinstance(holidays, str):
            holidays = holidays.replace(",", " ").replace(";", " ").split()
        days = holidays if isinstance(holidays, Iterable) else filter(None, [holidays])
        self.start, self.unit, self.hours = as_datetime(start, "start"), unit, hours
        self.holidays = tuple(sorted({as_datetime(day, "A holiday").date() for day in days}))
        self._shifts = 1000 * np.array(shifts_in("00:00-24:00" if hours is None else hours))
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
        return clock / (1000 * UNIT_SECONDS[self.unit])

    def to_dates(self, times: ArrayLike, ending: bool = False) -> np.ndarray:
        """As datetime64. Work that is `ending` at closing time ends then, and not on opening."""
        scaled = np.asarray(times, float) * (1000 * UNIT_SECONDS[self.unit])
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
        return {"start": start, "unit": self.unit, "hours": self.hours, "holidays": days}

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


def merged(spans: np.ndarray) -> np.ndarray:
    """Rows of from and to, in order, with those that touch made one."""
    if not len(spans):
        return spans
    starts, ends = spans[np.argsort(spans[:, 0], kind="stable")].T
    ends = np.maximum.accumulate(ends)
    apart = starts[1:] > ends[:-1]
    return np.column_stack([starts[np.append(True, apart)], ends[np.append(apart, True)]])
