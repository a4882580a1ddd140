"""Tells the machines from the other columns of a table whose rows are jobs."""

import re
from collections.abc import Sequence

import numpy as np

from ....errors import InputError, nearest
from ..cells import vocabulary
from ..cells.cell_grid import Grid
from ..cells.numbers import counts_up, is_number
from ..request import Source, quoted
from .heading import SURELY_NUMBERING


def label_column(grid: Grid, headings: list[str]) -> int | None:
    """The column that names or numbers the rows."""
    headed = [at for at, heading in enumerate(headings) if vocabulary.is_label_heading(heading)]
    if headed:
        return min(headed, key=lambda at: all(map(is_number, grid.column(at))))
    cells = grid.column(0)
    if vocabulary.number_in(headings[0], "machines") is None and _is_text(cells):
        return 0
    # pandas writes its index under an empty heading.
    return 0 if not headings[0] and any(headings) else None


def chosen(names: Sequence[str], source: Source, numbers: Sequence[int] = ()) -> list[int]:
    """Where each of --machines is: by name, or else by the file's own column numbers."""
    found, folded = [], [name.casefold() for name in names]
    for word in source.machines or ():
        span = re.fullmatch(r"([0-9]{1,6})(?:-([0-9]{1,6}))?", word)
        wanted = range(int(span[1]), int(span[2] or span[1]) + 1) if span else range(0)
        if folded.count(word.casefold()) == 1:
            found.append(folded.index(word.casefold()))
        elif wanted and all(number in numbers for number in wanted):
            found += [list(numbers).index(number) for number in wanted]
        else:
            raise source.error(
                f"--machines names {word!r}, which is not one of its own.{nearest(word, names)}"
            )
    if len(set(found)) < len(found):
        raise source.error("--machines names one of them twice.")
    return found


def machine_columns(grid: Grid, headings: list[str], label: int | None) -> list[int]:
    if grid.source.machines:
        return chosen(headings, grid.source, grid.columns)
    kept = []
    for at, heading in enumerate(headings):
        if not heading and not any(grid.column(at)):
            continue  # It held only a grand total, and that row is gone.
        reason = "" if at == label else _why_not(grid, at, heading, label)
        if reason is None:
            kept.append(at)
        elif reason or is_number(grid.cells[0][at]):
            leave_out(grid, at, heading, reason or "it names the jobs")
    if not kept:
        raise grid.source.error("no column holds processing times. Name them with --machines.")
    numbers = [vocabulary.number_in(headings[at], "machines") for at in kept]
    if None in numbers and 2 * numbers.count(None) <= len(kept) and len(kept) > 2:
        at = kept[numbers.index(None)]
        if headings[at]:
            raise _doubt(grid, at, headings[at])
    if any(headings):
        for at in (at for at in kept if not headings[at]):
            row = next(row for row, cell in enumerate(grid.column(at)) if cell)
            raise grid.error(row, at, "this is past the header, or its heading is missing.")
    check_route([headings[at] for at in kept], grid.source)
    return kept


def check_route(names: list[str], source: Source) -> None:
    numbers = [
        int(n) if re.fullmatch("[0-9]{1,9}", n) else vocabulary.number_in(n, "machines")
        for n in names
    ]
    known = [number for number in numbers if number is not None]
    if len(known) == len(names) and known != sorted(known):
        raise source.error(
            f"the machines stand as {', '.join(names[:6])}, against their numbers. "
            "Give their route with --machines."
        )


def check_units(headings: list[str], source: Source) -> None:
    units = {vocabulary.unit_of(heading): heading for heading in headings}
    units.pop(None, None)
    if len(units) > 1:
        one, other, *_ = units.values()
        raise source.error(f"{quoted(one)} and {quoted(other)} are in different units; use one.")


def is_sum_of_the_others(matrix: np.ndarray) -> bool:
    """Whether the last column adds the others up, in too many rows for that to be chance."""
    enough = matrix.shape[1] >= 3 and np.count_nonzero(matrix[:, -1]) >= 2 and matrix.size >= 12
    return bool(enough) and np.allclose(
        matrix[:, :-1].sum(axis=1), matrix[:, -1], rtol=1e-9, atol=0
    )


def leave_out(grid: Grid, at: int, heading: str, reason: str) -> None:
    title = f" ({quoted(heading)})" if heading else ""
    grid.source.note(f"left out {grid.column_name(at)}{title}: {reason}.")


def _is_text(cells: list[str]) -> bool:
    """Mostly words. `12 min` and `n/a` are spoiled times instead."""
    plain = [cell for cell in cells if not vocabulary.is_blank(cell)]
    timelike = [cell for cell in plain if is_number(cell) or _has_unit(cell)]
    return 2 * len(timelike) < len(plain)


def _has_unit(cell: str) -> bool:
    found = re.fullmatch(r"[~<>]?\s?[\d.,]+\s?([a-zA-Z]*)\.?", cell[:60])
    return (
        bool(found and (not found[1] or found[1].lower() in {*vocabulary.UNITS, "m"}))
        and cell.count(".") < 2
    )


def _why_not(grid: Grid, at: int, heading: str, label: int | None) -> str | None:
    if vocabulary.number_in(heading, "machines") is not None:
        return None
    cells = grid.column(at)
    if vocabulary.is_label_heading(heading) or vocabulary.is_other(heading):
        return "it is not a machine"
    if _is_text(cells) and not any(map(is_number, cells)):
        return "it holds text"
    if vocabulary.may_be_other(heading):
        raise _doubt(grid, at, heading)
    numbers = [number for number in map(_plain_integer, cells) if number is not None]
    if at == 0 and len(numbers) == len(cells) >= 3 and grid.shape[1] > 1:
        if counts_up(cells) and len(cells) >= SURELY_NUMBERING:
            return "it numbers the jobs"
        consecutive = sorted(numbers) == list(range(min(numbers), min(numbers) + len(cells)))
        if counts_up(cells) or (
            consecutive
            and label is None
            and (len(cells) >= SURELY_NUMBERING or numbers == sorted(numbers))
        ):
            raise _doubt(grid, at, heading)
    return None


def _plain_integer(cell: str) -> int | None:
    return int(cell) if re.fullmatch("[0-9]{1,18}", cell) else None


def _doubt(grid: Grid, at: int, heading: str) -> InputError:
    title = quoted(heading) if heading else "this"
    return grid.source.error(
        f"{title} may or may not be a machine. List the machines by name or number, "
        "such as --machines 2-4.",
        grid.column_name(at),
    )
