"""Problems whose files look like a flow shop's."""

from ..cells import vocabulary
from ..cells.cell_grid import Row
from ..cells.numbers import whole_number
from ..request import Refusal, Source

# A count of factories, or of the machines in a stage, is not above this.
SMALL_COUNT = 12
ONLY_TIMES = ({"layout": "matrix"},)


def job_shop(source: Source, where: str = "") -> Refusal:
    """The refusal for jobs with different routes."""
    return source.error(
        "the jobs visit the machines in different orders. That is a job shop; "
        "a flow shop has one route for all jobs.",
        where,
    )


def hybrid(source: Source, where: str = "") -> Refusal:
    """The refusal for machines that differ within a stage."""
    return source.error(
        "a stage has several machines, each with times of its own. That is a hybrid flow shop with "
        "unlike machines, or a flexible job shop. For identical ones, give one time for each "
        "stage, and their counts as in --parallel 1,3,2.",
        where,
    )


def check_factories(count: int | None, source: Source, where: str = "") -> None:
    """Refuses more than one."""
    if count and 1 < count <= SMALL_COUNT and source.layout != "matrix":
        problem = (
            f"this is for {count} factories. That is a distributed flow shop; "
            "here all jobs go through one line."
        )
        raise source.error(problem, where, ONLY_TIMES)


def check_captioned_counts(rows: list[Row], source: Source) -> None:
    """Refuses rows whose captions count several factories."""
    for row in rows:
        words = set(vocabulary.tokens(" ".join(row.cells[:6])))
        if words & vocabulary.FACTORIES:
            check_factories(whole_number(row.cells[-1]), source, f"row {row.number}")


def are_machine_counts(cells: list[str], stages: int) -> bool:
    """Whether the cells could say how many machines each stage has."""
    counts = [whole_number(cell) or 0 for cell in cells]
    return len(counts) == stages > 1 and min(counts) >= 1 and 1 < max(counts) <= SMALL_COUNT


def is_flexible(row: Row, machines: int) -> bool:
    """A count of operations, and for each a count of `machine time` pairs (Brandimarte, 1993)."""
    numbers, at, choices = list(map(whole_number, row.cells)), 1, []
    while at < len(numbers) and (count := numbers[at]) and count <= machines:
        choices.append(count)
        at += 1 + 2 * count
    return at == len(numbers) > 3 and len(choices) == numbers[0]
