"""Finds a size line, and the rows that have the shape which it gives."""

from itertools import groupby, islice, pairwise, product
from typing import NamedTuple

import numpy as np

from ..cells import vocabulary
from ..cells.cell_grid import Row
from ..cells.collection import MOST_INSTANCES
from ..cells.numbers import counts_up, is_number, value_of, whole_number
from ..details import blocks, setups
from . import pairs


class Size(NamedTuple):
    """A line that counts the jobs and the machines."""

    jobs: int
    machines: int
    # Its row, or its two rows, and whatever else stands there.
    rows: list[Row]
    others: list[str]
    caption: list[str]

    @property
    def is_captioned(self) -> bool:
        """Whether words say which count is which."""
        return {"jobs", "machines"} <= set(self.caption)

    @property
    def where(self) -> str:
        """Its place in the file."""
        return f"row {self.rows[0].number}"


class Found(NamedTuple):
    """The rows of the times, and how many cells of each are a label, or no times."""

    rows: list[Row]
    form: str  # "matrix", "pairs", or "records": a job's number, its due date and its times
    labelled: bool = False
    rows_are: str | None = None


def shops_in(rows: list[Row]) -> dict[str, list[Row]]:
    """A file may repeat a size and its times, each perhaps below a label. Else this is empty."""
    starts: list[tuple[int, str]] = []
    at = next((at for at, row in enumerate(rows) if blocks.numbers_in(row)), len(rows))
    width = len(rows[at].cells) if at < len(rows) else 0
    while at < len(rows) and len(starts) <= MOST_INSTANCES:
        size = size_in(rows[at : at + 1]) if len(rows[at].cells) == width else None
        following = rows[at + 1 : at + 3 + max(size[:2])] if size else []
        found = size and times_in(
            [filled(row) for row in following if has_times(row)], size, False, True
        )
        labelled = at and not blocks.numbers_in(rows[at - 1]) and len(rows[at - 1].cells) <= 3
        if found and (labelled or len(found.rows[0].cells) != width):
            starts.append((at - labelled, " ".join(rows[at - 1].cells).strip(":") * labelled))
            at += len(found.rows)
        elif not starts:
            return {}
        at += 1
    names = [name for _, name in starts]
    if not all(names) or len(set(names)) < len(names):
        names = [str(number) for number in range(1, len(names) + 1)]
    edges = [0, *(start for start, _ in starts[1:]), len(rows)]
    return {
        name: rows[a:b] for name, (a, b) in zip(names, pairwise(edges), strict=False) if starts[1:]
    }


def size_in(rows: list[Row]) -> Size | None:
    """The size that these rows start with, if any."""
    numbered = (at for at, row in enumerate(rows) if any(map(is_number, _split(row))))
    if (start := next(numbered, None)) is None:
        return None
    numbers, own, following = _split(rows[start]), [rows[start]], list(islice(numbered, 9))
    caption = vocabulary.tokens(" ".join(rows[start - 1].cells)) if start else []
    widths = [len(rows[at].cells) for at in following]
    if following and not is_number(numbers[0]):  # jobs: 6, and then machines: 3
        own.append(rows[following[0]])
        caption = vocabulary.tokens(" ".join(cell for row in own for cell in row.cells))
        numbers = [cell for row in own for cell in row.cells if is_number(cell)]
        if len(numbers) != 2 or not {"jobs", "machines"} <= set(caption):
            return None
    elif len(numbers) == 1 and widths[:1] == [1] and max(widths) > 1:
        own.append(rows[following[0]])
        numbers = numbers + own[1].cells
        caption += vocabulary.tokens(" ".join(rows[following[0] - 1].cells))
    if not 2 <= len(numbers) <= 2 + blocks.FEW_NUMBERS or not all(map(is_number, numbers)):
        return None
    jobs, machines = map(whole_number, numbers[:2])
    if jobs is None or machines is None:
        return None
    if [word for word in caption if word in ("jobs", "machines")] == ["machines", "jobs"]:
        jobs, machines = machines, jobs
    return Size(jobs, machines, own, numbers[2:], caption)


