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
ON_THE_FLOOR = "setup_start", "start", "end"
ALL_COLUMNS = {
    "#",
    "status",
    "job",
    "factory",
    "stage",
    "machine",
    "setup",
    "quantity",
    "weight",
    "lateness",
} | {name + ending for name in BEGINNINGS + ENDINGS for ending in ("", "_date")}


class Tables:
    """The first row of each table is its header."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._shop = schedule, (shop := schedule.instance)
        columns = {"start": schedule.start, "end": schedule.end}
        if shop.setups is not None:
            columns |= {"setup_start": schedule.setup_start, "setup": schedule.setup}
        if shop.can_block:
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
        """What its people need: its operations, machine by machine in the order of time."""
        schedule, shop, order = self._schedule, self._shop, np.array(self._schedule.order)
        keys = (array[order, stage] for array in (schedule.end, schedule.start, schedule.machine))
        dates = {name.removesuffix("_date"): one for name, one in self._by_operation.items()}
        columns = {name: dates[name][:, stage].tolist() for name in ON_THE_FLOOR if name in dates}
        if shop.counts[stage] > 1:
            names = np.array(shop.names_by_stage[stage], object)
            columns = {"machine": names[schedule.machine[:, stage]].tolist()} | columns
        if shop.setups is None or not schedule.setup[:, stage].any():
            columns.pop("setup_start", None)
        else:
            pairs = zip(columns["setup_start"], schedule.setup[:, stage], strict=True)
            columns["setup_start"] = [start if setup else None for start, setup in pairs]
        by_job = {name.removesuffix("_date"): one for name, one in self._by_job.items()}
        columns |= {name: by_job[name] for name in ("quantity", "due") if name in by_job}
        if shop.past:
            own = {one.job: one for one in shop.past.begun if one.stage == stage}
            states = {job: "running" if one.end is None else "done" for job, one in own.items()}
            columns["status"] = [states.get(job) for job in range(shop.jobs)]
        places = np.lexsort(tuple(keys)).tolist()
        return self._numbered([at for at in places if shop.visits[order[at], stage]], columns)

    def jobs(self, only_late: bool = False) -> TableRows:
        """A row for each job, whose lateness has its unit."""
        order, lateness = self._schedule.order, self._by_job.get("lateness")
        unit = f" ({self._shop.calendar.unit})" if self._shop.calendar else ""
        columns = {name + unit * (name == "lateness"): one for name, one in self._by_job.items()}
        is_shown = [not only_late or bool(lateness and (lateness[job] or 0) > 0) for job in order]
        if factories := self._schedule.solution.factories:
            columns = {"factory": [factory + 1 for factory in factories], **columns}
        return self._numbered(np.flatnonzero(is_shown).tolist(), columns)

    def _numbered(self, places: list[int], columns: dict[str, list[Cell]]) -> TableRows:
        """A job's number is its place in the order, as on a chart."""
        yield "#", "job", *columns
        for place in places:
            job = self._schedule.order[place]
            yield place + 1, self._shop.job_names[job], *(one[job] for one in columns.values())

    def _operations(self, wanted: Iterator[tuple[int, Order]]) -> TableRows:
        shop, schedule = self._shop, self._schedule
        columns, by_job = dict(self._by_operation), self._by_job
        if shop.due is None and shop.release is None and schedule.objective == MAKESPAN.name:
            by_job = {name: values for name, values in by_job.items() if name == "quantity"}
        # What a start adds goes behind the columns that the file has without one.
        added = {name: columns.pop(name) for name in list(columns) if name.endswith("_date")}
        where = ["factory"] if shop.factories else ["stage"] * shop.is_parallel
        yield "job", *where, "machine", *columns, *by_job, *added
        names = np.array(shop.machine_names, object)
        for job, stages in wanted:
            places = [names[stages].tolist()]
            if shop.factories:
                places.insert(0, [schedule.solution.factories[job] + 1] * len(stages))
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
    if name in ("due", "release"):
        return dates
    # At closing time, no time is dated after its own end, nor before its job's release.
    dates = (
        np.fmin(dates, moments_of(schedule, "end")) if name in ("start", "setup_start") else dates
    )
    if shop.release is None or name == "setup_start":
        return dates
    released = moments_of(schedule, "release")
    return np.fmax(dates, released if name == "completion" else released[:, None])


def listed(values: np.ndarray) -> list[Cell]:
    """A job with no due date gets None, and the others' whole numbers stay whole."""
    if values.dtype.kind != "f" or np.isfinite(values).all():
        return values.tolist()
    return [int(v) if v.is_integer() else v if np.isfinite(v) else None for v in values.tolist()]


def with_iso_dates(rows: TableRows) -> TableRows:
    """For files that have no type for a date."""
    return (tuple(c.isoformat() if hasattr(c, "isoformat") else c for c in row) for row in rows)
