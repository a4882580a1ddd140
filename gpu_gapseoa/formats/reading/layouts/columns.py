"""Tells the machines from the other columns of a table whose rows are jobs."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....errors import nearest
from ..cells import vocabulary
from ..cells.cell_grid import Grid
from ..cells.numbers import counts_up, is_number, value_of, whole_number
from ..details import blocks, by_job, setups
from ..request import Refusal, Source, quoted
from .heading import SURELY_NUMBERING

# A number after a bracket or a bullet, before a bracket, or with a stray sign.
_SPOILED_TIME = re.compile(
    r"(?:.*[\[{(=]|[-*•]\s)\s*[\d.]+[\]}]*|[\d.]+\s*[\]}*;\\][\]}),;\\]*"
    r"|[~<>]?\s?[\d,]*\d[\d,]*(?:\.[\d,]*)?\s?(?:m|min|h|s)?"
)
# `1)` and `1001 (rush)` may name a job. In a later column they are times.
_BEFORE_A_REMARK = re.compile(r"[\d.]+(?:\)|\s+(?:[#(]|//))")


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


class Sorted(NamedTuple):
    """A table's columns: the machines, their setups, and the spare ones, each with a reason."""

    machines: list[int]
    setups: list[int]  # for each of the machines, or none
    spare: dict[int, str]  # why each is no machine


def sort_out(grid: Grid, headings: list[str], label: int | None) -> Sorted:
    """Tells the machines from the other columns."""
    source, filled = grid.source, [at for at, h in enumerate(headings) if h or any(grid.column(at))]
    spare = dict.fromkeys(by_job.asked_for(headings, grid), "")
    if label is not None and is_number(grid.cells[0][label]) and not source.machines:
        spare.setdefault(label, "it names the jobs")
    setups = _setup_columns(grid, headings)
    others = [at for at in filled if at not in spare and at not in setups and at != label]
    if source.machines:
        machines = chosen(headings, source, grid.columns)
        spare = dict.fromkeys(others, "--machines does not name it") | spare
        spare = {at: reason for at, reason in spare.items() if at not in machines}
        setups = [at for at in setups if at not in machines]
    else:
        spare |= {at: why for at in others if (why := _why_not(grid, at, headings, label, others))}
        machines = [at for at in others if at not in spare]
        _check_headings(grid, headings, machines)
    return Sorted(
        machines, _for_each_machine(setups, machines, headings, source), dict(sorted(spare.items()))
    )


def warn_of_strangers(
    grid: Grid, headings: list[str], machines: list[int], times: np.ndarray
) -> None:
    """An oven may be slow, and a machine may be called Setup. So these stay, but not in silence."""
    for index, at in enumerate(machines):
        if vocabulary.number_in(headings[at], "machines") is not None or len(machines) < 2:
            continue
        flag, others = by_job.flag_value(headings, grid, at), np.delete(times, index, axis=1)
        column = times[:, index]
        steps = np.diff(column)
        counting = (np.diff(np.sort(column)) == 1).all() or (
            (steps == steps[:1]).all() and steps.any()
        )
        if len(times) > 2 and blocks.look_like_due_dates(times[:, index], others):
            doubt = f"it is far above the others, like job numbers or due dates (--due {flag})"
        elif len(times) >= SURELY_NUMBERING and counting:
            doubt = "it may number the jobs"
        elif vocabulary.detail_named(headings[at]) == "setups":
            doubt = f"if it holds setups for every machine, give --setups {flag}"
        elif _is_odd(at, headings, machines):
            doubt = "it is not headed like the other times"
        else:
            continue
        title = f" ({quoted(headings[at])})" if headings[at] else ""
        without = ",".join(_numbers(grid, [other for other in machines if other != at]))
        grid.source.note(
            f"{grid.column_name(at)}{title} is read as a machine, but {doubt}. "
            f"--machines {without} leaves it out."
        )


