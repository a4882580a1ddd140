"""Text that starts with its size, `jobs machines`. The count of its numbers tells its layout."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise, product, takewhile
from typing import NamedTuple

import numpy as np

from ...dynamic import Cell
from ...problem.checks import check_size
from . import neighbours
from .cells.cell import (
    Kind,
    counts_up,
    is_infinite,
    is_number,
    kind_of,
    roughly,
    text_of,
    whole_number,
)
from .cells.sheet import RECORDS, SPACES, Row, Sheet, span
from .draft import known_rows
from .headings import kind_of_labels, meaning_of, number_in, words
from .request import EITHER_ROWS, Refusal, Source
from .sheets import matrices
from .tables.table import Column, Table

# A remark, such as a seed or a bound, has no more numbers on a line, and no more lines.
FEW_NUMBERS, FEW_LINES = 3, 4
EITHER_HEADER = {"header": True}, {"header": False}
_CAPTIONS = "due", "weights", "release", "quantities", "setups", "parallel", "remark", "line"


class Size(NamedTuple):
    """The one or two `rows` that count the jobs and the machines."""

    jobs: int
    machines: int
    rows: list[Row]
    others: list[Cell]
    caption: tuple[str, ...]
    has_header: bool  # The row above has a cell for each of its own.


class Fit(NamedTuple):
    """The rows of the times, and what else their block has."""

    rows: list[Row]
    is_pairs: bool
    rest: list[Sheet]


def read(sheet: Sheet, source: Source) -> tuple[Table, list[Sheet]] | None:
    """The times and the blocks around them, or None for a sheet with no size line."""
    is_a_table = source.layout == "long" or source.header is not None or sheet.separator == RECORDS
    if is_a_table or not (size := _size_in(sheet.rows[:200])):
        return None
    below = [Row(row.number, row.filled) for row in sheet.rows if row.number > size.rows[-1].number]
    blocks = _blocks(replace(sheet, rows=below))
    width = max((len(row.cells) for row in below[:2000] if row.has_values), default=0)
    own = len(size.rows[0].cells)
    # Unless a caption says so, a row as wide as the others may well be a job.
    may_be_a_job = not {"jobs", "machines"} <= {*size.caption} and width <= own + bool(size.others)
    is_csv = sheet.separator != SPACES
    if may_be_a_job and (size.has_header or (is_csv and 1 in size[:2])):
        return None
    main = next((one for one in blocks if _count(one.rows) >= size.jobs * size.machines), None)
    fit = main and _fit(replace(main, place=sheet.place), size, source)
    if may_be_a_job and not (
        fit
        and all(
            part.title in ("", "remark") and len(part.rows) < 2 and len(part.rows[0].cells) != width
            for part in fit.rest
        )
    ):
        nearly_fits = size.machines == width and abs(len(below) - size.jobs) == 1
        if is_csv or not (nearly_fits or (not below and not size.others)):
            return None
        fit = None
    if not (main and fit):
        raise _mismatch([row for one in blocks for row in one.rows], size, source)
    if may_be_a_job and width == own and (is_csv or size.others):
        raise source.error("this may be the shop's size, or a job.", span(size.rows), EITHER_HEADER)
    if source.machines:
        raise source.error(
            "--machines needs a table, and this file has a size line.", "", EITHER_HEADER[:1]
        )
    if size.others:
        neighbours.check_factories(
            size.others[0] if len(size.others) == 1 else "", source, span(size.rows)
        )
        source.leave_out(
            f"{', '.join(map(text_of, size.others))} in {span(size.rows)}", "a seed or a bound"
        )
    return _table(
        sheet, fit, [*fit.rest, *(one for one in blocks if one is not main)], size, source
    )


def _size_in(rows: list[Row]) -> Size | None:
    # It may have spaces where the matrix has commas, or be written 20x5.
    rows = [
        Row(n, text_of(c[0]).lower().replace("x", " ").split() or c)
        if len(c) == 1 and text_of(c[0])[:1].isdigit()
        else Row(n, c)
        for n, c in rows
    ]
    numbered = [at for at, row in enumerate(rows) if any(map(is_number, row.cells))]
    # A title may have a number, as in `Line 2, week 12`.
    while (
        numbered[1:]
        and not is_number(rows[numbered[0]].cells[0])
        and not {"jobs", "machines"} & {*words(text_of(rows[numbered[0]].cells[:3]))}
        and sum(map(is_number, rows[numbered[0]].cells)) < 3
        and is_number(rows[numbered[1]].cells[0])
    ):
        numbered.pop(0)
    if not numbered:
        return None
    own, following = [rows[numbered[0]]], [rows[at] for at in numbered[1:10]]
    captions = rows[: numbered[0]][-1:]
    if following and not is_number(own[0].cells[0]):  # jobs: 6, and then machines: 3
        captions = own = [*own, following[0]]
    elif following and len(own[0].cells) == len(following[0].cells) == 1 < max(
        len(r.cells) for r in [*following, rows[-1]]
    ):
        captions, own = captions + rows[numbered[0] + 1 : numbered[1]], [*own, following[0]]
    caption = words(" ".join(text_of(c) for row in captions for c in row.cells if not is_number(c)))
    cells = [cell for row in own for cell in row.cells if captions is not own or is_number(cell)]
    if captions is own and (len(cells) != 2 or not {"jobs", "machines"} <= {*caption}):
        return None
    if not 2 <= len(cells) <= 2 + FEW_NUMBERS or not all(map(is_number, cells)):
        return None
    jobs, machines = map(whole_number, cells[:2])
    if not (jobs and machines):
        return None
    if [word for word in caption if word in ("jobs", "machines")] == ["machines", "jobs"]:
        jobs, machines = machines, jobs
    return Size(
        jobs,
        machines,
        own,
        cells[2:],
        caption,
        any(len(row.cells) >= len(cells) for row in captions),
    )


def _blocks(sheet: Sheet) -> list[Sheet]:
    """Words start a block. `M1` below `Setups` goes on with those."""
    blocks: list[tuple[str, list[Row]]] = [("", [])]
    for row in sheet.rows:
        said = list(
            takewhile(lambda cell: kind_of(cell) is Kind.TEXT and not is_infinite(cell), row.cells)
        )
        text, (title, rows) = " ".join(said), blocks[-1]
        if said and meaning_of(text).role in _CAPTIONS and row.cells[len(said) :]:
            blocks += [(text, [Row(row.number, row.cells[len(said) :])]), ("", [])]
        elif said and not row.has_values:
            goes_on = number_in(text, "machines") is not None and meaning_of(title).role == "setups"
            blocks.append(
                (f"setups {text}" if goes_on else text if rows else f"{title} {text}".strip(), [])
            )
        else:
            rows.append(Row(row.number, [text, *row.cells[len(said) :]]) if said else row)
    return [_part(sheet, rows, title) for title, rows in blocks if rows]


def _part(sheet: Sheet, rows: list[Row], title: str) -> Sheet:
    place = ", ".join(filter(None, [sheet.place, span(rows)]))
    return replace(sheet, rows=rows, title=title, place=place, name=str(rows[0].number))


def _count(rows: list[Row]) -> int:
    return sum(len(row.cells) for row in rows)


def _mean(rows: list[Row]) -> float:
    return float(np.mean([roughly(cell) for row in rows[:200] for cell in row.cells]))


def _fit(block: Sheet, size: Size, source: Source) -> Fit | None:
    """The first layout that leaves nothing unexplained, or else one whose times stand apart."""
    fits = list(_layouts(block, size, source))
    explained = (fit for fit in fits if all(part.title for part in fit.rest))
    if found := next(explained, None) or next((fit for fit in fits if _stands_apart(fit)), None):
        return found
    cells = [(row.number, cell) for row in block.rows for cell in row.cells]

    def cut(length: int, start: int = 0) -> list[Row]:
        return [
            Row(cells[at][0], [c for _, c in cells[at : at + length]])
            for at in range(start, len(cells), length)
        ]

    # Each job's number, due date and times, on one line or on several (Liefooghe and others).
    spare = len(cells) - size.jobs * (size.machines + 2)
    records = cut(size.machines + 2, spare) if 0 <= spare <= FEW_NUMBERS else []
    if len(records) > 1 and counts_up([row.cells[0] for row in records]):
        first, last = ([Row(n, [own[at]]) for n, own in records] for at in (1, -1))
        is_last = _mean(last) > _mean(first)
        times = [Row(n, own[1:-1] if is_last else own[2:]) for n, own in records]
        due = _titled(_part(block, last if is_last else first, ""), times, size)
        return Fit(times, False, [due if len(size.rows) == 1 else replace(due, title="due")])
    if len(cells) != size.jobs * size.machines or len(block.rows) in size[:2]:
        return None
    if source.rows is None:
        problem = "the lines do not show whether the times go job by job or machine by machine."
        raise source.error(problem, options=EITHER_ROWS)
    return Fit(cut(size.machines if source.rows == "jobs" else size.jobs), False, [])


def _layouts(block: Sheet, size: Size, source: Source) -> Iterator[Fit]:
    rows, (jobs, machines) = block.rows, size[:2]
    lone = len(list(takewhile(lambda row: len(row.cells) == 1, rows)))
    # A line of counts may have the stages, where the size has all machines.
    if (
        neighbours.are_machine_counts(counts := rows[0].cells)
        and sum(map(roughly, counts)) == machines
    ):
        machines = len(counts)
    shapes = [(jobs, machines, 1), (machines, jobs, 1), (jobs, machines, 2), (machines, jobs, 2)]
    for is_labelled, start, (height, width, each) in product(
        (0, 1), sorted({0, 1, 2, lone, lone + 1}), shapes
    ):
        own = rows[start : start + height]
        if len(own) < height or any(len(row.cells) != each * width + is_labelled for row in own):
            continue
        labels = [row.cells[0] for row in own]
        if is_labelled and not counts_up(labels) and any(map(is_number, labels)):
            continue
        if each == 2 and not any(neighbours.route_in(row.cells[is_labelled::2]) for row in own):
            continue
        around = [*_runs(rows[:start], size), *_runs(rows[start + height :], size)]
        rest = [
            _titled(_part(block, run, ""), own, size._replace(machines=machines)) for run in around
        ]
        yield Fit(own, each == 2, rest)


def _runs(rows: list[Row], size: Size) -> list[list[Row]]:
    """Rows of one width. A seed may stand above a column of due dates."""
    runs = [list(run) for _, run in groupby(rows, lambda row: len(row.cells))]
    if runs and len(runs[0][0].cells) == 1 and len(runs[0]) == size.jobs + 1:
        return [runs[0][:1], runs[0][1:], *runs[1:]]
    return runs


def _titled(part: Sheet, times: list[Row], size: Size) -> Sheet:
    """Numbers with no caption get the one that their count and their sizes allow, if any."""
    rows, cells = part.rows, [cell for row in part.rows[: max(size[:2]) + 1] for cell in row.cells]
    is_above, mean, typical = rows[0].number < times[0].number, _mean(rows), _mean(times)
    is_a_row = len(rows) == 1 and len(cells) == size.machines
    if is_above and is_a_row and neighbours.are_machine_counts(cells) and 1.5 * mean < typical:
        return replace(part, title="machines")
    if (
        len(cells) in (size.jobs, size.machines * (len(rows) > 1))
        and len(rows) in (1, len(cells))
        and cells[1:]
        and mean >= 2 * typical
    ):
        return replace(part, title="due")
    is_square = len(rows[0].cells) == size.jobs and len(rows) == size.jobs * size.machines
    if is_square and not any(roughly(row.cells[at % size.jobs]) for at, row in enumerate(rows)):
        return replace(part, title="setups")
    is_like_the_times = len(rows[0].cells) == len(times[0].cells)
    return replace(part, title="remark" * (_is_a_remark(rows, size) and not is_like_the_times))


def _is_a_remark(rows: list[Row], size: Size) -> bool:
    """A few numbers, or someone's order and its value."""
    rest = [
        r
        for r in rows[: FEW_LINES + 2]
        if len(r.cells) != size.jobs or not neighbours.route_in(r.cells)
    ]
    is_short = len(rows) <= FEW_LINES and all(len(row.cells) <= FEW_NUMBERS for row in rest)
    return is_short and (_count(rest) not in (size.jobs, size.machines) or _count(rest) < 2)


