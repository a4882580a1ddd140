"""Text files that hold several instances, such as Taillard's and OR-Library's."""

import re
from dataclasses import replace
from itertools import islice, pairwise

from ....problem import catalog
from ..cells.cell import text_of, whole_number
from ..cells.sheet import Row, Sheet
from ..neighbours import has_unlike_machines
from ..request import Source

MOST_INSTANCES = 500
_TAILLARD = re.compile(r"(?im)^.{0,40}(?:number|nb)\sof\sjobs.{0,40}machines.{0,40}seed")
# A title, a rule of plus signs, and a description, which may hold any words and numbers.
_ORLIB = re.compile(
    r"(?m)^[ \t]*instance[ \t]+(\S+)\s{1,99}^[ \t]*\+{3,}[ \t]*\n(?:.*[A-Za-z].*\n)?"
)


def sections(text: str, source: Source) -> dict[str, str]:
    """Each instance's text, padded to keep its line numbers. Empty for any other file."""
    for pattern in _ORLIB, _TAILLARD:
        titles = list(islice(pattern.finditer(text), MOST_INSTANCES + 1))
        if len(titles) > MOST_INSTANCES:
            raise source.error(f"it holds more than {MOST_INSTANCES} instances.")
        if not titles or (pattern is _TAILLARD and len(titles) == 1):
            continue
        found = {}
        ends = [title.start() for title in titles[1:]] + [len(text)]
        for number, (title, end) in enumerate(zip(titles, ends, strict=True), 1):
            start = title.end() if pattern is _ORLIB else title.start()
            name = catalog.canonical(title[1]) if pattern is _ORLIB else str(number)
            if name in found:
                raise source.error(f"it holds two instances named {name}.")
            found[name] = "\n" * text.count("\n", 0, start) + text[start:end]
        return found
    return {}


def repeats_in(sheet: Sheet) -> dict[str, Sheet]:
    """A text may repeat a size and its times, each perhaps below a label."""
    rows, starts, at = sheet.rows, list[tuple[int, str]](), 0
    while at < len(rows) and len(starts) <= MOST_INSTANCES and (starts or at < 20):
        is_labelled = at > 0 and not rows[at - 1].has_values and len(rows[at - 1].cells) <= 3
        if height := _height_below(rows, at, is_labelled):
            label = " ".join(map(text_of, rows[at - 1].cells)).strip(":") * is_labelled
            starts.append((at - is_labelled, label))
        elif not starts and rows[at].has_values:
            break
        at += height + 1
    names = [name for _, name in starts]
    if len(starts) < 2 or not all(names) or len(set(names)) < len(names):
        names = [str(number + 1) for number in range(len(starts) or 1)]
    edges = pairwise([0, *(start for start, _ in starts[1:]), len(rows)])
    return {name: replace(sheet, rows=rows[a:b]) for name, (a, b) in zip(names, edges, strict=True)}


def _height_below(rows: list[Row], at: int, is_labelled: bool) -> int:
    """Of the matrix that follows, if the row is its size."""
    size = [whole_number(cell) or 0 for cell in rows[at].cells[:6]]
    if not 2 <= len(size) <= 5 or not all(size[:2]):
        return 0
    jobs, machines = size[:2]
    if has_unlike_machines([row.cells for row in rows[at + 1 : at + 2 + jobs]], jobs, machines):
        return jobs + 1
    for height, width in (jobs, machines), (machines, jobs), (jobs, 2 * machines):
        below = rows[at + 1 : at + 1 + height]
        if (is_labelled or width != len(size)) and [len(row.cells) for row in below] == [
            width
        ] * min(height, len(rows)):
            return height
    return 0
