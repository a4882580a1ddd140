"""Setups from blocks of rows: a matrix for each machine, one for all, or a row for each pair."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....dynamic import Unchecked
from ....problem.line import without_unit
from ....problem.quantities import check_setup_count
from ..cells import vocabulary
from ..cells.cell_grid import Grid, Row, span
from ..cells.numbers import counts_up, is_number, parse_numbers, value_of
from ..request import Draft, Source, quoted


class Block(NamedTuple):
    """Rows of numbers, and the words above them. `place` tells where, for a message."""

    caption: str
    header: list[str]
    rows: list[Row]
    place: str = ""

    @property
    def where(self) -> str:
        """Its place in the file."""
        return self.place + span(self.rows)


def resemble(blocks: list[Block], jobs: int) -> bool:
    """Captioned so, or with the same labels both ways, or square with an empty diagonal."""
    if not blocks or any(map(is_named, blocks)):
        return bool(blocks)
    rows = [row.cells for block in blocks for row in block.rows][:jobs]
    if jobs > 1 and sorted(blocks[0].header[-jobs:]) == sorted(row[0] for row in rows):
        return True
    if len(rows) < max(jobs, 2) or any(len(row) < jobs - 1 for row in rows):
        return False
    labelled = len(rows[0]) > jobs
    diagonal = [
        [*row, ""][at + labelled] for at, row in enumerate(rows) if len(row) >= at + labelled
    ]
    return len(diagonal) == jobs and not any(map(value_of, diagonal))


def take(blocks: list[Block], shop: Draft, source: Source, named: bool) -> None:
    """A single matrix counts only if it is `named` as setups."""
    if not blocks:
        raise source.error("there are no setups where --setups points.")
    (jobs, machines), first = shop.times.shape, blocks[0]
    count = sum(len(block.rows) for block in blocks)
    if len(blocks) == 1 and _has_a_row_for_each_pair(first, shop):
        shop.details["setups"] = _by_rows(first, shop, source)
    elif named and count == len(first.rows) == jobs and _has_machines_across(first, shop):
        shop.details["setups"] = _matrix(first, shop, source, shop.machine_names, machines)
    elif count == jobs * machines or (named and count == jobs):
        if count < jobs * machines:
            source.note("the one matrix of setups counts on every machine.")
        shop.details["setups"] = _by_pair(blocks, shop, source)
    else:
        raise source.error(
            f"setups follow the times, but these {count} rows are not {machines} matrices of "
            f"{jobs} x {jobs} jobs, nor one of {jobs} jobs x {machines} machines.",
            first.where,
            [{"layout": "matrix"}],
        )


def is_named(block: Block) -> bool:
    """Whether the block's caption says that it has setups."""
    return vocabulary.detail_named(block.caption) == "setups"


def _has_a_row_for_each_pair(block: Block, shop: Draft) -> bool:
    """Two columns name the jobs, and no heading does."""
    if len(block.header) not in (3, 4) or _are_names(block.header[-2:], shop):
        return False
    columns = list(zip(*(row.cells for row in block.rows), strict=False))[: len(block.header) - 1]
    of_jobs = sum(len(set(column)) == len(shop.times) for column in columns)
    return of_jobs >= 2 and len(block.rows) != len(shop.times) and not is_number(block.header[-1])


def _has_machines_across(block: Block, shop: Draft) -> bool:
    (jobs, machines), width = shop.times.shape, len(block.rows[0].cells)
    if block.header and (
        _are_names(block.header[-2:], shop) or _are_names(block.header[-1:], shop, False)
    ):
        return not _are_names(block.header[-2:], shop)
    labelled = not is_number(block.rows[0].cells[0]) or counts_up(
        [row.cells[0] for row in block.rows]
    )
    return width - labelled == machines != jobs


def positions(labels: Sequence[str], names: list[str] | None) -> list[int] | None:
    """Where each of the shop's `names` stands among a block's own labels."""
    for plain in str.casefold, lambda name: without_unit(name).casefold():
        places, wanted = {plain(label): at for at, label in enumerate(labels)}, names or []
        if wanted and sorted(places) == sorted(map(plain, wanted)):
            return [places[plain(name)] for name in wanted]
    numbers = ["".join(filter(str.isdigit, label)) for label in labels]
    numbered = not names or counts_up(["".join(filter(str.isdigit, name)) for name in names])
    if all(numbers) and (counts_up(numbers) or numbered):
        ranked = sorted(range(len(labels)), key=lambda at: int(numbers[at]))
        return ranked if counts_up([numbers[at] for at in ranked]) else None
    return None if names else list(range(len(labels)))


