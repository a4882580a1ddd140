"""The first sheet of a plan's workbook: its worth, each machine's load, and the late jobs."""

import numpy as np

from ...dynamic import Cell
from ...problem.objectives import MAKESPAN
from ...problem.schedule import Schedule
from ...solving.changes import Changes
from ...solving.tables import Tables
from .xlsx import Heading

Rows = list[tuple[Cell, ...]]


def summary_of(front: list[Schedule], tables: Tables, changes: Changes | None) -> Rows:
    """Its tables stand below one another. The plan is the front's first."""
    shop = (schedule := front[0]).instance
    unit = f" ({shop.calendar.unit})" if shop.calendar else ""
    rows: Rows = [("plan", shop.name)]
    if calendar := shop.calendar:
        rows.append(("starts", calendar.on_the_wall(calendar.start)))
        rows += [("now", calendar.to_dates(shop.past.now).item())] if shop.past else []
        rows.append(("ends", calendar.to_dates(schedule.makespan, ending=True).item()))
    labels = [part.label + unit * part.is_a_time for part in schedule.goal.parts]
    values = dict(zip(labels, schedule.values, strict=True))
    rows += (values | {MAKESPAN.label + unit: schedule.makespan, "jobs": shop.jobs}).items()
    header, *late = tables.jobs(only_late=True)
    rows += [("late jobs", len(late))] * (shop.due is not None)
    rows += [(), *_loads(schedule, unit)]
    if late:
        shown = [at for at, name in enumerate(header) if name.startswith(("comp", "due", "late"))]
        rows += [(), Heading(("late job", "#", *(header[at] for at in shown)))]
        rows += [(row[1], row[0], *(row[at] for at in shown)) for row in late]
    if changes:
        lists = changes.in_words().items()
        rows += [(), Heading(("change", "job"))]
        rows += [(title, name) for title, names in lists for name in names] or [("none",)]
    if len(front) > 1:
        rows += [(), Heading(("point", *labels))]
        rows += [(number, *point.values) for number, point in enumerate(front, 1)]
    return rows


def _loads(schedule: Schedule, unit: str) -> Rows:
    """A load is the share of the plan's length in which a machine works or is set up."""
    shop, length = schedule.instance, schedule.makespan
    names = "machine", "jobs", *(name + unit for name in ("work", "setups", "down")), "load (%)"
    rows: Rows = [Heading(names)]
    for stage, own in enumerate(shop.names_by_stage):
        for machine, name in enumerate(own):
            jobs = shop.visits[:, stage] & (schedule.machine[:, stage] == machine)
            work, setups = (
                one[jobs, stage].sum().item() for one in (schedule.time, schedule.setup)
            )
            spans = np.reshape((shop.down or {}).get((stage, machine), ()), (-1, 2))
            times = (
                round(one, 6) for one in (work, setups, np.diff(spans.clip(0, length)).sum().item())
            )
            rows.append(
                (name, int(jobs.sum()), *times, round(100 * (work + setups) / (length or 1)))
            )
    return rows
