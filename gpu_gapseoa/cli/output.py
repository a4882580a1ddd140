"""Printing."""

import json
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..problem.schedule import Schedule
    from ..solving.result import Result

MOST_POINTS = 8


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that a name cannot steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda found: ascii(found[0])[1:-1], text)


def order_fields(schedule: "Schedule") -> dict[str, str]:
    """By the jobs' names, as --order takes it. Each of several factories has its own."""
    if not schedule.instance.factories:
        return {"order": _names_of(schedule.order, schedule)}
    order, factory = schedule.order, schedule.factory
    return {
        f"factory {at + 1}": _names_of([job for job in order if factory[job] == at], schedule)
        or "-"
        for at in range(schedule.instance.factories or 0)
    }


def _names_of(jobs: list[int], schedule: "Schedule") -> str:
    names = [schedule.instance.job_names[job] for job in jobs]
    quoted = ['"{}"'.format(name.replace('"', '""')) if "," in name else name for name in names]
    return ("," if all(map(str.isdecimal, names)) else ", ").join(quoted)


def changes_of(result: "Result") -> dict[str, str]:
    """Against the plan that it started from, if any."""
    if result.changes is None:
        return {}
    lists = {title: ", ".join(names) for title, names in result.changes.in_words().items()}
    return lists or {"changes": "none"}


def shop_fields(schedule: "Schedule", remark: str = "") -> dict[str, object]:
    """The shop, and what a schedule of it is worth. `remark` goes with the objective's value."""
    shop = schedule.instance
    fields: dict[str, object] = {"instance": f"{shop.name}, {shop.description}"}
    if shop.past:
        begun = {one.job for one in shop.past.begun}
        done = sum(schedule.completion[job] <= shop.past.now for job in begun)
        now = shop.calendar.to_dates(shop.past.now).item() if shop.calendar else shop.past.now
        fields["now"] = f"{now}; {done} done, {len(begun) - done} under way"
    parts = schedule.goal.parts
    fields |= {part.name: value for part, value in zip(parts, schedule.values, strict=True)}
    fields[parts[0].name] = f"{schedule.value}{remark}"
    fields.setdefault("makespan", schedule.makespan)
    if shop.calendar:
        fields["ends"] = (
            shop.calendar.to_dates(schedule.makespan, ending=True).astype("M8[s]").item()
        )
    if schedule.lateness is not None:
        fields["late jobs"] = f"{(late := (schedule.lateness > 0).sum())} of {shop.jobs}"
        if late and not any(part.uses_due or part.is_own for part in parts):
            fields["late jobs"] = (
                f"{late} of {shop.jobs}; --objective tardiness plans for due dates"
            )
    return fields


def front_fields(front: list["Schedule"]) -> dict[str, str]:
    """A line for each point, or for some from all along a long front."""
    if not (goal := front[0].goal).is_several:
        return {}
    if (last := len(front) - 1) == 0:
        return {"front": "1 point: no plan was found that is better on any of the objectives"}
    shown = sorted({round(at * last / (MOST_POINTS - 1)) for at in range(MOST_POINTS)})
    fields = {"front": f"{last + 1} points, of which this plan is the first"}
    for at in shown:
        pairs = zip(goal.parts, front[at].values, strict=True)
        fields[f"  point {at + 1}"] = ", ".join(f"{part.name} {value}" for part, value in pairs)
    return fields


def print_json(fields: Mapping[str, object]) -> None:
    """One object on one line."""
    print(json.dumps(fields, allow_nan=False))


def print_fields(fields: Mapping[str, object]) -> None:
    """One aligned line for each field that is not None."""
    width = max(map(len, fields))
    for name, value in fields.items():
        if value is not None:
            print(printable(f"{name:<{width}}  {value}"))
