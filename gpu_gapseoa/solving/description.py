"""The JSON of a schedule, which is also a part of a result's."""

from ..dynamic import Json
from ..problem.schedule import Schedule
from .tables import Tables, with_iso_dates

RESULT_FORMAT = 1
# A larger shop with names and nothing more gets no timetable, which would take long to write.
MOST_NAMED_OPERATIONS = 50_000


def describe(schedule: Schedule, with_timetable: bool = False) -> dict[str, Json]:
    """It has only the fields for what the shop has."""
    shop = schedule.instance
    fields = {
        "format": RESULT_FORMAT,
        "instance": shop.name,
        "jobs": shop.jobs,
        "machines": shop.machines,
        "digest": shop.digest,
        "order": [job + 1 for job in schedule.order],
        "order_names": [shop.job_names[job] for job in schedule.order],
        "makespan": schedule.makespan,
        "objective": schedule.objective,
        "constraint": shop.constraint,
        "value": schedule.value,
        "best_known": shop.best_known_for(schedule.goal),
        "broken_bans": [[job + 1 for job in pair] for pair in schedule.broken_bans],
        **shop.line_fields(),
    }
    if schedule.goal.is_several:
        fields["values"] = list(schedule.values)
    if past := fields.pop("past", None):  # The timetable has the rest.
        fields["now"] = past["now"]
    fields |= schedule.solution.further_fields()
    is_named = shop.own_job_names and shop.times.size <= MOST_NAMED_OPERATIONS
    if with_timetable or is_named or shop.calendar or max(shop.counts) > 1 or past:
        header, *rows = with_iso_dates(Tables(schedule).timetable())
        fields["timetable"] = [dict(zip(header, row, strict=True)) for row in rows]
    return fields


def describe_point(point: Schedule) -> dict[str, Json]:
    """One of a front: its values, and all that was decided."""
    fields = {"values": list(point.values), "order": [job + 1 for job in point.order]}
    return fields | point.solution.further_fields()
