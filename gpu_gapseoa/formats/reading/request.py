"""The user's answers to what a file leaves open, and what one reading of it has met."""

import codecs
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, make_dataclass

from ...dynamic import Keywords, Unchecked
from ...errors import InputError, unknown
from ...problem.calendar import UNIT_SECONDS, Calendar
from ...problem.fields import FIELDS, Shape
from ...problem.rules import constraints
from .headings import ROLES
from .vocabulary import IGNORED

# Answers, such as {"rows": "jobs"}.
Options = Keywords
EITHER_ROWS: tuple[Options, ...] = {"rows": "jobs"}, {"rows": "machines"}

# A field's flag is its value, or names the part of the file that holds it.
FLAGGED = {name: field for name, field in FIELDS.items() if field.flag}
VALUES = [
    name
    for name, field in FLAGGED.items()
    if field.shape
    in (Shape.COUNTS, Shape.CHOICE, Shape.CONSTRAINT, Shape.COUNT, Shape.WAITS, Shape.PLACES)
]
BETWEEN = "min_wait", "max_wait", "buffers"
PARTS = [name for name in FLAGGED if name not in VALUES]
LISTS = ["machines", "ignore", "role", "done", "setups", "parallel", *BETWEEN]
CHOICES = {
    "rows": ("jobs", "machines"),
    "layout": ("matrix", "pairs", "long", "stages"),
    "decimal": ("point", "comma"),
    "dates": ("day-first", "month-first", "serial", "numbers"),
    "hidden": ("use", "skip"),
    "unit": tuple(UNIT_SECONDS),
    **{name: one.choices for name, one in FIELDS.items() if one.choices},
}
_Flags: Unchecked = make_dataclass(
    "Flags", [(name, object, None) for name in FLAGGED], kw_only=True
)


class Refusal(InputError):
    """Why a file is not read, and the `options` that may settle that."""

    def __init__(self, message: str, options: Sequence[Options] = ()) -> None:
        super().__init__(message)
        self.options = options


@dataclass
class Spelling:
    """How a file writes its numbers and dates, as far as that is known."""

    sheets: list[Unchecked] = field(default_factory=list)  # All of them may tell.
    decimal: str | None = None
    dates: str | None = None
    unit: str | None = None  # of the shop
    plain_unit: str | None = None  # of a number whose heading names none
    # The median of the times, and their sum.
    typical: float = 0
    total: float = 0


@dataclass
class Source(_Flags):
    """A file's name for messages, and the options of `read`. Its own settings fill these in."""

    name: str
    rows: str | None = None
    layout: str | None = None
    header: bool | None = None
    machines: tuple[str, ...] | None = None
    ignore: tuple[str, ...] | None = None
    role: tuple[str, ...] | None = None
    done: tuple[str, ...] | None = None
    hidden: str | None = None
    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None
    start: Unchecked = None
    unit: str | None = None
    hours: str | None = None
    holidays: Unchecked = None
    day_hours: float | None = None
    calendar: Calendar | None = None
    objective: str | None = field(default=None, init=False)
    notes: list[str] = field(default_factory=list, init=False)
    first_rows: list[Unchecked] = field(default_factory=list, init=False)
    # What each column and sheet was taken for, and the names in options that were found.
    roles: dict[str, str] = field(default_factory=dict, init=False)
    found: set[str] = field(default_factory=set, init=False)
    # Why due dates or weights could not be read. That stops only a run that needs them.
    unusable: dict[str, str] = field(default_factory=dict, init=False)
    spelling: Spelling = field(default_factory=Spelling, init=False)

    def __post_init__(self) -> None:
        for option, known in (CHOICES | {"constraint": tuple(constraints())}).items():
            if getattr(self, option) not in (None, *known):
                raise unknown(f"value for --{option}", getattr(self, option), known)
        for _, role in self.named:
            if role not in (*ROLES, IGNORED):
                raise unknown("role in --role NAME=ROLE", role, ROLES)
        try:
            if self.encoding is not None:
                "".encode(codecs.lookup(self.encoding).name)
        except (LookupError, TypeError, ValueError):
            raise InputError(
                f"Unknown --encoding {self.encoding!r}; try utf-8 or cp1252."
            ) from None

    @property
    def named(self) -> list[tuple[str, str]]:
        """Each name in an option, and the role that this gives it."""
        named = [(name, IGNORED) for name in self.ignore or ()]
        for part in PARTS:
            if given := getattr(self, part):
                named += [(name, part) for name in ([given] if isinstance(given, str) else given)]
        pairs = (setting.rpartition("=") for setting in self.role or ())
        return named + [(name.strip(), role.strip()) for name, _, role in pairs]

    def role_given(self, *names: str) -> str | None:
        """The role that the user gives a column, row or sheet with these names."""
        folded = {" ".join(name.casefold().split()) for name in names}
        hits = [one for one in self.named if " ".join(one[0].casefold().split()) in folded]
        self.found.update(name for name, _ in hits)
        return hits[-1][1] if hits else None

    def option_for(self, name: str, role: str) -> Options:
        """The one that gives a column, row or sheet this role."""
        option = "ignore" if role == IGNORED else role
        if option not in (*PARTS, "ignore"):
            return {"role": (f"{name}={role}",)}
        return {option: (name,) if option in LISTS else name}

    def settle(self, option: str, value: object) -> None:
        """What the user has said stays."""
        if getattr(self, option) is None:
            setattr(self, option, value)

    def error(self, problem: str, where: str = "", options: Sequence[Options] = ()) -> Refusal:
        """A refusal that names the file, and any place in it."""
        return Refusal(f"{self.name}{', ' if where else ''}{where}: {problem}", options)

    @contextmanager
    def named_in_errors(self, where: str = "", options: Sequence[Options] = ()) -> Iterator[None]:
        """For the checks of a shop, which know of no file."""
        try:
            yield
        except Refusal:
            raise
        except InputError as error:
            raise self.error(str(error), where, options) from None

    def cause_of(self, refusal: Exception) -> str:
        """A refusal's message, without the file's name."""
        return str(refusal).removeprefix(self.name).lstrip(",: ")

    def note(self, remark: str) -> None:
        """For the user to hear once."""
        if remark not in self.notes:
            self.notes.append(remark)

    def leave_out(self, place: str, reason: str) -> None:
        """Only for what changes no plan, or what the user has dismissed."""
        self.roles[place] = "left out"
        self.note(f"left out {place}: {reason}.")

    def undecided_rows(self, rows: int, columns: int) -> Refusal:
        """The refusal for a matrix that could run either way."""
        problem = f"nothing tells whether the {rows} rows of {columns} times are jobs or machines."
        return self.error(problem, options=EITHER_ROWS)
