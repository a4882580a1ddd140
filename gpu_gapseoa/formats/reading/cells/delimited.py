"""Splits CSV, TSV and plain text into rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from ..headings import kind_of_labels
from ..request import Source
from ..vocabulary import UNITS
from .cell import Kind, is_number, is_value, kind_of
from .sheet import SPACES, Row, Sheet, rows_of

_SAMPLE_LINES, _SAMPLE_LETTERS = 200, 2**18
_COMMENT = re.compile(r"\s*(?:#|//|%)")
_NUMBERED_LABEL = re.compile(r"(?i)\b(job|machine|station|stage|task|order)\s+(?=\d)")
_ONLY_NUMBERS = re.compile(r"[\d\s.,]*")
_LATEX_ROW = re.compile(r"&[ \t]*[\d.]+[ \t]*\\\\")
_LATEX_RULES = re.compile(r"\\\\|\\(?:hline|toprule|midrule|bottomrule)|\\(?:begin|end)\{.*")
_SPACED_UNIT = re.compile(rf"(?<=\d) (?=(?:{'|'.join(UNITS)})(?: +\d|\s*$))")
_HOUR = re.compile(r"(?:^|\W|\dT)\d+$")
_BOUND = "\x01"  # Ties the words of a label together while a line is split at its spaces.


def sheet_of(text: str, source: Source) -> Sheet:
    """Its rows, without comments."""
    if declared := re.match(r"(?i)\s*\"?sep=([,;|\t])\"?[,;\t]*\n", text):
        text, separator = "\n" * declared[0].count("\n") + text[declared.end() :], declared[1]
    elif _LATEX_ROW.search(text[:_SAMPLE_LETTERS]):
        text, separator = _LATEX_RULES.sub("", text), "&"
    else:
        separator = _separator(text)
    if re.search(r"(?m)^[ \t]*(?:#|//|%)", text):
        text = "\n".join(_without_comments(text.split("\n"), separator, source))
    try:
        rows = rows_of(_cells(text, separator), source)
    except csv.Error as error:
        raise source.error(f"this is not valid CSV ({error}).") from None
    return Sheet(rows if separator == SPACES else _with_labels_apart(rows), separator)


def _with_labels_apart(rows: list[Row]) -> list[Row]:
    """`Job 1: 54, 79` has three cells. Under a header with no colon, it has two."""
    widths = Counter(len(row.cells) for row in rows)
    usual = max(widths, key=lambda width: width * widths[width], default=0)
    parts = {}
    for row in (row for row in rows if len(row.cells) == usual):
        if not (found := _labelled(row.cells[0])):
            return rows
        parts[row.number] = list(found)
    # Names differ before the colon, unless it is part of them, as in `PO: 12`.
    names = {name for name, rest in parts.values() if is_number(rest)}
    if len(names) < 2 or 2 * len(names) <= len(parts):
        return rows
    return [
        Row(row.number, parts[row.number] + row.cells[1:]) if row.number in parts else row
        for row in rows
    ]


def _labelled(text: str) -> tuple[str, str] | None:
    """What stands before and after a colon, unless that is the one of a time of day."""
    label, colon, rest = text.partition(":")
    if colon and label.strip() and not (_HOUR.search(label[-20:]) and rest[:1].isdigit()):
        return label.strip(), rest.strip()
    return None


def _cells(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == SPACES:
        yield from enumerate((_words(line) for line in io.StringIO(text)), 1)
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    last = 0
    for cells in reader:
        cells = [cell.strip() for cell in cells]
        if reader.line_num > last + 1 and any(
            separator in cell and re.search(r"\d\n", cell) for cell in cells
        ):
            raise csv.Error(f"a quote on line {last + 1} is not closed")
        yield last + 1, cells
        last = reader.line_num


def _words(line: str) -> list[str]:
    if _ONLY_NUMBERS.fullmatch(line):
        return line.split()
    line = re.sub(r"\s(?:#\s|//).*", "", line)
    line = _SPACED_UNIT.sub("", line)
    if found := _labelled(line):
        return [found[0], *found[1].split()]
    tied = _NUMBERED_LABEL.sub(rf"\1{_BOUND}", line)
    tied = re.sub(r'"([^"]*)"', lambda found: found[1].replace(" ", _BOUND) or _BOUND, tied)
    return [word.replace(_BOUND, " ").strip() for word in tied.split()]


def _separator(text: str) -> str:
    """The first that splits most lines of numbers, and leaves no numbers stuck together."""
    lines = text[:_SAMPLE_LETTERS].split("\n")[:_SAMPLE_LINES]
    with_digits = [line for line in lines if re.search(r"\d", line)]
    sample = [line for line in with_digits if not _COMMENT.match(line)] or with_digits
    for separator in "\t", ";", "|", ",":
        split_lines = [line for line in sample if separator in line.strip()]
        if 2 * sum(map(len, split_lines)) <= sum(map(len, sample)) and 2 * len(split_lines) <= len(
            sample
        ):
            continue
        unquoted = (re.sub(r'"[^"]*"', "0", line) for line in split_lines)
        cells = [cell.strip() for line in unquoted for cell in line.split(separator)]
        stuck = sum(
            bool(re.fullmatch(r"\d[\d.,]*[ \t]+[\d.,\s]+", cell)) and not _grouped(cell, separator)
            for cell in cells
        )
        if 5 * stuck <= len(cells) and any(map(is_value, cells)):
            return separator
    filled = [line for line in lines if line.strip()]
    if filled[1:] and not any(is_value(word) for line in filled for word in line.split()):
        # A table of text alone.
        return next((one for one in "\t;|," if all(one in line for line in filled)), SPACES)
    return SPACES


def _grouped(cell: str, separator: str) -> bool:
    return separator != "," and is_number(cell)


def _without_comments(lines: list[str], separator: str, source: Source) -> list[str]:
    """Blanks the comments. But a # may also start a heading, a job's name or a failed formula."""

    def cells_of(line: str) -> list[str]:
        cells = _words(line) if separator == SPACES else line.split(separator)
        return [cell.strip() for cell in cells] or [""]

    def has_numbers(line: str) -> bool:
        return any(map(is_number, cells_of(line)))

    data = [line for line in lines if not _COMMENT.match(line) and has_numbers(line)]
    last = cells_of(data[-1]) if data else []
    before_data = True
    kept = []
    for index, line in enumerate(lines):
        if not _COMMENT.match(line):
            before_data = before_data and not line.strip()
            kept.append(line)
            continue
        first, *rest = cells_of(line)
        bare = cells_of(line.lstrip("#/% \t"))
        named = re.fullmatch(r"#\w.*", first) and rest and all(map(is_number, rest[-1:]))
        if (
            kind_of(first) is Kind.FAULT
            or (first == "#" and separator != SPACES and rest)
            or (named and not data)
        ):
            kept.append(line)
        elif named and len(rest) + 1 == len(last) and not is_number(last[0]):
            raise source.error(
                "this may be a comment or a job. Delete the line, or put the name in quotes.",
                f"row {index + 1}",
            )
        elif (
            before_data
            and _is_heading(bare, len(last), separator)
            and has_numbers("".join(lines[index + 1 : index + 2]))
        ):
            kept.append(line.lstrip("#/% \t"))
        else:
            kept.append("")
    return kept


def _is_heading(cells: list[str], width: int, separator: str) -> bool:
    """As numpy.savetxt writes one, behind a #."""
    if len(cells) != width or width < 2 or any(map(is_number, cells)):
        return False
    return kind_of_labels(cells) is not None or (
        separator != SPACES and all(len(cell.split()) <= 2 for cell in cells)
    )