def _stands_apart(fit: Fit) -> bool:
    """Whether no unexplained row could be one more of its own."""
    step = max((b.number - a.number for a, b in pairwise(fit.rows)), default=1)
    return not any(
        len(row.cells) == len(fit.rows[0].cells)
        and fit.rows[0].number - step <= row.number <= fit.rows[-1].number + step
        for part in fit.rest
        for row in part.rows
    )


def _table(
    sheet: Sheet, fit: Fit, blocks: list[Sheet], size: Size, source: Source
) -> tuple[Table, list[Sheet]]:
    rows, (jobs, machines), parts = fit.rows, size[:2], []
    is_labelled = (
        len(rows[0].cells) % 2
        if fit.is_pairs
        else len(rows[0].cells) not in size[:2] and len(rows[0].cells) - 1 in size[:2]
    )
    is_labelled = is_labelled or not (fit.is_pairs or any(is_number(row.cells[0]) for row in rows))
    is_labelled = is_labelled or (not fit.is_pairs and _count(rows) - len(rows) == jobs * machines)
    table = matrices.table_of(replace(sheet, rows=rows), bool(is_labelled))
    for part in blocks:
        if (
            part.title == "remark"
            and part.rows[0].number < rows[0].number
            and _count(part.rows) == 1
        ):
            neighbours.check_factories(part.rows[0].cells[0], source, part.place)
        if (
            meaning_of(part.title).role not in _CAPTIONS
            and _is_a_remark(part.rows, size)
            and part.title
        ):
            part = replace(part, title="remark")
        parts.append(part)
    if fit.is_pairs or source.layout == "pairs":
        table = matrices.from_pairs(table, source)
    else:
        labels = table.columns[0].texts if is_labelled else []
        titles = {part.title for part in parts} - {"remark"}
        stated = source.rows or kind_of_labels(labels)
        if jobs == machines > 1 and not stated:
            matrix = np.array([list(map(roughly, row.cells[is_labelled:])) for row in rows])
            stated = "machines" if "seed" in size.caption else known_rows(matrix)
            # Naderi gives the size on two lines and a job to a row; Carlier on one, and a stage.
            if not stated and titles and len(size.rows) == 1:
                stated = "machines" if "machines" in titles else "jobs"
                source.note(
                    f"the rows of the square matrix are read as {stated}. --rows sets that."
                )
            elif not stated and not titles:
                raise source.undecided_rows(jobs, machines)
        rows_are = stated or ("jobs" if len(rows) == jobs else "machines")
        table = matrices.oriented(table, rows_are, not (stated or titles or "jobs" in size.caption))
    for part in [one for one in parts if "reldue" in words(one.title)]:
        parts.remove(part)
        table.columns += _release_and_due(part, table.height, source)
    return table, parts


