"""Tables of setups: by job, or from one job, product or family to the next."""

import re
from dataclasses import replace

import numpy as np

from ....problem.quantities import check_setup_count
from ..cells.cell import Kind, counts_up, is_blank, is_number, quoted, roughly
from ..draft import Draft
from ..headings import machines_in, meaning_of, words
from ..request import Refusal, Source
from ..tables.numbers import amounts, settle_decimal
from ..tables.table import Column, Table
from ..vocabulary import TIMES
from .joins import positions

# Words of a title that name no machine.
_GENERAL = set("matrix matrices table all machines sheet dependent and between for are".split())
_FIRST = "start", "initial", "idle", "empty", "first"
# Setups whose machine is not known yet.
Unplaced = list[tuple[Table, np.ndarray]]


def take(tables: list[Table], draft: Draft, source: Source) -> None:
    """They may have a row for each setup, a column for each machine, or be matrices."""
    unplaced: Unplaced = []
    for table in tables:
        settle_decimal(table.having(TIMES, "time", "setups"), source)
        if (table.first("machine") and not table.having(TIMES)[1:]) or _pair_columns(table, draft):
            unplaced += _by_rows(table, draft, source)
        elif _has_machines_across(table, draft):
            _by_job(table, draft, source)
        else:
            unplaced += [(table, matrix) for matrix in _matrices(table, draft, source)]
    for (table, setups), machines in zip(unplaced, _machines_for(unplaced, draft), strict=True):
        name = table.sheet.name
        if not machines and _has_strange_words(table) and name not in (source.setups or ()):
            route = ", ".join(draft.route[:6])
            problem = f"its title names none of the machines ({route}). Put one in it, if not all."
            raise table.error(source, problem, {"setups": (name,)})
        if not machines and draft.route[1:]:
            source.note(f"the setups of {table.sheet.place} count on every machine.")
        for machine in machines or range(len(draft.route)):
            _give(machine, setups, table, draft, source)


def _machines_for(unplaced: Unplaced, draft: Draft) -> list[list[int]]:
    """Those that each title names. With a matrix for each machine, they may go by number."""
    tables = [table for table, _ in unplaced]
    named = [machines_in(_title(table), draft.route) for table in tables]
    numbers = [int((re.findall(r"\d{1,9}", table.sheet.title) or [-1])[0]) for table in tables]
    if len(tables) != len(draft.route) or (any(named) and sorted(numbers)[:2] != [0, 1]):
        return named
    if counts_up(sorted(numbers)):
        return [[number - min(numbers)] for number in numbers]
    return named if any(map(_has_strange_words, tables)) else [[at] for at in range(len(tables))]


def _title(table: Table, with_corner: bool = True) -> str:
    """With any words above the table."""
    above = [str(cell) for row in table.loose if row.number < table.rows[0] for cell in row.filled]
    corner = [one.heading for one in table.columns[:with_corner] if one.kind is Kind.TEXT]
    return " ".join([table.sheet.title, *above, *corner])


def _has_strange_words(table: Table) -> bool:
    return bool(set(meaning_of(_title(table, with_corner=False)).others) - _GENERAL)


def _give(machine: int, setups: np.ndarray, table: Table, draft: Draft, source: Source) -> None:
    if setups.ndim == 2 and len(setups) > len(draft.times):
        setups, draft.longest_setups[machine] = setups[:-1], setups[-1]
    known = draft.setups.get(machine, setups)
    if known.any() and not np.array_equal(known, setups):
        raise table.error(source, f"{quoted(draft.route[machine])} has other setups already.")
    draft.setups[machine] = setups


def _rows_for(label: Column | None, table: Table, draft: Draft, source: Source) -> list[int]:
    if label:
        return positions(label.texts, draft.keys, len(draft.times), table, source)
    if table.height != len(draft.times):
        raise _misfit(table, draft, source)
    return list(range(table.height))


