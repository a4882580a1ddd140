"""The line `jobs machines` at the start of a text, and why the rest may not fit it."""

from typing import NamedTuple

from ....dynamic import Cell
from ....problem.checks import check_size
from .. import neighbours
from ..cells.cell import is_number, text_of, whole_number
from ..cells.sheet import Row, span
from ..headings import words
from ..request import Refusal, Source

# A remark, such as a seed and two bounds, has no more numbers on a line.
FEW_NUMBERS = 3
EITHER_HEADER = {"header": True}, {"header": False}
_BOTH = {"jobs", "machines"}


class Size(NamedTuple):
    """The one or two `rows` that count the jobs and the machines, and what else they have."""

    jobs: int
    machines: int
    rows: list[Row]
    others: list[Cell]
    caption: tuple[str, ...]
    has_header: bool  # The row above has a cell for each of its own.

    @property
    def is_captioned(self) -> bool:
        """Whether words say which count is which."""
        return {*self.caption} >= _BOTH


def size_in(given: list[Row]) -> Size | None:
    """Below any titles."""
    rows = list(map(_split, given))
    numbered = [at for at, row in enumerate(rows) if any(map(is_number, row.cells))]
    while numbered[1:] and _is_a_title(rows[numbered[0]]) and is_number(rows[numbered[1]].cells[0]):
        numbered.pop(0)
    if not numbered:
        return None
    own, following = [rows[numbered[0]]], [rows[at] for at in numbered[1:]]
    captions, cells = rows[: numbered[0]][-1:], own[0].cells
    if following and not is_number(cells[0]):  # jobs: 6, and then machines: 3
        captions = own = [*own, following[0]]
        cells = [cell for row in own for cell in row.cells if is_number(cell)]
    elif following and len(cells) == len(following[0].cells) == 1:
        captions += rows[numbered[0] + 1 : numbered[1]]
        own, cells = [*own, following[0]], cells + following[0].cells
        if max(len(row.cells) for row in following) == 1:
            return None
    caption = words(" ".join(text_of(cell) for row in captions for cell in row.cells))
    if captions is own and not (len(cells) == 2 and {*caption} >= _BOTH):
        return None
    jobs, machines, *_ = *map(whole_number, cells[:2]), None
    if not (jobs and machines and all(map(is_number, cells))) or len(cells) > 2 + FEW_NUMBERS:
        return None
    if [word for word in caption if word in _BOTH] == ["machines", "jobs"]:
        jobs, machines = machines, jobs
    has_header = any(len(row.cells) >= len(cells) for row in captions)
    return Size(jobs, machines, own, cells[2:], caption, has_header)


def _split(row: Row) -> Row:
    """A size may have spaces where the matrix has commas, or be written 20x5."""
    is_joined = len(row.cells) == 1 and (text := text_of(row.cells[0]))[:1].isdigit()
    return Row(row.number, text.lower().replace("x", " ").split()) if is_joined else row


def _is_a_title(row: Row) -> bool:
    """It may have a number, as in `Line 2, week 12`."""
    is_a_count = _BOTH & {*words(" ".join(map(text_of, row.cells[:3])))}
    return not (is_number(row.cells[0]) or is_a_count) and sum(map(is_number, row.cells)) < 3


def mismatch(body: list[Row], size: Size, source: Source) -> Refusal:
    """The refusal for rows in none of the layouts."""
    (jobs, machines), where, widths = size[:2], span(size.rows), [len(row.cells) for row in body]
    with source.named_in_errors(where, EITHER_HEADER[1:]):
        check_size(*sorted(size[:2], reverse=True))
    if len(size.rows) == 2 and widths[:1] == [1] and 1 < jobs <= neighbours.SMALL_COUNT:
        problem = (  # The size is the next two numbers.
            f"this seems to be for {jobs} factories, as in a distributed flow shop. "
            f"Delete that number, and give --factories {jobs}."
        )
        return source.error(problem, where)
    is_flexible = len(body) == jobs and all(_is_flexible(row, machines) for row in body)
    if is_flexible:
        problem = "these are the lines of a flexible job shop, whose jobs have routes of their own."
        return source.error(problem, span(body[:1]))
    usual = max((machines, jobs, 2 * machines), key=widths[: max(jobs, machines)].count)
    if usual not in widths:
        usual = max(set(widths), key=widths.count, default=usual)
        options = EITHER_HEADER[:1] if len(body) in (jobs, machines) else EITHER_HEADER[1:]
        problem = f"{len(body)} rows of {usual} numbers follow, which do not fit that size."
        return source.error(problem, where, options)
    height, start = machines if usual == jobs else jobs, widths.index(usual)
    for row in body[start if start + height <= len(body) else 0 :][:height]:
        if len(row.cells) != usual:
            problem = f"expected {usual} numbers and found {len(row.cells)}."
            return source.error(problem, span([row]))
    problem = f"the size is {jobs} jobs x {machines} machines, but {widths.count(usual)} rows"
    return source.error(f"{problem} of {usual} numbers follow.", where, EITHER_HEADER)


def _is_flexible(row: Row, machines: int) -> bool:
    """A count of operations, and for each a count of `machine time` pairs (Brandimarte, 1993)."""
    numbers, at, operations = list(map(whole_number, row.cells)), 1, 0
    while at < len(numbers) and (count := numbers[at]) and count <= machines:
        at, operations = at + 1 + 2 * count, operations + 1
    return at == len(numbers) > 3 and operations == numbers[0]
