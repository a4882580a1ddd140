"""The Gantt chart of a schedule, as one self-contained page with zoom."""

import base64
import hashlib
import json
from importlib.resources import files
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..problem.instance import Instance
from ..problem.schedule import Schedule
from .gantt import headline
from .gantt_labels import COLOURS

PAGE_SUFFIX = ".html"
MOST_OPERATIONS = 1_000_000


def check_page(path: Path, shop: Instance) -> None:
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


def _data(schedule: Schedule) -> dict[str, Any]:
    """Jobs are in their order, and operations by machine."""
    shop, order = schedule.instance, schedule.order
    operations = {"start": schedule.start, "end": schedule.end}
    if shop.setups is not None:
        operations |= {"setupStart": schedule.setup_start, "setup": schedule.setup}
    if shop.constraint == "blocking":
        operations["leave"] = schedule.leave
    by_job = {"due": shop.due, "lateness": schedule.lateness, "release": shop.release}
    return {
        "jobs": [shop.job_names[job] for job in order],
        "machines": shop.machine_names,
        "makespan": schedule.makespan,
        "colours": COLOURS,
        **{name: values[order].T.tolist() for name, values in operations.items()},
        **{name: values[order].tolist() for name, values in by_job.items() if values is not None},
    }