def _split(row: Row) -> list[str]:
    """A size line may have spaces where the matrix has commas, or be written 20x5."""
    return row.cells[0].lower().replace("x", " ").split() if len(row.cells) == 1 else row.cells


def has_times(row: Row) -> bool:
    """Whether the row has numbers, and is no remark or detail."""
    words = "" if is_number(row.cells[0]) else " ".join(row.cells[:4])
    remark = words and (blocks.REMARK.search(words) or vocabulary.detail_named(row.cells[0]))
    return not remark and any(map(is_number, row.cells))


def filled(row: Row) -> Row:
    """The row without its empty cells."""
    return Row(row.number, [cell for cell in row.cells if cell]) if "" in row.cells else row


def times_in(body: list[Row], size: Size, lenient: bool, first: bool = False) -> Found | None:
    """The first run of rows that has a shape which the size allows.

    Only where the size is sure may the run be longer, or much else stand around it.
    """
    jobs, machines = size[:2]
    runs = [list(run) for _, run in groupby(body, lambda row: len(row.cells))][: 1 if first else 8]
    shapes = [(jobs, machines, "matrix"), (machines, jobs, "matrix"), (jobs, 2 * machines, "pairs")]
    shapes += [(machines, 2 * jobs, "pairs")]  # The size gave the machines first.
    for exact, labelled, (height, width, form), run in product(
        (True, False), (False, True), shapes, runs
    ):
        if len(run[0].cells) != width + labelled or len(run) < height or not height:
            continue
        if len(run) > height and (exact or not (lenient or first)):
            continue
        rows = run[:height] if first else _part_of(run, height, jobs)
        cells = [row.cells[labelled:] for row in rows or ()]
        labels = [row.cells[0] for row in rows or ()]
        if not rows or (labelled and not counts_up(labels) and any(map(is_number, labels))):
            continue
        if (
            form == "pairs"
            and not pairs.resembles(cells)
            and (height != jobs or not any(pairs.route_in(c[::2]) for c in cells))
        ):
            continue
        around = [row for row in body if not rows[0].number <= row.number <= rows[-1].number]
        if (
            lenient
            or first
            or (
                len(around) <= blocks.FEW_LINES
                and all(blocks.numbers_in(row) <= blocks.FEW_NUMBERS for row in around)
            )
        ):
            return Found(rows, form, labelled)
    return _records_in(body, size) if lenient else None


def _part_of(run: list[Row], height: int, jobs: int) -> list[Row] | None:
    """Of rows that are all as wide, the times. The others must show that they are not."""
    if len(run) == height:
        return run
    gaps = [b.number - a.number for a, b in pairwise(run)]
    first, rest = run[:height], run[height:]
    values = np.array([list(map(value_of, row.cells)) for row in run[: height + 1]])
    if len(rest) == 1 and len(run[0].cells) == jobs:
        if values[0].mean() >= 2 * values[1:].mean(axis=1).max():
            return run[1:]  # Due dates come first.
        if values[-1].mean() >= 2 * values[:-1].mean(axis=1).max():
            return first
    routes = len(rest) == height and all(pairs.route_in(row.cells) for row in rest)
    if routes or gaps[height - 1] > max(gaps[: height - 1], default=1):
        return first
    return first if setups.resemble([setups.Block("", [], rest)], jobs) else None


def _records_in(body: list[Row], size: Size) -> Found | None:
    """Each job's number, due date and times, on one line or on several (Liefooghe and others)."""
    length, cells = size.machines + 2, [(row.number, cell) for row in body for cell in row.cells]
    if not 0 <= len(cells) - size.jobs * length <= blocks.FEW_NUMBERS or size.jobs < 2:
        return None
    cells = cells[-size.jobs * length :]
    rows = [
        Row(cells[at][0], [cell for _, cell in cells[at : at + length]])
        for at in range(0, len(cells), length)
    ]
    return Found(rows, "records", True) if counts_up([row.cells[0] for row in rows]) else None