def warn_of_times_in_names(names: list[str], source: Source) -> None:
    """`Order 54` is a name. But `A 54` above `B 83` may be a name and a time."""
    ends = [re.fullmatch(r"(.*\S)[\s:]+[\d.]+", name[:200]) for name in names]
    if len(names) > 1 and all(ends) and len({end[1] for end in ends if end}) == len(names):
        source.note(
            f"{quoted(names[0])} is read as a name. If it ends in a time, "
            "separate that as the other times are."
        )


def check_route(names: list[str], source: Source) -> None:
    """Refuses numbered machines that stand out of order."""
    numbers = [
        int(n) if re.fullmatch("[0-9]{1,9}", n) else vocabulary.number_in(n, "machines")
        for n in names
    ]
    known = [number for number in numbers if number is not None]
    if len(known) == len(names) and known != sorted(known):
        routes = [name for _, name in sorted(zip(known, names, strict=True))], names
        raise source.error(
            f"the machines stand as {', '.join(names[:6])}, against their numbers.",
            options=[{"machines": tuple(route)} for route in routes],
        )


def check_units(headings: list[str], source: Source) -> None:
    """Refuses machines whose headings name different units."""
    units = {vocabulary.unit_of(heading): heading for heading in headings}
    units.pop(None, None)
    if len(units) > 1:
        one, other, *_ = units.values()
        raise source.error(f"{quoted(one)} and {quoted(other)} are in different units; use one.")
    if units:
        source.spelling["unit"] = str(next(iter(units)))


def is_sum_of_the_others(matrix: np.ndarray) -> bool:
    """Whether the last column adds the others up, in too many rows for that to be chance."""
    enough = matrix.shape[1] >= 3 and np.count_nonzero(matrix[:, -1]) >= 2 and matrix.size >= 12
    return bool(enough) and np.allclose(
        matrix[:, :-1].sum(axis=1), matrix[:, -1], rtol=1e-9, atol=0
    )


def _is_text(cells: list[str]) -> bool:
    """Mostly words. `~12`, `[12` and `n/a` are spoiled times instead."""
    plain = [cell for cell in cells if not vocabulary.is_blank(cell)]
    timelike = [cell for cell in plain if is_number(cell) or _SPOILED_TIME.fullmatch(cell[:60])]
    return 2 * len(timelike) < len(plain)


def _setup_columns(grid: Grid, headings: list[str]) -> list[int]:
    """Those that --setups names, or else two or more that are headed so."""
    if wanted := grid.source.setups:
        found = [by_job.named_column(name, headings, grid) for name in wanted]
        return [] if None in found else [at for at in found if at is not None]
    headed = [at for at, name in enumerate(headings) if vocabulary.detail_named(name) == "setups"]
    return headed if len(headed) > 1 else []


def _for_each_machine(
    found: list[int], machines: list[int], headings: list[str], source: Source
) -> list[int]:
    if len(found) == 1 and source.setups:
        return found * len(machines)
    names = [headings[at] for at in machines]
    if order := setups.machine_order([headings[at] for at in found], names):
        return [found[at] for at in order]
    if found and len(found) != len(machines):
        problem = f"{len(found)} columns of setups do not go with {len(machines)} machines."
        in_turn = tuple(headings[at] for at in sorted(machines + found))
        raise source.error(problem, options=[{"machines": in_turn}])
    return found


def _check_headings(grid: Grid, headings: list[str], machines: list[int]) -> None:
    if not machines:
        raise grid.source.error("no column holds processing times.")
    numbers = [vocabulary.number_in(headings[at], "machines") for at in machines]
    if None in numbers and 2 * numbers.count(None) <= len(machines) and len(machines) > 2:
        at = machines[numbers.index(None)]
        if headings[at]:
            raise _doubt(grid, at, headings, machines)
    if any(headings):
        for at in (at for at in machines if not headings[at]):
            row = next(row for row, cell in enumerate(grid.column(at)) if cell)
            raise grid.error(row, at, "this is past the header, or its heading is missing.")
    check_route([headings[at] for at in machines], grid.source)