def _are_names(cells: list[str], shop: Draft, of_jobs: bool = True) -> bool:
    names = (shop.job_names if of_jobs else shop.machine_names) or []
    return bool(cells) and set(cells) <= set(names)


def _arranged(
    labels: Sequence[str], names: list[str] | None, block: Block, source: Source
) -> list[int]:
    if (found := positions(labels, names)) is None:
        strange = next((label for label in labels if label not in (names or ())), labels[0])
        problem = f"the setups name {quoted(strange)}, where the times do not, or do so only once."
        raise source.error(problem, block.where)
    return found


def _matrix(
    block: Block,
    shop: Draft,
    source: Source,
    names: list[str] | None,
    width: int,
    square: bool = False,
) -> np.ndarray:
    """A row for each job, and a column for each of `names`."""
    grid = Grid.of(block.rows, source)
    if grid.shape[1] - width not in (0, 1):
        problem = f"these setups have {grid.shape[1]} columns, and need {width}."
        raise source.error(problem, block.where, [{"layout": "matrix"}])
    if grid.shape[1] > width:
        grid = grid.with_rows(_arranged(grid.column(0), shop.job_names, block, source))
        grid = grid.with_columns(range(1, width + 1))
    if len(block.header) - width in (0, 1):
        grid = grid.with_columns(_arranged(block.header[-width:], names, block, source))
    for at, cells in enumerate(grid.cells if square else ()):
        cells[at] = "0"  # No job follows itself.
    return parse_numbers(grid, "setup")


def _by_pair(blocks: list[Block], shop: Draft, source: Source) -> np.ndarray:
    jobs, machines = shop.times.shape
    check_setup_count(jobs * jobs * machines)
    if any(len(block.rows) % jobs for block in blocks):
        blocks = [blocks[0]._replace(rows=[row for block in blocks for row in block.rows])]
    squares = [
        block._replace(rows=block.rows[at : at + jobs])
        for block in blocks
        for at in range(0, len(block.rows), jobs)
    ]
    matrices = [
        _matrix(block, shop, source, shop.job_names, jobs, square=True) for block in squares
    ]
    order = machine_order([block.caption for block in squares], shop.machine_names) or range(
        len(matrices)
    )
    return np.broadcast_to([matrices[at] for at in order], (machines, jobs, jobs))


def machine_order(captions: list[str], names: list[str] | None) -> list[int] | None:
    """Which caption names each machine, if they all do."""
    found = []
    for name in names or ():
        mention = re.compile(rf"(?i)(?<![^\W_]){re.escape(name)}(?![^\W_])")
        found += [at for at, caption in enumerate(captions) if mention.search(caption)][:2]
    return (
        found
        if sorted(found) == list(range(len(captions))) == list(range(len(names or ())))
        else None
    )


def _by_rows(block: Block, shop: Draft, source: Source) -> np.ndarray:
    """Columns: the machine if there are four, the job before, the job after, and the setup."""
    (jobs, machines), grid = shop.times.shape, Grid.of(block.rows, source)
    check_setup_count(jobs * jobs * machines)
    keys = list(range(grid.shape[1] - 1))
    if len(keys) == 3:
        headed = [at for at in keys if vocabulary.names_kind(block.header[at], vocabulary.MACHINE)]
        keys.sort(key=lambda at: at not in headed if headed else len(set(grid.column(at))) == jobs)
    if vocabulary.tokens(block.header[keys[-2]])[:1] in (["to"], ["next"], ["after"]):
        keys[-2:] = keys[:-3:-1]
    indices = []
    for at, names in zip(
        keys, [shop.machine_names, shop.job_names, shop.job_names][-len(keys) :], strict=True
    ):
        labels = list(dict.fromkeys(grid.column(at)))
        if len(labels) != (machines if at == keys[0] and len(keys) == 3 else jobs):
            raise source.error(
                f"{quoted(block.header[at])} has {len(labels)} different values, unlike the times.",
                block.where,
            )
        index = {
            labels[place]: own for own, place in enumerate(_arranged(labels, names, block, source))
        }
        indices.append([index[label] for label in grid.column(at)])
    setups = np.full((machines, jobs, jobs), np.nan)
    cells: Unchecked = ..., *indices
    setups[cells] = parse_numbers(grid.with_columns([grid.shape[1] - 1]), "setup")[:, 0]
    if len(set(zip(*indices, strict=True))) < grid.shape[0]:
        raise source.error("a pair of jobs has two setups on one machine.", block.where)
    for _, before, after in np.argwhere(np.isnan(setups) & ~np.eye(jobs, dtype=bool))[:1]:
        pair = f"from {quoted(shop.job(before))} to {quoted(shop.job(after))}"
        raise source.error(f"a setup {pair} is missing. Add it, with 0 for no time.", block.where)
    return setups
