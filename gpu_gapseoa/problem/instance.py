"""A permutation flow shop."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import islice
from typing import ClassVar

import numpy as np

from ..dynamic import Json, Keywords, Unchecked
from ..errors import InputError, unknown
from . import bans, catalog, line
from .between import check_waits, checked_links
from .calendar import Calendar, as_datetime, end_of, is_a_day, is_moment
from .checks import MAX_FACTORIES, MAX_TOTAL_TIME, MOST_LISTED_JOBS, whole
from .dividers import Dividers, heads_of, with_dividers
from .fields import FIELDS, Fields, Shape, Use, names_of
from .objectives import MAKESPAN, OBJECTIVES, Objective, Wanted, objective_named
from .own_objective import OwnTicks
from .past import Past, checked_past
from .places import Places, checked_places
from .problem import FREE, Problem
from .quantities import (
    by_labels,
    checked_by_job,
    checked_machine_times,
    checked_setups,
    checked_times,
    for_all_pieces,
    plural,
)
from .remainder import Remainder, remainder
from .rules import constraint_named, rule_for
from .rules.base import conflict
from .rules.buffers import UNLIMITED
from .rules.factories import Factories
from .rules.stages import THRIFTY, UNLIKE, Stages
from .ticks import Ticks
from .tradeoff import with_tradeoff

_A_ROW_FOR_A_JOB = Shape.BY_JOB, Shape.MOMENTS, Shape.WAITS, Shape.SETUPS


@dataclass(eq=False, repr=False)
class Instance(Fields):
    """Jobs that all visit the same machines, one after another.

    All arguments are attributes too. docs/shops.md says what each means, and what goes with what.

    Args:
        name: For reports.
    """

    # formats/frames.py supplies this. It knows which columns of a table are times.
    read_frame: ClassVar[Callable[[object, Keywords], "Instance"]]

    def __post_init__(self) -> None:
        given = {name: vars(self)[name] for name in FIELDS}
        # What a file has and this shop lacks, and why: for the error of an objective that needs it.
        self.unusable: dict[str, str] = {}
        # The machines whose last stop has no end. A reader sets it.
        self.lost = frozenset[tuple[int, int]]()
        # By stage, each job's longest setup in its file, also after a job that the shop lacks.
        self.longest_setups: dict[int, np.ndarray] = {}
        if is_frame(given["times"]):
            table = Instance.read_frame(given.pop("times"), given)
            own = {name: one for name, one in given.items() if one is not FIELDS[name].default}
            given, self.unusable = table.arguments() | own, table.unusable
        if given["machine_times"] is not None:
            given["machine_times"], least = checked_machine_times(
                given["machine_times"], given["parallel"]
            )
            if not (given["times"] is None or np.array_equal(checked_times(given["times"]), least)):
                raise InputError("Beside machine_times, leave times out: it is each stage's least.")
            given["times"] = least
        # Those that were given as dates. Working time does not tell Saturday from Sunday.
        self.dates: dict[str, list[date | float]] = {}
        for name, field in FIELDS.items():
            if given["job_names"] is not None and field.shape in _A_ROW_FOR_A_JOB:
                given[name] = by_labels(given[name], self.job_names)
            vars(self)[name] = self._checked(name, given[name])
        self.name = _storable(self.name)
        self.own_job_names = None if given["job_names"] is None else self.job_names
        check_waits(self.min_wait, self.max_wait, self.job_names, self.machine_names)
        self.piece_times, self._piece_machine_times = self.times, self.machine_times
        for name in "times", "machine_times":
            if vars(self)[name] is not None:
                vars(self)[name] = for_all_pieces(vars(self)[name], self.quantities)
        self._ticks: dict[tuple[Objective, bool], Ticks] = {}
        self.ticks = self.ticks_for(MAKESPAN)

    def _checked(self, name: str, given: Unchecked) -> object:
        match (field := FIELDS[name]).shape:
            case Shape.TIMES:
                return checked_times(given)
            case Shape.JOB_NAMES:
                return _checked_names(given, self.jobs, "job", "")
            case Shape.MACHINE_NAMES:
                return _checked_names(given, self.machines, "machine", "M")
            case Shape.BY_JOB:
                return checked_by_job(given, name, self.job_names)
            case Shape.MOMENTS:
                return checked_by_job(self._without_dates(given, name), name, self.job_names)
            case Shape.COUNTS:
                return line.checked_parallel(given, self.machine_names)
            case Shape.COUNT if given is not None:
                count = int(given) if isinstance(given, float) and given.is_integer() else given
                return int(count) if whole(name, count, 1, MAX_FACTORIES) > 1 else None
            case Shape.WAITS | Shape.PLACES:
                return checked_links(given, name, self.job_names, self.machine_names)
            case Shape.PARALLEL_NAMES if given is not None:
                return _checked_names(given, sum(self._parallel), "machine", "")
            case Shape.SETUPS:
                return checked_setups(given, self.job_names, self.machine_names)
            case Shape.SPANS:
                return line.checked_downtime(given, self.machines_named, self.calendar)
            case Shape.PROGRESS:
                return line.checked_progress(given, self.job_names, self.machines_named)
            case Shape.PAST:
                return checked_past(given)
            case Shape.CONSTRAINT:
                return constraint_named(given).name
            case Shape.OBJECTIVE:
                return _checked_objective(given)
            case Shape.CALENDAR if not isinstance(given, Calendar | None):
                raise InputError(f"{name} must be a Calendar, not {given!r}.")
            case Shape.CHOICE if given is None:
                return field.choices[0]
            case Shape.CHOICE if not isinstance(given, str) or given not in field.choices:
                raise unknown(f"value for {name}", given, field.choices)
        return given

    def _without_dates(self, given: Unchecked, name: str) -> Unchecked:
        if not (self.calendar and np.iterable(given) and any(map(is_moment, listed := [*given]))):
            return given
        if all(is_moment(one) or one == np.inf for one in listed):
            self.dates[name] = [_as_given(one, name) for one in listed]
        if not FIELDS[name].is_deadline:
            return [max(time, 0) for time in line.as_times(listed, name, self.calendar)]
        ends = [end_of(one) if is_moment(one) else one for one in listed]
        return line.as_times(ends, name, self.calendar)

    @property
    def jobs(self) -> int:
        """How many there are."""
        return self.times.shape[0]

    @property
    def machines(self) -> int:
        """How many there are, with each stage of parallel ones counted once."""
        return self.times.shape[1]

    @property
    def counts(self) -> tuple[int, ...]:
        """Of the machines of each stage, in all factories."""
        return (self.factories,) * self.machines if self.factories else self._parallel

    @property
    def _parallel(self) -> tuple[int, ...]:
        return self.parallel or (1,) * self.machines

    @property
    def is_parallel(self) -> bool:
        """Whether any stage of a line has several machines."""
        return max(self._parallel) > 1

    @property
    def can_block(self) -> bool:
        """Whether a job may stay on a machine after its end."""
        return self.ticks.problem.rule.places is not None

    @cached_property
    def names_by_stage(self) -> list[list[str]]:
        """Of each single machine."""
        if self.factories:
            factories = range(1, self.factories + 1)
            return [[f"Factory {at}: {name}" for at in factories] for name in self.machine_names]
        if self.parallel_names:
            names = iter(self.parallel_names)
            return [list(islice(names, count)) for count in self.counts]
        return line.machine_names(self.machine_names, self.counts)

    def machines_named(self, key: Unchecked, what: str = "downtime") -> list[tuple[int, int]]:
        """The stage and the machine of each that is meant: by its own name, or by its stage's."""
        found = [
            (stage, at)
            for stage, names in enumerate(self.names_by_stage if isinstance(key, str) else ())
            for at, name in enumerate(names)
            if key.strip().casefold() in (name.casefold(), line.without_unit(name).casefold())
        ]
        if len(found) == 1 and key not in self.machine_names:
            return found
        return line.machines_named(key, self.machine_names, self.counts, what)

    def times_on(self, stage: int) -> np.ndarray:
        """Jobs x the machines of a stage."""
        if self.machine_times is None:
            return np.broadcast_to(self.times[:, [stage]], (self.jobs, self.counts[stage]))
        first = sum(self.counts[:stage])
        return self.machine_times[:, first : first + self.counts[stage]]

    @cached_property
    def visits(self) -> np.ndarray:
        """Jobs x machines: all but the operations that are skipped."""
        return self.times > 0 if self.zeros == "skip" else np.broadcast_to(True, self.times.shape)

    @property
    def horizon(self) -> float:
        """No job ends later, in any order."""
        return self.ticks.to_time(np.array(self.ticks.problem.horizon)).item()

    def goal(self, objective: Wanted | None) -> Objective:
        """The objective of that name, or else the shop's own."""
        return objective_named(self.objective if objective is None else objective)

    @property
    def best_known(self) -> int | None:
        """The best published makespan, if the shop is exactly one of the catalog's."""
        return self.best_known_for("makespan")

    def best_known_for(self, objective: str | Objective) -> int | None:
        """The same for any objective."""
        published = self.published(objective_named(objective))
        return published.best_known if published else None

    def published(self, objective: Objective) -> catalog.Best | None:
        """The catalog's row for this shop and objective, if it has one."""
        terms = self._terms_for(objective := objective.parts[0])
        if objective.is_own or terms["weights"] is not None or terms["release"] is not None:
            return None
        rule = self.ticks.problem.rule
        if self.ticks.has_fixed_jobs or rule.data.keys() - {"factories"}:
            return None
        name = rule.name
        if isinstance(rule, Factories):
            name = catalog.in_factories(rule.count) if rule.line.name == UNLIMITED.name else ""
        return catalog.best(self.digest, (terms["setups"], terms["due"]), objective.name, name)

    @cached_property
    def digest(self) -> str:
        """Of the times alone."""
        return catalog.digest(self.times)

    def fingerprint(self, objective: Objective) -> str:
        """Of all that the objective's value depends on. For a plain makespan, the `digest`."""
        if objective.is_several:
            return " ".join(map(self.fingerprint, objective.parts))
        if objective.is_own:
            terms = [catalog.digest(one) for one in (self.due, self.weights) if one is not None]
            return " ".join([self.fingerprint(MAKESPAN), *terms])
        if self.ticks_for(objective).for_search.problem.features == {MAKESPAN.name, UNLIMITED.name}:
            return self.digest
        arrays = self._terms_for(objective).values()
        digests = ["" if array is None else catalog.digest(array) for array in arrays]
        if isinstance(rule := self._unscaled(MAKESPAN).rule, Stages):
            digests += catalog.digest(rule.table), str(rule.flags)
        digests += (f"{name}={catalog.digest(array)}" for name, array in self._rule_data.items())
        digests += [catalog.digest(self.machine_times)] if self.machine_times is not None else []
        if self.ticks.has_fixed_jobs:
            digests += str(self.past), catalog.digest(self._fixed_jobs)
        described = " ".join([self.digest, objective.name, self.constraint, *digests])
        return hashlib.sha256(described.encode()).hexdigest()[:16]

    @cached_property
    def catalog_entry(self) -> catalog.Entry | None:
        """The benchmark instance with these times."""
        return catalog.find(self.digest)

    @cached_property
    def banned(self) -> np.ndarray | None:
        """Job before x job after x machines: which setups mean "never", if any do."""
        return bans.banned_pairs(self._unscaled(MAKESPAN))

    def ticks_for(self, objective: Objective, thrifty: bool = False) -> Ticks:
        """This shop and objective in whole numbers.

        Our searches are `thrifty` on unlike machines: see rules/stages.py. A bare order then has
        another meaning than it has for a user, until it gets its machines from `with_machines`.
        """
        if objective.is_own:
            first, *_ = (
                OwnTicks(self, one) if one.is_own else self.ticks_for(one)
                for one in objective.parts
            )
            return first
        thrifty = thrifty and self.machine_times is not None and self.jobs > MOST_LISTED_JOBS
        if (objective, thrifty) not in self._ticks:
            self._ticks[objective, thrifty] = (
                with_tradeoff([self.ticks_for(part, thrifty) for part in objective.parts])
                if objective.is_several
                else self._scaled(objective, thrifty)
            )
        return self._ticks[objective, thrifty]

    def arguments(self) -> Keywords:
        """What makes this shop again."""
        own: Keywords = {
            "name": self.name,
            "times": self.piece_times,
            "job_names": self.own_job_names,
        }
        if self.machine_times is not None:
            own |= {"times": None, "machine_times": self._piece_machine_times}
        return {name: getattr(self, name) for name in FIELDS} | own | self.dates

    def changed(self, **changes: Unchecked) -> "Instance":
        """A new shop, with these arguments in place of this one's."""
        shop = Instance(**self.arguments() | changes)
        shop.unusable, shop.lost = self.unusable, frozenset() if "down" in changes else self.lost
        shop.longest_setups = {} if {"times", "setups"} & changes.keys() else self.longest_setups
        return shop

    def line_fields(self) -> dict[str, Json]:
        """For JSON: what this shop has beyond its times, its names and its terms."""
        fields: dict[str, Json] = {}
        for name in names_of(Use.LINE, Use.RULE):
            value = self._piece_machine_times if name == "machine_times" else getattr(self, name)
            if value is None:
                continue
            if isinstance(value, Calendar | Past):
                fields[name] = value.to_dict()
            elif isinstance(value, dict):
                machines = (self.names_by_stage[stage][machine] for stage, machine in value)
                fields[name] = dict(zip(machines, map(_listed, value.values()), strict=True))
            elif _listed(value) not in FIELDS[name].choices[:1]:
                fields[name] = _listed(value)
        return fields

    @property
    def _rule_data(self) -> dict[str, np.ndarray]:
        values = {name: getattr(self, name) for name in names_of(Use.RULE)}
        return {name: np.asarray(value) for name, value in values.items() if value is not None}

    def _terms_for(self, objective: Objective) -> dict[str, np.ndarray | None]:
        """None for those that change no value, such as setups that are all 0."""
        needed = {"due": objective.uses_due, "weights": objective.uses_weights}
        terms = {}
        for name in names_of(Use.TERM):
            values = getattr(self, name)
            if needed.get(name) and values is None:
                advice = f"Name their column with --{name}, or give {name}= in Python."
                cause = self.unusable.get(name, f"{self.name} has none. {advice}")
                raise InputError(f"{objective.name} needs {plural(FIELDS[name].noun)}. {cause}")
            terms[name] = values if needed.get(name, values is not None and values.any()) else None
        return terms

    def remainder(self, objective: Objective = MAKESPAN) -> Remainder:
        """What is left to plan, in the user's units."""
        rule = rule_for(self.constraint, self._rule_data, self.jobs)
        rule.check(objective.name, self.setups is not None and bool(self.setups.any()))
        terms = self._terms_for(objective)
        if self.past and self.past.after_gone:  # They count even if all are 0 between its own jobs.
            terms["setups"] = self.setups
        if (setups := terms["setups"]) is not None and setups.ndim == 3:
            terms["setups"] = np.ascontiguousarray(setups.transpose(1, 2, 0))
        problem = Problem(self.times, rule, objective=objective, **terms)  # type: ignore[arg-type]
        start = Remainder(problem, self.zeros == "skip", self.down, self.machine_times)
        return remainder(start, self.counts, self.past) if self.past else start

    def _unscaled(self, objective: Objective) -> Problem:
        left = self.remainder(objective)
        problem = line.on_a_line(left.problem, self._parallel, *left[1:4])
        return with_dividers(problem, self.factories - 1) if self.factories else problem

    @cached_property
    def _fixed_jobs(self) -> np.ndarray:
        """For each place, the job that must have it."""
        none = np.zeros(self.jobs)
        places, pinned = (none if one is None else one for one in (self.places, self.pinned))
        own = np.arange(1, self.jobs + 1) * (pinned > 0)
        return checked_places(np.where(places > 0, places, own), self.job_names)

    def _dividers(self, count: int) -> Dividers:
        kept = self._fixed_jobs[self._fixed_jobs != FREE].tolist()
        if any(not self.past or self.past.factories[job] == FREE for job in kept):
            raise conflict("factories", "jobs that are pinned or have places")
        if not self.past:
            return Dividers(self.jobs, [[]] * count)
        return Dividers(
            self.jobs, heads_of(kept, self.past.factories, self.remainder().lead, count)
        )

    def _places(self) -> Places | None:
        if not self.past:
            has_any = self.places is not None or self.pinned is not None
            return (
                Places(self._fixed_jobs) if has_any and (self._fixed_jobs != FREE).any() else None
            )
        left = self.remainder()
        machines = [one for count in self.counts for one in range(count)] if left.skips else [0]
        return Places(self._fixed_jobs, machines, left.lead)

    def _scaled(self, objective: Objective, thrifty: bool) -> Ticks:
        given = self._unscaled(objective)
        if thrifty and isinstance(rule := given.rule, Stages) and rule.flags & UNLIKE:
            given = replace(given, rule=replace(rule, flags=rule.flags | THRIFTY))
        if not (given.horizon < MAX_TOTAL_TIME and given.ceiling < MAX_TOTAL_TIME):
            given = bans.countable(given, 0 if self.weights is None else self.weights.sum())
        if given.horizon >= MAX_TOTAL_TIME:
            raise InputError("The times add up to 2^53 or more; give them in a larger unit.")
        ticks = Ticks.of(
            given, self._dividers(self.factories) if self.factories else self._places()
        )
        if ticks.to_value(ticks.problem.ceiling) >= MAX_TOTAL_TIME and objective != MAKESPAN:
            raise InputError(
                f"The {objective.label} could reach 2^53; give the times in a larger unit"
                f"{'' if given.weights is None else ', or smaller weights'}."
            )
        return ticks

    __replace__ = changed

    def __setstate__(self, state: Keywords) -> None:
        """A copy's arrays are read-only too, since its ticks were made from them."""
        vars(self).update(state)
        for value in state.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.description}>"

    @property
    def description(self) -> str:
        """Its size and its constraint, in a few words."""
        size = f"{self.jobs} jobs x {self.machines} machines"
        if self.is_parallel:
            size = f"{self.jobs} jobs x {self.machines} stages, {sum(self.counts)} machines"
        size += f", {self.factories} factories" if self.factories else ""
        return size if self.constraint == UNLIMITED.name else f"{size}, {self.constraint}"