def _misfit(table: Table, draft: Draft, source: Source) -> Refusal:
    jobs, machines = draft.times.shape
    return table.error(
        source,
        f"setups follow the times, but these {table.height} rows are not matrices of "
        f"{jobs} x {jobs} jobs, nor one of {jobs} jobs x {machines} machines.",
    )


def _label(table: Table, draft: Draft) -> Column | None:
    first, width, shape = table.columns[0], len(table.columns), draft.times.shape
    is_numbering = width not in shape and width - 1 in shape and counts_up(first.cells)
    return first if is_numbering or first.role in ("from", "to", "family") else table.label


def _has_machines_across(table: Table, draft: Draft) -> bool:
    label = _label(table, draft)
    columns = [one for one in table.without([label]).columns if one.has_values]
    if not table.has_header:
        return len(columns) == len(draft.route) != len(draft.times)
    labels = {text.casefold() for text in label.texts} if label else set()
    is_square = 2 * sum(one.heading.casefold() in labels for one in columns) > len(columns)
    names_one = any(machines_in(one.heading, draft.route) for one in columns)
    return not is_square and (names_one or len(columns) == 1)


def _by_job(table: Table, draft: Draft, source: Source) -> None:
    if (label := _label(table, draft)) and label.role == "family":
        raise table.error(
            source,
            "a setup by family may be needed before each job, or only after another family. "
            "Give a matrix of from and to, or a setup for each job.",
        )
    rows, used = _rows_for(label, table, draft, source), [label]
    columns = [one for one in table.without([label]).columns if one.has_values]
    for at, column in enumerate(columns):
        machines = machines_in(column.heading, draft.route) if table.has_header else [at]
        if not (machines or columns[1:]) and column.role in ("time", "setups"):
            machines = machines_in(table.sheet.title, draft.route) or [*range(len(draft.route))]
        for machine in machines:
            _give(machine, amounts(column.taken(rows), source, "setup", 0), table, draft, source)
            used.append(column)
    table.check_rest(used, source, "setups")


def _matrices(table: Table, draft: Draft, source: Source) -> list[np.ndarray]:
    """A row for each job before, and a column for each job after. Several may be stacked.

    A further row has the longest setup before each job, also from families that no job has now.
    """
    label, jobs = _label(table, draft), len(draft.times)
    check_setup_count(jobs * jobs * len(draft.route))
    headings = [one.heading for one in table.without([label]).columns]
    for name in set(label.texts) - set(headings) if label else ():
        if name.casefold() in _FIRST and source.role_given(name) is None:
            problem = f"{quoted(name)} may have setups before the first job, and there can be none."
            raise source.error(problem, table.sheet.place, [{"ignore": (name,)}])
    if not all(headings) and (len(headings) != jobs or table.height % jobs):
        raise _misfit(table, draft, source)
    after = positions(headings, draft.keys, jobs, table, source) if all(headings) else range(jobs)
    height = len(set(label.cells)) if label else jobs
    found, unit = [], meaning_of(_title(table)).unit
    for start in range(0, table.height, height):
        rows = range(start, min(start + height, table.height))
        part = table.without([label]).taken(rows)
        before = _rows_for(label and label.taken(rows), part, draft, source)
        used, values = sorted(set(before)), np.zeros((len(rows) + 1, len(headings)))
        for at, diagonal in dict(zip(after, before, strict=True)).items():
            cells = list(part.columns[at].cells)
            # No job follows itself, but a family may.
            if before.count(diagonal) == 1 or is_blank(cells[diagonal]) or cells[diagonal] == "x":
                cells[diagonal] = 0
            column = replace(
                part.columns[at], cells=cells, meaning=meaning_of("")._replace(unit=unit)
            )
            blank = 0 if source.zeros == "skip" else None
            values[used, at] = amounts(column.taken(used), source, "setup", blank)
            numbers = [
                row for row, cell in enumerate(cells) if is_number(cell) and roughly(cell) > 0
            ]
            values[-1, at] = amounts(column.taken(numbers), source, "setup", 0).max(initial=0)
        found.append(values[np.ix_([*before, -1], after)])
    is_turned = label and words(label.heading)[:1] in (("to",), ("next",), ("after",))
    return [matrix[:-1].T if is_turned else matrix for matrix in found]


