"""A schedule as rows of cells. Further columns appear only where the shop has what they show."""

from collections.abc import Iterator

import numpy as np

from ..dynamic import Cell
from ..problem.calendar import end_of, is_a_day, is_moment
from ..problem.objectives import MAKESPAN
from ..problem.order import Order
from ..problem.schedule import Schedule

TableRows = Iterator[tuple[Cell, ...]]
Columns = dict[str, np.ndarray]
# With a calendar these get dates.
BEGINNINGS, ENDINGS = ("start", "setup_start", "release"), ("end", "leave", "completion", "due")
ALL_COLUMNS = {"job", "stage", "machine", "setup", "quantity", "weight", "lateness"} | {
    name + ending for name in BEGINNINGS + ENDINGS for ending in ("", "_date")
}


class Tables:
    """The first row of each table is its header."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._shop = schedule, (shop := schedule.instance)
        columns = {"start": schedule.start, "end": schedule.end}
        if shop.setups is not None:
            columns |= {"setup_start": schedule.setup_start, "setup": schedule.setup}
        if shop.constraint == "blocking":
            columns["leave"] = schedule.leave
        own = {"quantity": shop.quantities, "release": shop.release, "weight": shop.weights}
        own |= {"completion": schedule.completion, "due": shop.due, "lateness": schedule.lateness}
        has = {name: values for name, values in own.items() if values is not None}
        self._by_job = {name: listed(values) for name, values in (has | self._dated(has)).items()}
        self._by_operation = columns | self._dated(columns)

    def timetable(self) -> TableRows:
        """A row for each operation, job by job."""
        visits, order = self._shop.visits, self._schedule.order
        return self._operations((job, np.flatnonzero(visits[job])) for job in order)

    def stage(self, stage: int) -> TableRows:
        """Its operations, machine by machine in the order of time."""
        schedule, order = self._schedule, np.array(self._schedule.order)
        keys = (array[order, stage] for array in (schedule.end, schedule.start, schedule.machine))
        jobs = order[np.lexsort(tuple(keys))]
        return self._operations((job, [stage]) for job in jobs if self._shop.visits[job, stage])

    def jobs(self) -> TableRows:
        """A row for each job."""
        yield "job", *self._by_job
        for job in self._schedule.order:
            yield self._shop.job_names[job], *(values[job] for values in self._by_job.values())

    def _operations(self, wanted: Iterator[tuple[int, Order]]) -> TableRows:
        shop, schedule = self._shop, self._schedule
        columns, by_job = dict(self._by_operation), self._by_job
        if shop.due is None and shop.release is None and schedule.objective == MAKESPAN.name:
            by_job = {name: values for name, values in by_job.items() if name == "quantity"}
        # What a start adds goes behind the columns that the file has without one.
        added = {name: columns.pop(name) for name in list(columns) if name.endswith("_date")}
        yield "job", *["stage"] * shop.is_parallel, "machine", *columns, *by_job, *added
        names = np.array(shop.machine_names, object)
        for job, stages in wanted:
            places = [names[stages].tolist()]
            if shop.is_parallel:
                places.append([shop.names_by_stage[s][schedule.machine[job, s]] for s in stages])
            own = [values[job] for values in by_job.values()]
            cells = [values[job, stages].tolist() for values in (columns | added).values()]
            cut = len(places) + len(columns)
            for row in zip(*places, *cells, strict=True):
                yield shop.job_names[job], *row[:cut], *own, *row[cut:]

    def _dated(self, columns: Columns) -> Columns:
        """With working hours, dates take the numbers' place. Else they stand beside them."""
        if (calendar := self._shop.calendar) is None:
            return {}
        dates = {
            name: moments_of(self._schedule, name)
            for name in columns
            if name in BEGINNINGS + ENDINGS
        }
        return dates if calendar.closes else {f"{name}_date": one for name, one in dates.items()}


def moments_of(schedule: Schedule, name: str) -> np.ndarray:
    """The times that a schedule or its shop has under `name`, as datetime64."""
    shop = schedule.instance
    calendar = shop.calendar
    assert calendar is not None
    times = getattr(shop if name in ("due", "release") else schedule, name)
    dates = calendar.to_dates(times, ending=name not in BEGINNINGS)
    dates[np.isinf(times)] = np.datetime64("NaT")
    for job, given in enumerate(shop.dates.get(name, ())):
        # A job that is due on a day is due when work ends then, if there is any.
        if name == "due" and is_a_day(given):
            if is_moment(given) and dates[job] <= np.datetime64(str(given)):
                dates[job] = end_of(given)
        elif is_moment(given):
            dates[job] = calendar.on_the_wall(given)
    # An operation with no time, at closing time, does not start after it has ended.
    return (
        np.fmin(dates, moments_of(schedule, "end")) if name in ("start", "setup_start") else dates
    )


def listed(values: np.ndarray) -> list[Cell]:
    """A job with no due date gets None, and the others' whole numbers stay whole."""
    if values.dtype.kind != "f" or np.isfinite(values).all():
        return values.tolist()
    return [int(v) if v.is_integer() else v if np.isfinite(v) else None for v in values.tolist()]


def with_iso_dates(rows: TableRows) -> TableRows:
    """For files that have no type for a date."""
    return (tuple(c.isoformat() if hasattr(c, "isoformat") else c for c in row) for row in rows)