def _why_not(
    grid: Grid, at: int, headings: list[str], label: int | None, others: list[int]
) -> str | None:
    heading, cells = headings[at], grid.column(at)
    if vocabulary.number_in(heading, "machines") is not None:
        return None
    if not any(cells):
        return "it is empty"
    known = vocabulary.is_other(heading) or vocabulary.detail_named(heading) in ("due", "release")
    is_odd = _is_odd(at, headings, timed := _timed(grid, headings, others))
    if is_odd and set(vocabulary.tokens(heading)) & vocabulary.NO_TIME:
        with_it = ",".join(_numbers(grid, timed))
        return f"it is not headed like the times. If it is a machine, give --machines {with_it}"
    if known or vocabulary.is_label_heading(heading):
        return "it is not a machine"
    if _is_text(cells) and not (
        any(map(is_number, cells)) or all(map(_BEFORE_A_REMARK.match, cells))
    ):
        return "it holds text"
    if vocabulary.may_be_other(heading) or _stands_out(grid, at, headings, others, is_odd):
        raise _doubt(grid, at, headings, others)
    numbers = [number for number in map(whole_number, cells) if number is not None]
    if len(numbers) == len(cells) >= 3 and grid.shape[1] > 1:
        if counts_up(cells) and len(cells) >= (
            SURELY_NUMBERING if at == 0 else 2 * SURELY_NUMBERING
        ):
            return "it numbers the jobs"
        consecutive = sorted(numbers) == list(range(min(numbers), min(numbers) + len(cells)))
        long_or_sorted = len(cells) >= SURELY_NUMBERING or numbers == sorted(numbers)
        if at == 0 and (counts_up(cells) or (consecutive and label is None and long_or_sorted)):
            raise _doubt(grid, at, headings, others)
    return None


def _timed(grid: Grid, headings: list[str], columns: list[int]) -> list[int]:
    return [
        at
        for at in columns
        if is_number(grid.cells[0][at]) and not vocabulary.is_other(headings[at])
    ]


def _is_odd(at: int, headings: list[str], timed: list[int]) -> bool:
    """Most of the other columns of numbers have a word, a unit or a numbering that it lacks."""
    own = vocabulary.marks_of(headings[at])
    shared = Counter(
        mark for other in timed[:99] if other != at for mark in vocabulary.marks_of(headings[other])
    )
    common = {mark for mark, count in shared.items() if count >= max(2, len(timed[:99]) / 2)}
    return bool(common and headings[at]) and not common & own


def _stands_out(grid: Grid, at: int, headings: list[str], others: list[int], is_odd: bool) -> bool:
    """It looks like due dates, and its heading hints at that or is unlike the others."""
    rest = [other for other in _timed(grid, headings, others) if other != at]
    hinted = set(vocabulary.tokens(headings[at])) & (vocabulary.MAY_BE_DUE - {"d"})
    if not rest or not ((is_odd and len(rest) > 2) or hinted):
        return False
    values = np.array([[value_of(row[column]) for column in (at, *rest)] for row in grid.cells])
    return blocks.look_like_due_dates(values[:, 0], values[:, 1:])


def _numbers(grid: Grid, columns: list[int]) -> tuple[str, ...]:
    """As --machines takes them."""
    runs: list[list[int]] = []
    for number in (grid.columns[at] for at in columns):
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return tuple(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def _doubt(grid: Grid, at: int, headings: list[str], others: list[int]) -> Refusal:
    timed = sorted({at, *_timed(grid, headings, others)})
    without = [other for other in timed if other != at]
    options = [{"machines": _numbers(grid, columns)} for columns in (without, timed) if columns]
    title = quoted(headings[at]) if headings[at] else "this"
    due = f" If it holds due dates, give --due {by_job.flag_value(headings, grid, at)}." * (at > 0)
    return grid.source.error(
        f"{title} may or may not be a machine.{due}", grid.column_name(at), options
    )
