"""An earlier plan, as its JSON has it, in the terms of the shop that is planned now."""

import re
from functools import cached_property

import numpy as np

from ..dynamic import Json, Unchecked
from ..problem.calendar import Calendar, is_moment
from ..problem.dispatch import worked
from ..problem.fields import Use, names_of
from ..problem.instance import Instance
from ..problem.past import Operation

_MOMENTS = "setup_start", "start", "end"
# A job's name, and a stage.
Visit = tuple[str, int]


class OldPlan:
    """Its times count in its own calendar, whose start and hours may not be the shop's."""

    def __init__(self, fields: dict[str, Json], shop: Instance, source: str) -> None:
        self.source, self._fields, self.shop = source, fields, shop
        self.names: list[str] = list(map(str, fields["order_names"]))
        self._machines: dict[str, tuple[int, int]] = {}
        self.now: float | None = fields.get("now")
        self.objective: str = fields.get("objective", "makespan")
        self.lacking = lacking_rules(fields, shop)
        self.calendar = Calendar.from_dict(fields["calendar"]) if "calendar" in fields else None

    @cached_property
    def late(self) -> set[str]:
        """The jobs that were."""
        rows = self._fields.get("timetable", ())
        return {row["job"] for row in rows if (row.get("lateness") or 0) > 0}

    @cached_property
    def quantities(self) -> dict[str, float]:
        """Of the jobs, if they had any."""
        rows = self._fields["timetable"]
        return {row["job"]: row["quantity"] for row in rows if "quantity" in row}

    @cached_property
    def operations(self) -> dict[Visit, Operation]:
        """As they were planned. Their `job` is the place in the old order."""
        rows, places = self._fields["timetable"], {name: at for at, name in enumerate(self.names)}
        columns = (self._times([row.get(name, row["start"]) for row in rows]) for name in _MOMENTS)
        found = {}
        for row, setup_start, start, end in zip(rows, *columns, strict=True):
            stage, machine = self._machine(row["machine"])
            machine = row.get("factory", machine + 1) - 1
            setup = row.get("setup", 0)
            setup_end = worked(self.down.get((stage, machine), ()), setup_start, setup)[1]
            moments = setup_start, setup_end, start, end
            found[row["job"], stage] = Operation(
                places[row["job"]], stage, machine, setup, *moments
            )
        return found

    def work_between(self, operation: Operation, start: float, end: float) -> float:
        """That of its machine, less the downtime that the plan knew of, in the shop's unit."""
        spans = self.down.get(operation[1:3], ())
        stopped = sum(max(min(end, until) - max(start, since), 0) for since, until in spans)
        return self.length(end - start - stopped)

    def length(self, time: float) -> float:
        """In the shop's unit."""
        old, new = self.calendar, self.shop.calendar
        return _whole(round(time * (old.unit_seconds / new.unit_seconds if old and new else 1), 12))

    def to_new(self, time: float) -> float:
        """A moment of this plan, in the shop's calendar."""
        return _converted(time, self.calendar, self.shop.calendar)

    def to_old(self, time: float) -> float:
        """The reverse."""
        return _converted(time, self.shop.calendar, self.calendar)

    @cached_property
    def down(self) -> dict[tuple[int, int], Unchecked]:
        """The stops that it knew of."""
        return {self._machine(name): spans for name, spans in self._fields.get("down", {}).items()}

    def _times(self, moments: list[Unchecked]) -> list[float]:
        if not (self.calendar and any(map(is_moment, moments[:1]))):
            return moments
        dates = self.calendar.in_its_zone(np.array(moments, "datetime64[ms]"))
        return list(map(_whole, self.calendar.to_times(dates).tolist()))

    def _machine(self, name: str) -> tuple[int, int]:
        """A heading may have gained or lost its unit since."""
        if name not in self._machines:
            known = self.shop.machine_names, *self.shop.names_by_stage
            key = (
                name
                if any(name in names for names in known)
                else re.sub(r"\s*[(\[].*[)\]]", "", name)
            )
            self._machines[name] = self.shop.machines_named(key, "old plan")[0]
        return self._machines[name]


def _converted(time: float, old: Calendar | None, new: Calendar | None) -> float:
    if not (old and new) or old == new:
        return time
    return _whole(new.to_times(old.in_its_zone(old.to_dates([time])))[0].item())


def _whole(time: float) -> float:
    return int(time) if time == int(time) else time


def lacking_rules(fields: dict[str, Json], shop: Instance, *more: str) -> list[str]:
    """The flags with which a plan was made, and which the shop lacks, as a user would type them."""
    found = [name for name in (*names_of(Use.RULE), *more) if fields.get(name)]
    found = [name.replace("_", "-") for name in found if getattr(shop, name) is None]
    constraint = fields.get("constraint", "none")
    return found + [f"constraint {constraint}"] * (constraint != "none" == shop.constraint)
