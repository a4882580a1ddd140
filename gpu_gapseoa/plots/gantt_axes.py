"""Where things stand on a Gantt chart: a row for each machine, and working time across.

Closed hours take no room, or nights and weekends would fill most of the chart. A line marks each.
"""

from datetime import datetime

import numpy as np

from ..problem.calendar import Calendar
from ..problem.schedule import Schedule

# The minutes between the ticks of a date axis.
STEPS = 1, 5, 15, 30, 60, 120, 240, 360, 720, 1440, 7 * 1440, 28 * 1440, 364 * 1440


def row_names(schedule: Schedule) -> list[str]:
    """One for each single machine."""
    return [name for stage in schedule.instance.names_by_stage for name in stage]


def rows_of(schedule: Schedule) -> np.ndarray:
    """Of each operation, jobs x stages."""
    return np.cumsum([0, *schedule.instance.counts[:-1]]) + schedule.machine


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


def closings(calendar: Calendar, until: float) -> tuple[np.ndarray, np.ndarray]:
    """The working time at which the line closes, and the date at which it opens again."""
    openings = calendar.closed(calendar.to_dates(until))[:, 1]
    return calendar.to_times(calendar.in_its_zone(openings)), openings


def date_ticks(calendar: Calendar, until: float, most: int) -> dict[float, str]:
    """At openings, and at round times where those leave room."""
    first, last = calendar.to_dates([0, until]).astype("datetime64[m]").astype(int).tolist()
    least = until / most
    minutes = least * calendar.unit_seconds / 60
    step = next((step for step in STEPS if step >= minutes), int(minutes) + 1)
    rounded = np.arange(first - first % step + step, last + 1, step).astype("datetime64[m]")
    times = [0, *closings(calendar, until)[0], *calendar.to_times(calendar.in_its_zone(rounded))]
    ticks: list[float] = []
    for time in times:
        if time <= until and all(abs(time - tick) >= least * 0.999 for tick in ticks):
            ticks.append(float(time))
    dates: list[datetime] = calendar.to_dates(ticks).tolist()
    labels = (f"{date:%a} {date.day} {date:%b}\n{date:%H:%M}" for date in dates)
    return dict(zip(ticks, labels, strict=True))
