"""The Gantt chart of a schedule, as one self-contained page with zoom."""

import base64
import hashlib
import json
from importlib.resources import files
from pathlib import Path

import numpy as np

from ..dynamic import Json
from ..errors import InputError
from ..problem.instance import Instance
from ..problem.schedule import Schedule
from ..solving.tables import listed, moments_of
from .gantt import headline
from .gantt_axes import (
    CLOSINGS,
    STEPS,
    calendar_of,
    closings,
    downtime,
    machines_by_row,
    row_names,
    rows_of,
)
from .gantt_labels import COLOURS

PAGE_SUFFIX = ".html"
MOST_OPERATIONS = 1_000_000


def check_page(path: Path, shop: Instance) -> None:
    """Refuses a shop that is too large for a page."""
    if path.suffix.lower() == PAGE_SUFFIX and shop.times.size > MOST_OPERATIONS:
        raise InputError(f"A page holds up to {MOST_OPERATIONS:,} operations; draw a .png.")


def gantt_page(schedule: Schedule) -> str:
    """Names reach the page only as JSON, and the script sets them only as text."""
    import jinja2

    folder = files(__package__)
    script = (folder / "gantt.js").read_text("utf-8")
    template = jinja2.Template((folder / "gantt.html").read_text("utf-8"), autoescape=True)
    return template.render(
        title=f"{schedule.instance.name}: {headline(schedule)}",
        data=json.dumps(_data(schedule), separators=(",", ":")).replace("<", r"\u003c"),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _data(schedule: Schedule) -> dict[str, Json]:
    """Jobs are in their order."""
    shop, order = schedule.instance, schedule.order
    first = schedule.start[np.arange(shop.jobs), shop.visits.argmax(axis=1)]
    by_job = {"due": shop.due, "lateness": schedule.lateness, "release": shop.release}
    by_job |= {"start": first, "completion": schedule.completion}
    return {
        "jobs": [shop.job_names[job] for job in order],
        "machines": _machines(schedule),
        "makespan": schedule.makespan,
        "now": shop.past and shop.past.now,
        "colours": COLOURS,
        "calendar": _calendar(schedule),
        **{name: listed(values[order]) for name, values in by_job.items() if values is not None},
    }


def _machines(schedule: Schedule) -> list[dict[str, Json]]:
    """Each with its operations in the order of time."""
    shop, order, spans = schedule.instance, schedule.order, downtime(schedule)
    columns = {"start": schedule.start, "end": schedule.end, "takes": schedule.time}
    if shop.setups is not None:
        columns |= {"setupStart": schedule.setup_start, "setupEnd": schedule.setup_end}
        columns["setup"] = schedule.setup
    if shop.can_block:
        columns["leave"] = schedule.leave
    columns = {name: values[order] for name, values in columns.items()}
    rows, machines = np.where(shop.visits, rows_of(schedule), -1)[order], []
    for row, (name, (stage, _)) in enumerate(
        zip(row_names(schedule), machines_by_row(shop), strict=True)
    ):
        jobs = np.flatnonzero(rows[:, stage] == row)
        jobs = jobs[np.argsort(columns["end"][jobs, stage], kind="stable")]
        own = {column: values[jobs, stage].tolist() for column, values in columns.items()}
        down = [span for at, *span in spans if at == row]
        machines.append({"name": name, "job": jobs.tolist(), "down": down, **own})
    return machines


def _calendar(schedule: Schedule) -> dict[str, Json] | None:
    """Dates are milliseconds on the wall clock, which the script reads as UTC."""
    if (calendar := calendar_of(schedule)) is None:
        return None
    times, dates, kinds = closings(calendar, 1.01 * schedule.makespan)
    start = np.datetime64(calendar.on_the_wall(calendar.start), "ms")
    given = (name for name in ("due", "release") if getattr(schedule.instance, name) is not None)
    return {
        "unit": calendar.unit,
        "msPerUnit": 1000 * calendar.unit_seconds,
        "steps": STEPS,
        "kinds": ["", *kinds],
        "styles": CLOSINGS,
        "opens": [0, *times.tolist()],
        "openingDates": np.append(start, dates).astype(np.int64).tolist(),
        **{n: moments_of(schedule, n)[schedule.order].astype(np.int64).tolist() for n in given},
    }
