"""Every field of a shop, declared once.

`Instance`, the scaling of times, the fingerprint, JSON, the store, `read` and the command's flags
all follow from `Fields`. This file imports no NumPy, so that `gapseoa --help` is quick.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date
from enum import Enum, auto
from typing import TYPE_CHECKING, Generic, TypeVar

if TYPE_CHECKING:
    from numpy import ndarray
    from numpy.typing import ArrayLike

    from .calendar import Calendar
    from .past import Past

    Moment = float | str | date
    Moments = ArrayLike | Sequence[Moment]
    Spans = Mapping[str | int | tuple[int, int], Iterable[Sequence[Moment]]]

# For each stage and each machine in it, the spans in which it is down.
Downtime = dict[tuple[int, int], list[tuple[float, float]]]
# A job's name, a machine's or None, and "done", "not begun" or the time that is left there.
Report = tuple[str, str | None, str | float]
Given = TypeVar("Given")
Kept = TypeVar("Kept")


class Shape(Enum):
    """What a field holds. `Instance` has one check for each."""

    TIMES = auto()  # jobs x machines
    JOB_NAMES = auto()
    MACHINE_NAMES = auto()
    BY_JOB = auto()  # a number for each job
    MOMENTS = auto()  # the same, or with a calendar a date
    COUNTS = auto()  # a whole number for each stage
    COUNT = auto()  # a whole number from 1
    WAITS = auto()  # a time for each gap between two machines, or jobs x gaps
    PLACES = auto()  # a whole number for each gap
    MACHINE_TIMES = auto()  # jobs x the machines of all stages
    PARALLEL_NAMES = auto()
    SETUPS = auto()
    SPANS = auto()
    CALENDAR = auto()
    CONSTRAINT = auto()
    OBJECTIVE = auto()
    PROGRESS = auto()
    PAST = auto()
    CHOICE = auto()


class Use(Enum):
    """How a field reaches a search."""

    BASIC = auto()  # Every shop has it.
    TERM = auto()  # As the attribute of `Problem` with its name. A result's JSON leaves it out.
    LINE = auto()  # It changes the times, or makes the rule one of rules/stages.py.
    RULE = auto()  # As data of the rule that `reads` it.


@dataclass
class Field(Generic[Given, Kept]):
    """An argument of `Instance`, and its read-only attribute. The types are those of the two."""

    shape: Shape
    doc: str
    # The help of its flag, which is also a keyword of `read`. Without this it has neither.
    flag: str = ""
    use: Use = Use.RULE
    noun: str = ""  # One of its numbers, in messages.
    is_time: bool = False
    # It may have passed already, or be infinite. A day lasts until its end.
    is_deadline: bool = False
    is_optional: bool = False  # A job may have none, which is 0.
    choices: tuple[str, ...] = ()  # The first is the default.
    default: object = None

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, shop: object, owner: type) -> Kept:
        return self.default if shop is None else vars(shop)[self.name]  # type: ignore[return-value]

    def __set__(self, shop: object, value: Given) -> None:
        if self.name in vars(shop):
            raise AttributeError(f"A shop's {self.name} cannot be changed; make a new Instance.")
        vars(shop)[self.name] = value


@dataclass(eq=False, repr=False)
class Fields:
    """The arguments of `Instance`. Each is checked in turn, and may rely on those before it."""

    times: Field[ArrayLike | None, ndarray] = Field(
        Shape.TIMES,
        "Jobs x machines, zero or more, in any unit. A DataFrame is read as a file is.",
        flag="The key or column of the times, if several could be.",
        use=Use.BASIC,
        is_time=True,
    )
    name: str = "shop"
    _: KW_ONLY
    job_names: Field[Iterable[object] | None, tuple[str, ...]] = Field(
        Shape.JOB_NAMES, "By default 1, 2, ...", use=Use.BASIC
    )
    machine_names: Field[Iterable[object] | None, tuple[str, ...]] = Field(
        Shape.MACHINE_NAMES, "By default M1, M2, ...", use=Use.BASIC
    )
    constraint: Field[str, str] = Field(
        Shape.CONSTRAINT,
        'Between machines: "none" (unlimited buffers), "blocking", "no-wait" or "no-idle".',
        flag="Between machines: {constraints}; default: none.",
        use=Use.BASIC,
        default="none",
    )
    objective: Field[str | Sequence[str] | None, str] = Field(
        Shape.OBJECTIVE,
        "What is minimised where a call names no objective; by default the makespan.",
        use=Use.BASIC,
    )
    calendar: Field[Calendar | None, Calendar | None] = Field(
        Shape.CALENDAR, "When the shop starts, and its working hours.", use=Use.LINE
    )
    parallel: Field[Sequence[int] | None, tuple[int, ...] | None] = Field(
        Shape.COUNTS,
        "How many machines each stage has. Without `machine_times` they are identical.",
        flag="How many machines each stage has, such as 1,3,2.",
        use=Use.LINE,
    )
    quantities: Field[ArrayLike | None, ndarray | None] = Field(
        Shape.BY_JOB,
        "The pieces of each job. Give `times` for one piece; the attribute has them for all.",
        flag="The column of quantities; the times are then for one piece.",
        use=Use.LINE,
        noun="quantity",
    )
    machine_times: Field[ArrayLike | None, ndarray | None] = Field(
        Shape.MACHINE_TIMES,
        "Jobs x all machines, stage by stage; `inf` if one cannot do the job. Leave `times` out.",
        use=Use.LINE,
        is_time=True,
    )
    parallel_names: Field[Iterable[object] | None, tuple[str, ...] | None] = Field(
        Shape.PARALLEL_NAMES,
        "Of all machines, stage by stage; by default Weld #1, ...",
        use=Use.LINE,
    )
    factories: Field[int | None, int | None] = Field(
        Shape.COUNT,
        "So many copies of the line. A job is made wholly in one.",
        flag="How many copies of the line there are; `sweep` takes a list.",
    )
    min_wait: Field[ArrayLike | None, ndarray | None] = Field(
        Shape.WAITS,
        "From a job's end on a machine to its start on the next: for each link, or jobs x links.",
        flag="The least wait after each machine but the last, such as 0,30,0.",
        is_time=True,
    )
    max_wait: Field[ArrayLike | None, ndarray | None] = Field(
        Shape.WAITS,
        "The same for the longest wait, or `inf`. To keep it, earlier operations are put off.",
        flag="The longest wait after each machine but the last, such as inf,45,inf.",
        is_time=True,
    )
    buffers: Field[ArrayLike | None, ndarray | None] = Field(
        Shape.PLACES,
        "How many jobs can wait in each link, or `inf`. A further one holds its machine.",
        flag="How many jobs can wait after each machine but the last, such as 2,0,inf.",
    )
    zeros: Field[str | None, str] = Field(
        Shape.CHOICE,
        'On a machine where it has no time, a job may "queue" (the default) or "skip" it.',
        flag="At a time of 0: skip or queue; default: skip if the machines have names.",
        use=Use.LINE,
        choices=("queue", "skip"),
    )
    down: Field[Spans | None, Downtime | None] = Field(
        Shape.SPANS,
        "For a machine's index or name, the spans (from, to) in which it does nothing.",
        flag="The sheet or file of downtime: machine, from, to.",
        use=Use.LINE,
        is_time=True,
    )
    places: Field[ArrayLike | None, ndarray | None] = Field(
        Shape.BY_JOB,
        "Each job's place in the order, from 1, or 0 if it may go anywhere.",
        flag="The column of the places that jobs must have, from 1.",
        use=Use.LINE,
        noun="place",
        is_optional=True,
    )
    pinned: Field[ArrayLike | None, ndarray | None] = Field(
        Shape.BY_JOB,
        "1 for each job that keeps the place it has here, or in the initial order; else 0.",
        flag="The column that marks the jobs which keep their places.",
        use=Use.LINE,
        noun="pin",
        is_optional=True,
    )
    progress: Field[Iterable[Sequence[object]] | None, tuple[Report, ...] | None] = Field(
        Shape.PROGRESS,
        'For `now`: rows of job, machine or None, and "done", "not begun" or the time left.',
        flag="The sheet or file that says where the line differs from the old plan.",
        use=Use.LINE,
    )
    past: Field[Past | None, Past | None] = Field(
        Shape.PAST, "What has happened already. `solve` sets it from `now`.", use=Use.LINE
    )
    # Stored fingerprints have the four terms in this order.
    setups: Field[ArrayLike | None, ndarray | None] = Field(
        Shape.SETUPS,
        "[machine, job before, job after], or [job, machine].",
        flag="The columns, sheets or files of setups.",
        use=Use.TERM,
        is_time=True,
    )
    release: Field[Moments | None, ndarray | None] = Field(
        Shape.MOMENTS,
        "When each job can start: a number, or with a calendar a date.",
        flag="The column of release dates.",
        use=Use.TERM,
        noun="release date",
        is_time=True,
    )
    due: Field[Moments | None, ndarray | None] = Field(
        Shape.MOMENTS,
        "A number for each job, or with a calendar a date. A job with `inf` has none.",
        flag="The column of due dates.",
        use=Use.TERM,
        noun="due date",
        is_time=True,
        is_deadline=True,
    )
    weights: Field[ArrayLike | None, ndarray | None] = Field(
        Shape.BY_JOB,
        "A number for each job.",
        flag="The column of weights.",
        use=Use.TERM,
        noun="weight",
    )


FIELDS = {name: field for name, field in vars(Fields).items() if isinstance(field, Field)}
# Of the fields that have a number for each job.
NOUNS = {name: f.noun for name, f in FIELDS.items() if f.shape in (Shape.BY_JOB, Shape.MOMENTS)}


def names_of(*uses: Use) -> list[str]:
    """Of the fields with any of these uses."""
    return [name for name, field in FIELDS.items() if field.use in uses]
