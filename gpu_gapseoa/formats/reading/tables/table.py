"""Columns with headings and roles, which know where in their file they stood."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from xlsxwriter.utility import xl_rowcol_to_cell

from ....dynamic import Cell
from ..cells.cell import Kind, kind_of, quoted, text_of
from ..cells.sheet import WORKBOOK, Row, Sheet
from ..headings import Meaning, meaning_of
from ..request import Options, Refusal, Source
from ..vocabulary import IGNORED

_SPOILED = re.compile(
    r"(?:.*[\[{(=]|[-*•]\s)\s*[\d.]+[\]}]*|[\d.]+\s*[\]}*;\\?][\]}),;\\]*"
    r"|(?:[~<>]|ca\.?|approx\.?)?\s?[\d,]*\d[\d,]*(?:\.[\d,]*)?\s?(?:m|min|h|s)?"
)
_OWN = Meaning("that of the heading")


@dataclass(eq=False)
class Column:
    """`rows` and `number` are the file's own. A key of JSON has no number."""

    heading: str
    cells: list[Cell]
    rows: Sequence[int]
    number: int
    sheet: Sheet
    is_turned: bool = False  # It was a row in the file.
    role: str = ""  # By default that of its heading.
    is_told: bool = False  # The user or the format gave the role, so nothing puts it in doubt.
    above: str = ""  # What a further header puts over it.

    meaning: Meaning = _OWN
    # Of a machine: its "setups", and its count under "parallel", with a cell for each job.
    extras: dict[str, "Column"] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.meaning = meaning_of(self.heading) if self.meaning is _OWN else self.meaning
        self.role = self.role or self.meaning.role

    @cached_property
    def kinds(self) -> Counter[Kind]:
        """How many cells it has of each."""
        kinds = Counter[Kind]()
        for cell, count in Counter(self.cells).items():
            kinds[kind_of(cell)] += count
        return kinds

    @cached_property
    def kind(self) -> Kind:
        """That of most cells which are filled."""
        return max((Kind.BLANK, Kind.NUMBER, Kind.DATE, Kind.TEXT, Kind.FAULT), key=self._count)

    def _count(self, kind: Kind) -> int:
        return 0 if kind is Kind.BLANK else self.kinds[kind]

    @property
    def has_values(self) -> bool:
        """Whether any cell is, or should be, a number or a date."""
        return bool(self.kinds[Kind.NUMBER] or self.kinds[Kind.DATE]) or self.kind is Kind.FAULT

    @property
    def is_spoiled(self) -> bool:
        """Whether most of its texts are numbers with a stray mark, such as `~12` or `[12`."""
        cells = [text for text in self.texts[:99] if kind_of(text) is not Kind.BLANK]
        return 2 * sum(bool(_SPOILED.fullmatch(text[:60])) for text in cells) >= len(cells) > 0

    @cached_property
    def texts(self) -> list[str]:
        """Its cells as names."""
        return list(map(text_of, self.cells))

    @property
    def name(self) -> str:
        """What an option calls it."""
        if self.heading and "," not in self.heading:
            return self.heading
        return f"{self.sheet.name}{'!' * bool(self.sheet.name)}{self.number}"

    @property
    def place(self) -> str:
        """Such as `column 3 ('Weld')`."""
        own = f"{'row' if self.is_turned else 'column'} {self.number}"
        if self.heading:
            own = f"{own} ({quoted(self.heading)})" if self.number else quoted(self.heading)
        return ", ".join(filter(None, [self.sheet.place, own]))

    def place_of(self, at: int) -> str:
        """Of one cell."""
        if not self.number:
            return f"{self.place}, item {self.rows[at]}"
        row, column = (self.rows[at], self.number)[:: -1 if self.is_turned else 1]
        cell = (
            f"cell {xl_rowcol_to_cell(row - 1, column - 1)}" * (self.sheet.separator == WORKBOOK)
            if row > 0
            else ""
        )
        return ", ".join(filter(None, [self.sheet.place, cell, f"row {row}, column {column}"]))

    def error(
        self, source: Source, cell: Cell, problem: str, options: Sequence[Options] = ()
    ) -> Refusal:
        """A refusal at the first such cell."""
        return source.error(problem, self.place_of(self.cells.index(cell)), options)

    def taken(self, indices: Sequence[int | None]) -> "Column":
        """With these cells, in this order. None gives an empty one."""
        cells = ["" if at is None else self.cells[at] for at in indices]
        extras = {role: extra.taken(indices) for role, extra in self.extras.items()}
        return replace(
            self, cells=cells, rows=[self.rows[at or 0] for at in indices], extras=extras
        )


