"""Printing."""

import json
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..problem.schedule import Schedule


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that a name cannot steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda found: ascii(found[0])[1:-1], text)


def order_names(schedule: "Schedule") -> str | None:
    """The order in the user's own names, if the jobs have any."""
    names = [schedule.instance.job_names[job] for job in schedule.order]
    return None if names == [str(job + 1) for job in schedule.order] else ", ".join(names)


def shop_fields(schedule: "Schedule", remark: str = "") -> dict[str, object]:
    """The shop, and what a schedule of it is worth. `remark` goes with the objective's value."""
    shop, late = schedule.instance, None
    if schedule.lateness is not None:
        late = f"{(schedule.lateness > 0).sum()} of {shop.jobs}"
    values: dict[str, object] = {schedule.objective: f"{schedule.value}{remark}"}
    values.setdefault("makespan", schedule.makespan)
    if shop.calendar:
        values["ends"] = shop.calendar.to_dates(schedule.makespan, ending=True).item()
    return {"instance": f"{shop.name}, {shop.description}", **values, "late jobs": late}


def print_json(fields: Mapping[str, object]) -> None:
    """One object on one line."""
    print(json.dumps(fields, allow_nan=False))


def print_fields(fields: Mapping[str, object]) -> None:
    """One aligned line for each field that is not None."""
    width = max(map(len, fields))
    for name, value in fields.items():
        if value is not None:
            print(printable(f"{name:<{width}}  {value}"))