# `help` shows each field's line, and not its descriptor.
Instance.__doc__ = "\n".join(
    [
        str(Instance.__doc__).rstrip(),
        *(f"        {name}: {one.doc}" for name, one in FIELDS.items()),
    ]
)
Instance.__init__.__annotations__.clear()
# `dataclasses.replace` would multiply the times by the quantities again, and forget any dates.
del Instance.__dataclass_fields__, Fields.__dataclass_fields__


def is_frame(value: object) -> bool:
    """Of pandas, polars, Arrow and their like."""
    return hasattr(type(value), "columns") and any(
        hasattr(type(value), a) for a in ("iloc", "schema")
    )


def check_instance(shop: object) -> None:
    """Refuses anything else, and says how to make one."""
    if not isinstance(shop, Instance):
        raise InputError(
            f"Expected an Instance, not {type(shop).__name__}: "
            "use read(name_or_path) or Instance(times)."
        )


def check_all_are_free(shop: Instance) -> None:
    """The public operators move every job."""
    if shop.ticks.has_fixed_jobs:
        raise InputError("Only the built-in algorithms keep jobs in their places, or plan again.")


def _checked_objective(given: Unchecked) -> str:
    """Only ours, since a file must never name code to run."""
    words = given.split(",") if isinstance(given, str) else given
    words = (
        words if isinstance(words, list | tuple) else [MAKESPAN.name if given is None else given]
    )
    for word in words:
        if not isinstance(word, str) or word.strip() not in OBJECTIVES:
            raise unknown("value for objective", word, OBJECTIVES)
    return objective_named([word.strip() for word in words]).name


def _as_given(moment: Unchecked, name: str) -> date | float:
    if not is_moment(moment):
        return moment
    full = as_datetime(moment, f"Each of {name}")
    return full.date() if is_a_day(moment) else full


def _listed(value: object) -> Json:
    """Each number keeps its type. JSON has no `inf`, so that becomes None."""
    cells = np.asarray(value, object)
    return np.where(cells == np.inf, np.array(None), cells).tolist()


def _storable(name: object) -> str:
    """File names and JSON may hold lone surrogates, which no encoding can write."""
    return str(name).encode("utf-8", "backslashreplace").decode()


def _checked_names(
    names: Iterable[object] | None, count: int, kind: str, prefix: str
) -> tuple[str, ...]:
    if names is None:
        return tuple(f"{prefix}{number}" for number in range(1, count + 1))
    texts = tuple(map(_storable, names))
    if len(texts) != count:
        raise InputError(f"There are {len(texts)} {kind} names for {count} {kind}s.")
    return texts
