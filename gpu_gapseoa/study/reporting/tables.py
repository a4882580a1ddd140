"""A table of results, and its CSV and Markdown forms."""

import io
import re
from dataclasses import dataclass, field

from ...dynamic import Cell
from ...formats.writing.spreadsheet import write_csv


@dataclass
class ReportTable:
    """`columns` maps a heading to a format; "s" is text, and "p" a p-value. None is a blank."""

    key: str
    title: str
    columns: dict[str, str]
    rows: list[list[Cell]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    bold: set[tuple[int, int]] = field(default_factory=set)  # (row, column)

    def shown(self) -> list[list[str]]:
        """Each cell in its column's format."""
        return [list(map(_shown, row, self.columns.values())) for row in self.rows]

    def csv(self) -> str:
        """With every digit."""
        text = io.StringIO()
        write_csv(text, [list(self.columns), *self.rows])
        return text.getvalue()

    def markdown(self) -> str:
        """With the notes below it."""
        rule = ["---" if form == "s" else "--:" for form in self.columns.values()]
        body = [
            [
                _markdown(text)
                if form == "s"
                else f"**{text}**"
                if (line, at) in self.bold
                else text
                for at, (text, form) in enumerate(zip(row, self.columns.values(), strict=True))
            ]
            for line, row in enumerate(self.shown())
        ]
        head = list(map(_markdown, self.columns))
        lines = [f"| {' | '.join(row)} |\n" for row in (head, rule, *body)]
        return "".join(lines + [f"\n{_markdown(note)}\n" for note in self.notes])


def _shown(value: Cell, form: str) -> str:
    if value is None:
        return ""
    if form == "p":
        return "< 0.0001" if value < 1e-4 else f"{value:.4f}"
    return format(value, form)


def one_line(text: str) -> str:
    """With a space for each sign that cannot be printed."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _markdown(text: str) -> str:
    text = re.sub(r"[\\`*_\[\]|~$]", r"\\\g<0>", one_line(text))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
