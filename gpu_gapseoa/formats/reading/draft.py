"""A shop while it is being read, and the `Instance` that it becomes."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from ...dynamic import Keywords, Unchecked
from ...problem import catalog
from ...problem.calendar import Calendar, days_in
from ...problem.checks import MAX_MACHINES, MAX_SPANS
from ...problem.instance import Instance
from ...problem.line import as_times
from ...problem.quantities import check_setup_count
from .cells.cell import quoted
from .headings import machines_in
from .request import VALUES, Source
from .tables.dates import start_of
from .tables.table import Column


class Stop(NamedTuple):
    """A span of downtime. With no `end` the machine does not come back."""

    machine: Unchecked
    start: Unchecked
    end: Unchecked
    every: timedelta | None = None
    place: str = ""


@dataclass
class Draft:
    """A matrix, jobs x machines, and in `layout` how the file held it."""

    times: np.ndarray
    layout: str
    name: str | None = None
    job_names: list[str] | None = None
    machine_names: list[str] | None = None
    # The value of --rows that was taken by custom, with nothing in the file to confirm it.
    assumed_rows: str | None = None
    # The further arguments of an Instance.
    details: Keywords = field(default_factory=dict)
    # By machine: a setup for each job, or for each pair of jobs.
    setups: dict[int, np.ndarray] = field(default_factory=dict)
    longest_setups: dict[int, np.ndarray] = field(default_factory=dict)
    stops: list[Stop] = field(default_factory=list)
    # The columns by which other sheets may know a job: its name, its product, its family.
    keys: list[Column] = field(default_factory=list)
    zeros_skip: bool = False

    def job(self, index: int) -> str:
        """Its name, or else its number from 1."""
        return self.job_names[index] if self.job_names else str(index + 1)

    @property
    def route(self) -> list[str]:
        """The machines' names, as the shop will have them."""
        return self.machine_names or [f"M{at + 1}" for at in range(self.times.shape[1])]

    def machines_called(self, name: str, from_zero: bool) -> list[int]:
        """By a name, a number, or `all`."""
        everywhere = list(range(len(self.route)))
        if name.isdecimal() and name not in self.route:
            return [at for at in everywhere if at + (not from_zero) == int(name)]
        return everywhere if name.casefold() == "all" else machines_in(name, self.route)

    def instance(self, name: str, source: Source) -> Instance:
        """The user's options win over what the file says."""
        given = {option: getattr(source, option) for option in (*VALUES, "objective")}
        given = {option: _numbers_in(words) for option, words in given.items()}
        given |= {"job_names": self.job_names, "machine_names": self.machine_names}
        given |= {"calendar": _calendar(source), "setups": self._all_setups(source)}
        details = self.details | {option: one for option, one in given.items() if one is not None}
        may_skip = self.zeros_skip and details.get("constraint", "none") == "none"
        if may_skip and not self.times.all() and not known_rows(self.times):
            details.setdefault("zeros", "skip")
        shop = Instance(self.times, self.name or name, **details)
        shop = _with_stops(shop, self.stops, source) if self.stops else shop
        shop.unusable, shop.longest_setups = source.unusable, self.longest_setups
        return shop

    def _all_setups(self, source: Source) -> np.ndarray | None:
        if not self.setups:
            return None
        own = {one.ndim: (machine, one) for machine, one in self.setups.items() if one.any()}
        if len(own) > 1:
            by_job, by_pair = (quoted(self.route[own[ndim][0]]) for ndim in (1, 2))
            raise source.error(
                f"the setups of {by_job} are by job, and those of {by_pair} by pair of jobs. "
                "A shop has one kind; write both in the same way, or --ignore one."
            )
        (jobs, machines), ndim = self.times.shape, min(own, default=2 if self.longest_setups else 1)
        check_setup_count(machines * jobs**ndim)
        setups = np.zeros((machines, *[jobs] * ndim))
        for machine, one in self.setups.items():
            setups[machine] = one if one.any() else 0
        return setups if ndim == 2 else setups.T


def _numbers_in(words: Unchecked) -> Unchecked:
    """Of an option. What is none stays, for the shop's own checks to name."""
    if isinstance(words, tuple):
        return list(map(_numbers_in, words))
    with suppress(ValueError):
        return float(words) if isinstance(words, str) else words
    return words


def known_rows(matrix: np.ndarray) -> str | None:
    """What the rows are, if the matrix is one of the catalog's either way round."""
    for rows, times in ("jobs", matrix), ("machines", matrix.T):
        if times.shape[1] <= MAX_MACHINES and catalog.find(catalog.digest(times)):
            return rows
    return None


def size_of(times: np.ndarray) -> str:
    """In words, such as `4 jobs x 3 machines`."""
    jobs, machines = times.shape
    return f"{jobs} job{'s' * (jobs > 1)} x {machines} machine{'s' * (machines > 1)}"


def _calendar(source: Source) -> Calendar | None:
    start, unit = start_of(source), source.spelling.unit or source.unit
    if start is None or unit is None:
        if start or source.hours or source.holidays:
            source.note("the timetable gets dates and working hours only with --start and --unit.")
        return None
    return Calendar(start, unit, source.hours, days_in(source.holidays), source.day_hours)


def _with_stops(shop: Instance, stops: list[Stop], source: Source) -> Instance:
    """Those that recur or never end are written out as far as any schedule can reach."""
    gone: set[tuple[int, int]] = set()
    for stop in stops:
        with source.named_in_errors(stop.place):
            machines = shop.machines_named(stop.machine)
        gone.update(machines if stop.end is None else ())
        if all(
            (stage := machines[0][0], one) in gone for one in range(shop.counts[machines[0][0]])
        ):
            name = quoted(shop.machine_names[stage])
            problem = f"this stop has no end, and no job can do without {name}. Give it an end."
            raise source.error(problem, stop.place)
        if stop.end is None:
            source.note(f"the stop in {stop.place} has no end: its machine does not come back.")
    ending = [stop for stop in stops if stop.end is not None]
    if ending == stops and not any(stop.every for stop in stops):
        return _down_until(0, shop, stops)
    reach = 0.0  # Twice as far as needed, so that a later plan of the same shop has them too.
    while (needed := 2 * max(shop.counts) * _down_until(reach, shop, ending).horizon + 1) > reach:
        reach = np.ceil(1.5 * needed)
    shop = _down_until(reach, shop, stops)
    shop.lost = frozenset(gone)
    return shop


def _down_until(reach: float, shop: Instance, stops: list[Stop]) -> Instance:
    down: dict[Unchecked, list[Unchecked]] = {
        machine: list(spans) for machine, spans in (shop.down or {}).items()
    }
    for machine, start, end, every, _ in stops:
        spans = [(start, end)]
        if end is None:
            spans = [(start, max(reach, *as_times([start], "A stop", shop.calendar)))]
        elif every and shop.calendar:
            last = shop.calendar.to_dates(reach).item() or datetime.max
            count = min((last - shop.calendar.on_the_wall(start)) // every + 1, 4 * MAX_SPANS)
            spans = [(start + turn * every, end + turn * every) for turn in range(count)]
        down.setdefault(machine, []).extend(spans)
    return shop.changed(down=down)
