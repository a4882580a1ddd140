"""Columns with headings and roles, which know where in their file they stood."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from xlsxwriter.utility import xl_rowcol_to_cell

from ....dynamic import Cell
from ..cells.cell import Kind, kind_of, quoted, roughly, text_of
from ..cells.sheet import WORKBOOK, Row, Sheet
from ..headings import KEYS, Meaning, meaning_of, number_in
from ..request import Options, Refusal, Source
from ..vocabulary import IGNORED, NO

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
    def sample(self) -> np.ndarray:
        """Its first values, roughly."""
        return np.array(list(map(roughly, self.cells[:200])))

    @property
    def is_hidden(self) -> bool:
        """In its workbook."""
        return self.number in self.sheet.hidden_columns and not self.is_turned

    @property
    def is_unknown(self) -> bool:
        """Whether nothing in its heading shows that it is a machine."""
        is_numbered = number_in(self.heading, "machines") is not None
        return not (self.is_told or self.meaning.is_work or is_numbered)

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
        return self.sheet.at(own)

    def place_of(self, at: int) -> str:
        """Of one cell."""
        if not self.number:
            return f"{self.place}, item {self.rows[at]}"
        row, column = (self.rows[at], self.number)[:: -1 if self.is_turned else 1]
        is_a_cell = self.sheet.separator == WORKBOOK and row > 0
        cell = f"cell {xl_rowcol_to_cell(row - 1, column - 1)}, " if is_a_cell else ""
        return self.sheet.at(f"{cell}row {row}, column {column}")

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
    def rows(self) -> Sequence[int]:
        """Their numbers in the file."""
        return self.columns[0].rows if self.columns else []

    @property
    def label(self) -> Column | None:
        """The column that names the rows."""
        keys = [one for one in self.having(*KEYS) if one.role != "lot" or one.kind is Kind.TEXT]
        keys += [one for one in self.columns[:1] if one.role == "lot"]
        if keys or not self.columns or (first := self.columns[0]).is_told:
            return min(keys, key=self._rank, default=None)
        is_text = first.kind is Kind.TEXT and not first.is_spoiled
        is_a_name = is_text and number_in(first.heading, "machines") is None
        return first if is_a_name or (self.has_header and not first.heading) else None

    def _rank(self, key: Column) -> tuple[bool, ...]:
        """A name that tells the rows apart beats a number."""
        is_number = key.kind is Kind.NUMBER
        is_vague = is_number and (key.role == "index" or bool(key.meaning.others))
        repeats = len(set(key.cells)) < self.height
        return not key.is_told, is_vague, repeats, key.role in ("product", "machine"), is_number

    @property
    def keys(self) -> list[Column]:
        """The label, and the other columns by which a further table may know a row."""
        roles, label = ("job", "lot", "name", "product", "family"), self.label
        others = [one for one in self.columns if one.role in roles or one.kind is Kind.TEXT]
        return [one for one in dict.fromkeys([label, *others]) if one]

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

    def without(self, columns: Sequence[Column | None]) -> "Table":
        """With its other columns."""
        return replace(self, columns=[one for one in self.columns if one not in columns])

    def error(self, source: Source, problem: str, *options: Options) -> Refusal:
        """The refusal of a further table, which may also be ignored."""
        return source.error(problem, self.sheet.place, [*options, {"ignore": (self.sheet.name,)}])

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
        """Stops at a column that may matter, and that a further sheet's schema has no use for."""
        for column in (one for one in self.columns if one.kind is not Kind.BLANK):
            is_a_label = column.role in ("remark", "name", "index", "total", role)
            says_no = NO & {*map(str.casefold, column.texts)} and column.kind is Kind.TEXT
            is_telling = column.role in ("unsupported", "status", "done", "hold", "time")
            if column not in used and (
                says_no or is_telling or (column.has_values and not is_a_label)
            ):
                problem = f"nothing tells what this means for the {role}."
                raise source.error(problem, column.place, [{"ignore": (column.name,)}])
            source.roles[column.place] = role if column in used else "left out"


def filled_in(texts: list[str]) -> list[str]:
    """A merged cell has its text in the first of its places only."""
    last = ""
    return [last := text or last for text in texts]
