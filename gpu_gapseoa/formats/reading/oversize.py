"""Refuses text that is past the limits, from counts of its bytes and a look at its first rows."""

import json
import re
from contextlib import suppress
from itertools import combinations, islice

import numpy as np

from ...problem.checks import MAX_JOBS, MAX_MACHINES
from .cells import delimited
from .cells.cell import is_number, whole_number
from .cells.sheet import MAX_CELLS, past_the_limit
from .request import Refusal, Source

# A smaller file is soon read in full, and then gets a more exact message.
SMALL_BYTES, HEAD_BYTES = 2**19, 2**21
# Room for titles, totals and columns that are no machines.
MOST_ROWS, MOST_COLUMNS = MAX_JOBS + 200, 2 * MAX_MACHINES + 100
HEAD_ROWS = MOST_ROWS + 2000
# A collection of shops, or the setups of one, has more lists than the largest shop.
MOST_LISTS = 140_000
_NO_DIGITS = bytes(set(range(256)) - set(b"0123456789\n\r"))


def check(data: bytes, source: Source) -> None:
    """Refuses a text that is past the limits, before it is parsed."""
    if len(data) <= SMALL_BYTES:
        return
    head = data[:HEAD_BYTES].replace(b"\0", b"").decode("latin-1")
    if re.search(r"[\[{]\s*[\[{\"|]", head[:4000]):
        _check_nested(data, head, source)
    else:
        _check_lines(data, head, source)


def check_cells(data: bytes, source: Source) -> None:
    """For a file that holds no shop, and so has no shape to keep to."""
    if (cells := _count_numbers(data)) > MAX_CELLS:
        raise past_the_limit(f"{cells:,} numbers", source)


def _count_numbers(data: bytes) -> int:
    inside = np.frombuffer(data.translate(None, b"\0."), np.uint8) - np.uint8(48) < 10
    return int(np.count_nonzero(inside[1:] > inside[:-1]))


def _check_nested(data: bytes, head: str, source: Source) -> None:
    lists, objects, commas = (data.count(mark) for mark in (b"[", b"{", b","))
    most = MAX_CELLS if objects > 100 or b"etup" in data else MOST_ROWS * (MAX_MACHINES + 20)
    if commas > most:
        raise past_the_limit(f"{commas:,} values", source)
    if lists > MOST_LISTS:
        raise past_the_limit(f"{lists:,} lists", source)
    if objects > 2 * MOST_ROWS:
        records = []
        for found in islice(re.finditer(r"\{[^{}]*\}", head), HEAD_ROWS):
            with suppress(ValueError):
                records.append(list(map(str, json.loads(found[0]).values())))
        if records and not _may_be_operations(records, objects) and lists < 2:
            raise past_the_limit(f"{objects:,} records", source)
        if objects > MAX_JOBS * MAX_MACHINES:
            raise past_the_limit(f"{objects:,} records", source)


def _check_lines(data: bytes, head: str, source: Source) -> None:
    digits = np.frombuffer(data.translate(None, _NO_DIGITS) + b"\n", np.uint8) > 13
    lines = int(np.count_nonzero(digits[:-1] > digits[1:]))
    del digits
    check_cells(data, source)
    text = "\n".join(re.split("\r\n?|\n", head, maxsplit=HEAD_ROWS)[:-1])
    try:
        found = [row.cells for row in delimited.sheet_of(text, Source(source.name)).rows]
    except Refusal:
        return
    rows = [cells for cells in found if any(map(is_number, cells[:9]))]
    if len(rows) < 3:
        if len(data) > 2 * HEAD_BYTES and _count_numbers(data) > lines * MOST_ROWS:
            raise past_the_limit(f"{lines:,} very long rows", source)
        return
    width = len(rows[-1])
    if _has_room(rows, lines * width) or sum(len(row) == width for row in rows) < 0.9 * len(rows):
        return  # It may hold setups, or many shops.
    fits = min(lines, width) <= MOST_COLUMNS and max(lines, width) <= MOST_ROWS
    if not fits and not _may_be_operations([row for row in rows if len(row) == width], lines):
        raise past_the_limit(f"{lines:,} rows of {width:,} cells", source)


def _has_room(rows: list[list[str]], cells: int) -> bool:
    """Whether the rows start with the size of a shop that has this many times and setups."""
    size = [
        whole_number(cell) for cell in (rows[0] + rows[1] if len(rows[0]) == 1 else rows[0])[:2]
    ]
    if len(rows[0]) == len(rows[-1]) > 1 or len(size) < 2 or not (size[0] and size[1]):
        return False
    jobs, machines = max(size[0], size[1]), min(size[0], size[1])
    return jobs <= MAX_JOBS and machines <= MAX_MACHINES and cells < 2 * jobs**2 * (machines + 1)


def _may_be_operations(head: list[list[str]], count: int) -> bool:
    """Two columns give each pairing once, and one of them has values enough for so many rows."""
    columns = list(islice(zip(*head, strict=False), 12))
    sizes = [len(set(column)) for column in columns]
    # Sorted rows show all the values of only one column: that which has stopped gaining new ones.
    room = [
        size * (MAX_JOBS if size <= MAX_MACHINES + 1 else MAX_MACHINES)
        if len(set(column[: len(column) * 9 // 10])) >= 0.97 * size
        else 0
        for size, column in zip(sizes, columns, strict=True)
    ]
    for one, other in combinations(range(len(columns)), 2):
        few, many = sorted((sizes[one], sizes[other]))
        within = few <= MAX_MACHINES + 1 and many <= MAX_JOBS + 1
        if within and count <= max(room[one], room[other]) + 200:
            pairings = len(set(zip(columns[one], columns[other], strict=True)))
            if pairings >= len(head) - 3:
                return True
    return False
