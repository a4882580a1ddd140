"""What every reader takes and gives."""

import codecs
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, make_dataclass
from typing import NamedTuple

import numpy as np

from ...dynamic import Keywords, Unchecked
from ...errors import InputError, unknown
from ...problem import catalog
from ...problem.calendar import UNIT_SECONDS
from ...problem.checks import MAX_MACHINES
from ...problem.fields import FIELDS, Shape
from ...problem.rules import constraints

# Answers to what a file leaves open, such as {"rows": "jobs"}.
Options = Keywords
EITHER_ROWS: tuple[Options, ...] = {"rows": "jobs"}, {"rows": "machines"}


class Refusal(InputError):
    """Why a file is not read. Of its `options`, only those that do read it reach the user."""

    def __init__(self, message: str, options: Sequence[Options] = ()) -> None:
        super().__init__(message)
        self.options, self.understood = options, ""


# A field's flag names a part of the file, or is its value. Some take a list.
FLAGGED = {name: field for name, field in FIELDS.items() if field.flag}
LISTS = [name for name, field in FLAGGED.items() if field.shape in (Shape.SETUPS, Shape.COUNTS)]
VALUES = [
    name
    for name, field in FLAGGED.items()
    if field.shape in (Shape.COUNTS, Shape.CHOICE, Shape.CONSTRAINT)
]
DETAILS = [name for name in FLAGGED if name not in (*VALUES, "times")]
_Flags: Unchecked = make_dataclass(
    "Flags", [(name, object, None) for name in FLAGGED], frozen=True, kw_only=True
)


@dataclass(frozen=True)
class Source(_Flags):
    """A file's name for messages, the user's options, and what one reading has met so far."""

    name: str
    rows: str | None = None
    layout: str | None = None
    header: bool | None = None
    machines: tuple[str, ...] | None = None
    decimal: str | None = None
    encoding: str | None = None
    start: str | None = None
    unit: str | None = None
    hours: str | None = None
    holidays: Unchecked = None
    notes: list[str] = field(default_factory=list, init=False)
    # The first rows as they were split into cells, and what each column and sheet was taken for.
    first_rows: list[Unchecked] = field(default_factory=list, init=False)
    roles: dict[str, str] = field(default_factory=dict, init=False)
    # How the times were written: their "decimal" mark, "form" and "unit". Other numbers follow it.
    spelling: Keywords = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        choices: Keywords = {
            "rows": ("jobs", "machines"),
            "layout": ("matrix", "pairs", "long"),
            "decimal": ("point", "comma"),
            "constraint": tuple(constraints()),
            "unit": tuple(UNIT_SECONDS),
            **{name: one.choices for name, one in FLAGGED.items() if one.choices},
        }
        for option, known in choices.items():
            if getattr(self, option) not in (None, *known):
                raise unknown(f"value for --{option}", getattr(self, option), known)
        try:
            if self.encoding is not None:
                "".encode(codecs.lookup(self.encoding).name)
        except (LookupError, TypeError, ValueError):
            raise InputError(
                f"Unknown --encoding {self.encoding!r}; try utf-8 or cp1252."
            ) from None

    def error(self, problem: str, where: str = "", options: Sequence[Options] = ()) -> Refusal:
        """A refusal that names the file, and any place in it."""
        return Refusal(f"{self.name}{', ' if where else ''}{where}: {problem}", options)

    @contextmanager
    def named_in_errors(self, options: Sequence[Options] = ()) -> Iterator[None]:
        """For the checks of a shop, which know of no file."""
        try:
            yield
        except InputError as error:
            raise (
                error if isinstance(error, Refusal) else self.error(str(error), "", options)
            ) from None

    def cause_of(self, refusal: Exception) -> str:
        """A refusal's message, without the file's name."""
        return str(refusal).removeprefix(self.name).lstrip(",: ")

    def note(self, remark: str) -> None:
        """For the user to hear once."""
        if remark not in self.notes:
            self.notes.append(remark)

    def undecided_rows(self, rows: int, columns: int) -> Refusal:
        """The refusal for a matrix that could run either way."""
        problem = f"nothing tells whether the {rows} rows of {columns} times are jobs or machines."
        return self.error(problem, options=EITHER_ROWS)


@dataclass
class Draft:
    """A matrix, jobs x machines, and in `layout` how the file held it."""

    times: np.ndarray
    layout: str
    name: str | None = None
    job_names: list[str] | None = None
    machine_names: list[str] | None = None
    # The further arguments of an Instance, and why those that the file has could not be used.
    details: Keywords = field(default_factory=dict)
    unusable: dict[str, str] = field(default_factory=dict)
    # The value of --rows that was taken by custom, with nothing in the file to confirm it.
    assumed_rows: str | None = None
    first_row: int = 0

    def job(self, index: int) -> str:
        """Its name, or else its number from 1."""
        return self.job_names[index] if self.job_names else str(index + 1)


class Sighting(NamedTuple):
    """What a recogniser saw. If that may be something else, `rivals` has each reading's options."""

    saw: str
    read: Callable[[], Draft]
    rivals: Sequence[Options] = ()


def oriented(matrix: np.ndarray, rows: str, assumed: bool = False) -> Draft:
    """The shop whose `rows` are "jobs" or "machines"."""
    times = matrix if rows == "jobs" else matrix.T
    return Draft(times, f"rows are {rows}", assumed_rows=rows if assumed else None)


def known_rows(matrix: np.ndarray) -> str | None:
    """What the rows are, if the matrix is one of the catalog's either way round."""
    for rows, times in ("jobs", matrix), ("machines", matrix.T):
        if times.shape[1] <= MAX_MACHINES and catalog.find(catalog.digest(times)):
            return rows
    return None


def quoted(cell: str) -> str:
    """A cell for a message, cut short if it is long."""
    return repr(str(cell) if len(cell) <= 40 else cell[:39] + "…")


def size_of(times: np.ndarray) -> str:
    """In words, such as `4 jobs x 3 machines`."""
    jobs, machines = times.shape
    return f"{jobs} job{'s' * (jobs > 1)} x {machines} machine{'s' * (machines > 1)}"