def _release_and_due(part: Sheet, jobs: int, source: Source) -> list[Column]:
    """Vallada, Ruiz and Minella's lines: release, due date, a weight for earliness, and weight."""
    if [len(row.cells) for row in part.rows] != [4] * jobs:
        raise source.error(f"expected {jobs} rows of 4 numbers below Reldue.", part.place)
    columns = matrices.table_of(part).columns
    return [
        replace(column, role=role, cells=["" if text == "-1" else text for text in column.texts])
        for column, role in zip(columns, ("release", "due", "remark", "weights"), strict=True)
        if set(column.texts) != {"-1"}
    ]


def _mismatch(body: list[Row], size: Size, source: Source) -> Refusal:
    (jobs, machines), where, widths = size[:2], span(size.rows), [len(row.cells) for row in body]
    with source.named_in_errors(where, EITHER_HEADER[1:]):
        check_size(*sorted(size[:2], reverse=True))
    if len(size.rows) == 2 and widths[:1] == [1]:
        neighbours.check_factories(jobs, source, where)  # The size is the next two numbers.
    has_counts = body and neighbours.are_machine_counts(body[0].cells)
    is_flexible = len(body) == jobs and all(_is_flexible(row, machines) for row in body)
    if is_flexible or (has_counts and widths[1:2] == [sum(map(roughly, body[0].cells))]):
        return neighbours.hybrid(source, span(body[:1]))
    usual = max((machines, jobs, 2 * machines), key=widths[: max(jobs, machines)].count)
    height = machines if usual == jobs != machines else jobs
    if usual not in widths:
        usual = max(set(widths), key=widths.count, default=usual)
        options = EITHER_HEADER[:1] if len(body) in (jobs, machines) else EITHER_HEADER[1:]
        problem = f"{len(body)} rows of {usual} numbers follow, which do not fit that size."
        return source.error(problem, where, options)
    for row in body[widths.index(usual) * (widths.index(usual) + height <= len(body)) :][:height]:
        if len(row.cells) != usual:
            return source.error(
                f"expected {usual} numbers and found {len(row.cells)}.", span([row])
            )
    problem = f"the size is {jobs} jobs x {machines} machines, but {widths.count(usual)} rows"
    return source.error(f"{problem} of {usual} numbers follow.", where, EITHER_HEADER)


def _is_flexible(row: Row, machines: int) -> bool:
    """A count of operations, and for each a count of `machine time` pairs (Brandimarte, 1993)."""
    numbers, at, operations = list(map(whole_number, row.cells)), 1, 0
    while at < len(numbers) and (count := numbers[at]) and count <= machines:
        at, operations = at + 1 + 2 * count, operations + 1
    return at == len(numbers) > 3 and operations == numbers[0]
