"""Where things stand on a Gantt chart: a row for each machine, and working time across.

Closed hours take no room, or nights and weekends would fill most of the chart. A line marks each.
"""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from ..problem.calendar import Calendar
from ..problem.instance import Instance
from ..problem.schedule import Schedule

# The minutes between the ticks of a date axis.
STEPS = 1, 5, 15, 30, 60, 120, 240, 360, 720, 1440, 7 * 1440, 28 * 1440, 364 * 1440
# The colour and the width of each kind's line.
CLOSINGS = {
    "holiday": ("#7b3fb5", 3.5),
    "weekend": ("#39424e", 2.2),
    "night": ("#39424e", 0.9),
    "break": ("#aab2bc", 0.5),
}


def machines_by_row(shop: Instance) -> list[tuple[int, int]]:
    """Each as its stage and its number there. A factory's stand together."""
    machines = [(stage, one) for stage, count in enumerate(shop.counts) for one in range(count)]
    return sorted(machines, key=lambda machine: machine[1]) if shop.factories else machines


def row_names(schedule: Schedule) -> list[str]:
    """One for each single machine."""
    shop = schedule.instance
    return [shop.names_by_stage[stage][one] for stage, one in machines_by_row(shop)]


def rows_of(schedule: Schedule) -> np.ndarray:
    """Of each operation, jobs x stages."""
    shop = schedule.instance
    if shop.factories:
        return np.arange(shop.machines) + shop.machines * schedule.machine
    return np.cumsum([0, *shop.counts[:-1]]) + schedule.machine


def downtime(schedule: Schedule) -> list[tuple[int, float, float]]:
    """Row, from and to."""
    shop = schedule.instance
    return [
        (sum(shop.counts[:stage]) + machine, *span)
        for (stage, machine), spans in (shop.down or {}).items()
        for span in spans
    ]


def calendar_of(schedule: Schedule) -> Calendar | None:
    """None if the schedule ends past the last date that can be written."""
    calendar = schedule.instance.calendar
    return None if not calendar or np.isnat(calendar.to_dates(2 * schedule.makespan)) else calendar


class Closings(NamedTuple):
    """For each: the working time at which the line closes, when it opens again, and why."""

    times: np.ndarray
    openings: np.ndarray
    kinds: list[str]


def closings(calendar: Calendar, until: float) -> Closings:
    """Each is one of CLOSINGS."""
    closes, openings = calendar.closed(calendar.to_dates(until)).T
    hours = (openings - closes) / np.timedelta64(1, "h")
    days = np.array(calendar.holidays, "datetime64[D]")
    has_holiday = np.searchsorted(days, closes.astype(days.dtype)) < np.searchsorted(
        days, openings.astype(days.dtype)
    )
    kinds = np.select([has_holiday, hours > 24, hours > 4], list(CLOSINGS)[:3], "break").tolist()
    return Closings(calendar.to_times(calendar.in_its_zone(openings)), openings, kinds)


def date_ticks(calendar: Calendar, until: float, most: int) -> dict[float, str]:
    """At openings, and at round times where those leave room."""
    first, last = calendar.to_dates([0, until]).astype("datetime64[m]").astype(int).tolist()
    least = until / most
    minutes = least * calendar.unit_seconds / 60
    step = next((step for step in STEPS if step >= minutes), int(minutes) + 1)
    rounded = np.arange(first - first % step + step, last + 1, step).astype("datetime64[m]")
    closed = closings(calendar, until)
    days = [time for time, kind in zip(closed.times, closed.kinds, strict=True) if kind != "break"]
    times = [0, *days, *calendar.to_times(calendar.in_its_zone(rounded))]
    ticks: list[float] = []
    for time in times:
        if time <= until and all(abs(time - tick) >= least * 0.999 for tick in ticks):
            ticks.append(float(time))
    dates: list[datetime] = calendar.to_dates(ticks).tolist()
    labels = (f"{date:%a} {date.day} {date:%b}\n{date:%H:%M}" for date in dates)
    return dict(zip(ticks, labels, strict=True))