@dataclass(eq=False)
class Table:
    """`loose` has the rows that stand above or below it."""

    sheet: Sheet
    columns: list[Column]
    loose: list[Row] = field(default_factory=list)
    # For a table of jobs: how the file held it, and the value of --rows if only custom gave one.
    layout: str = "rows are jobs"
    assumed_rows: str | None = None
    is_bare: bool = False  # As in the literature, where a job queues for a time of 0 too.

    @property
    def height(self) -> int:
        """How many rows it has below its header."""
        return len(self.columns[0].cells) if self.columns else 0

    @property
    def has_header(self) -> bool:
        """Whether any column has a heading."""
        return any(column.heading for column in self.columns)

    def having(self, *roles: str) -> list[Column]:
        """Its filled columns with any of these roles."""
        return [one for one in self.columns if one.role in roles and one.kind is not Kind.BLANK]

    def first(self, *roles: str) -> Column | None:
        """Of those, the one with the earliest of the roles."""
        return min(self.having(*roles), key=lambda one: roles.index(one.role), default=None)

    def taken(self, indices: Sequence[int | None]) -> "Table":
        """With these rows, in this order."""
        if list(indices) == list(range(self.height)):
            return self
        return replace(self, columns=[column.taken(indices) for column in self.columns])

    def turned(self, label: Column | None) -> "Table":
        """Its labels become the headings, and its headings the first column."""
        body = [column for column in self.columns if column is not label]
        numbers, rows = [column.number for column in body], self.columns[0].rows
        headings = label.texts if label else [""] * self.height
        turned = zip(headings, zip(*(one.cells for one in body), strict=True), rows, strict=True)
        columns = [Column(h, list(cells), numbers, n, self.sheet, True) for h, cells, n in turned]
        if any(names := [column.heading for column in body]):
            columns.insert(0, Column("job", names, numbers, rows[0] - 1, self.sheet, True))
        return replace(self, columns=columns, layout="rows are machines")

    def with_roles_given(self, source: Source, by_number: bool = False) -> "Table":
        """Without what the user ignores. Only on the sheet of times does a bare number count."""
        headings = {column.heading for column in self.columns}
        for column in self.columns if source.named else ():
            own = [column.heading, str(column.number)]
            names = [column.heading, *(f"{self.sheet.name}!{name}" for name in own)]
            if role := source.role_given(*names, *own[1:] * (by_number and own[1] not in headings)):
                column.role, column.is_told = role, True
            if role == IGNORED:
                source.leave_out(column.place, "--ignore names it")
        return replace(self, columns=[one for one in self.columns if one.role != IGNORED])

    def check_rest(self, used: Sequence[Column | None], source: Source, role: str) -> None:
        """Stops at numbers or dates that the schema of a further sheet has no use for."""
        for column in self.columns:
            if column in used:
                source.roles[column.place] = role
            elif column.has_values and column.role not in ("remark", "name", "index", "total"):
                problem = f"nothing tells what this means for the {role}."
                raise source.error(problem, column.place, [{"ignore": (column.name,)}])
            elif column.kind is not Kind.BLANK:
                source.roles[column.place] = "left out"