def _pair_columns(table: Table, draft: Draft) -> list[Column]:
    """Those of the job before and the job after, in a table with a row for each pair."""
    before, after = table.first("from"), table.first("to")
    if before and after and table.having("time", "setups", TIMES):
        return [before, after]
    known = {text.casefold() for key in draft.keys for text in key.texts}
    known = known or set(map(str, range(len(draft.times) + 1)))
    *firsts, last = table.columns
    keys = [
        one for one in firsts if one.role != "machine" and {*map(str.casefold, one.texts)} <= known
    ]
    is_long = (
        table.has_header and len(firsts) < 4 and table.height > len(set(table.columns[0].cells))
    )
    return keys[-2:] if is_long and keys[1:] and last.heading.casefold() not in known else []


def _by_rows(table: Table, draft: Draft, source: Source) -> Unplaced:
    """Rows of a machine, one job or two, and a setup."""
    keys = _pair_columns(table, draft) or table.having("job", "lot", "product", "name")[:1]
    rest = table.without(keys)
    names = (one for one in rest.having(TIMES) if machines_in(one.texts[0], draft.route))
    machine = table.first("machine") or next((one for one in names if one.kind is Kind.TEXT), None)
    timed = [one for one in rest.having("setups", "time", TIMES) if one.has_values]
    if not timed:
        raise _misfit(table, draft, source)
    # There may be a column of times for each machine.
    columns = {one: own for one in timed if (own := machines_in(one.heading, draft.route))}
    columns = columns or {min(timed, key=lambda one: one.role == TIMES): []}
    table.check_rest([*keys, machine, *columns], source, "setups")
    groups: dict[str, list[int]] = {}
    for row, name in enumerate(machine.texts if machine else [""] * table.height):
        groups.setdefault(name, []).append(row)
    unplaced: Unplaced = []
    for name, rows in groups.items():
        named = draft.machines_called(name, "0" in groups) if name else []
        if name and not named:
            raise source.error(f"{quoted(name)} is no machine of the times.", table.sheet.place)
        for column, own in columns.items():
            part = replace(table, columns=[*keys, column]).taken(rows)
            setups = _spread(part, draft, source)
            unplaced += [(table, setups)] * (not (named or own))
            for at in named or own:
                _give(at, setups, table, draft, source)
    return unplaced


def _spread(table: Table, draft: Draft, source: Source) -> np.ndarray:
    """The setup for each job or pair of jobs. The table has their keys, and then the setups."""
    (*keys, column), jobs = table.columns, len(draft.times)
    folded = [[text.casefold() for text in key.texts] for key in keys]
    if max(len(set(zip(*folded, strict=True))), 1) < table.height:
        raise source.error("it has two setups for the same jobs on one machine.", table.sheet.place)
    if not keys:
        return np.repeat(amounts(column, source, "setup", 0), jobs)
    labels = {label: at for at, label in enumerate(dict.fromkeys(t for own in folded for t in own))}
    check_setup_count(max(jobs, len(labels)) ** len(keys))
    values = np.where(np.eye(len(labels)), 0, np.nan) if keys[1:] else np.zeros(len(labels))
    values[tuple([labels[text] for text in own] for own in folded)] = amounts(
        column, source, "setup"
    )
    rows = positions(list(labels), draft.keys, jobs, table, source)
    setups = values[np.ix_(*[rows] * len(keys))]
    for before, after in np.argwhere(np.isnan(setups))[:1]:
        pair = f"from {quoted(draft.job(before))} to {quoted(draft.job(after))}"
        problem = f"a setup {pair} is missing. Add it, with 0 for no time."
        raise source.error(problem, table.sheet.place)
    return setups
