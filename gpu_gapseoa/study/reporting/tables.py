"""A table of results, and its CSV, Markdown and LaTeX forms."""

import io
import re
from dataclasses import dataclass, field
from typing import Any

from ...formats.writing.spreadsheet import write_csv

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # At the start of a row, these would be read as arguments of the line break before it.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
}


@dataclass
class Table:
    """`columns` maps a heading to a format; "s" is text, and "p" a p-value. None is a blank."""

    key: str
    title: str
    columns: dict[str, str]
    rows: list[list[Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def shown(self) -> list[list[str]]:
        return [list(map(_shown, row, self.columns.values())) for row in self.rows]

    def csv(self) -> str:
        text = io.StringIO()
        write_csv(text, [list(self.columns), *self.rows])
        return text.getvalue()

    def markdown(self) -> str:
        rule = ["---" if form == "s" else "--:" for form in self.columns.values()]
        body = [
            [
                _markdown(text) if form == "s" else text
                for text, form in zip(row, self.columns.values(), strict=True)
            ]
            for row in self.shown()
        ]
        lines = [f"| {' | '.join(row)} |\n" for row in (list(self.columns), rule, *body)]
        return "".join(lines + [f"\n{_markdown(note)}\n" for note in self.notes])

    def latex(self) -> str:
        head, *body = (
            " & ".join(map(_latex, row)) + r" \\" for row in (list(self.columns), *self.shown())
        )
        layout = "".join("l" if form == "s" else "r" for form in self.columns.values())
        lines = [f"% {_one_line(line)}" for line in ("Needs the booktabs package.", *self.notes)]
        lines += [rf"\begin{{tabular}}{{{layout}}}", r"\toprule", head, r"\midrule", *body]
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def _shown(value: Any, form: str) -> str:
    if value is None:
        return ""
    if form == "p":
        return "< 0.0001" if value < 1e-4 else f"{value:.4f}"
    return format(value, form)


def _one_line(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _markdown(text: str) -> str:
    text = re.sub(r"[\\`*_\[\]|~$]", r"\\\g<0>", _one_line(text))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _latex(text: str) -> str:
    return "".join(_LATEX.get(letter, letter) for letter in _one_line(text))
