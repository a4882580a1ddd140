"""Tables of setups: by job, or from one job, product or family to the next."""

import re
from dataclasses import replace

import numpy as np

from ....problem.quantities import check_setup_count
from ..cells.cell import Kind, counts_up, is_blank, quoted
from ..draft import Draft
from ..headings import machines_in, meaning_of, words
from ..request import Refusal, Source
from ..tables.numbers import amounts, settle_decimal
from ..tables.table import Column, Table
from ..vocabulary import TIMES
from .jobs import label_of
from .joins import positions

# Words of a title that name no machine.
_GENERAL = set("matrix matrices table all machines sheet dependent and between for".split())
_FIRST = "start", "initial", "idle", "empty", "first"


def take(tables: list[Table], draft: Draft, source: Source) -> None:
    """A matrix is for the machine that its title names, or else for all."""
    unplaced: list[tuple[Table, np.ndarray]] = []
    for table in (one for one in tables if one.height):
        settle_decimal(table.having(TIMES, "time", "setups"), source)
        if (table.first("machine") and not table.having(TIMES)[1:]) or _pair_columns(table, draft):
            unplaced += _by_rows(table, draft, source)
        elif _has_machines_across(table, draft):
            _by_job(table, draft, source)
        else:
            unplaced += [(table, matrix) for matrix in _matrices(table, draft, source)]
    numbers = [
        next((int(w) for w in words(table.sheet.title) if w.isdecimal()), -1)
        for table, _ in unplaced
    ]
    named = [machines_in(_title(table), draft.route) for table, _ in unplaced]
    if len(unplaced) == len(draft.route) and (
        not any(named) or sorted(numbers) == list(range(len(numbers)))
    ):
        in_turn = numbers if counts_up(sorted(numbers)) else list(range(len(numbers)))
        is_blind = in_turn is not numbers and any(_strange_words(table) for table, _ in unplaced)
        named = named if is_blind else [[number - min(in_turn)] for number in in_turn]
    for (table, matrix), machines in zip(unplaced, named, strict=True):
        if not machines and _strange_words(table) and table.sheet.name not in (source.setups or ()):
            problem = f"its title names none of the machines ({', '.join(draft.route[:6])}). Put one in it, or have it count on all."
            raise source.error(
                problem,
                table.sheet.place,
                [{"setups": (table.sheet.name,)}, {"ignore": (table.sheet.name,)}],
            )
        if not machines and len(draft.route) > 1:
            source.note(f"the setups of {table.sheet.place} count on every machine.")
        for machine in machines or range(len(draft.route)):
            _give(machine, matrix, table, draft, source)


def _title(table: Table) -> str:
    """With the corner of the table, and any words above it."""
    lines = [
        " ".join(map(str, row.filled))
        for row in table.loose
        if row.number < table.columns[0].rows[0]
    ]
    return " ".join(
        [table.sheet.title, *lines, table.columns[0].heading * (table.columns[0].kind is Kind.TEXT)]
    )


def _strange_words(table: Table) -> set[str]:
    return set(meaning_of(table.sheet.title).others) - _GENERAL


def _give(machine: int, setups: np.ndarray, table: Table, draft: Draft, source: Source) -> None:
    if (
        machine in draft.setups
        and draft.setups[machine].any()
        and not np.array_equal(draft.setups[machine], setups)
    ):
        problem = f"{quoted(draft.route[machine])} has other setups already."
        raise source.error(problem, table.sheet.place, [{"ignore": (table.sheet.name,)}])
    draft.setups[machine] = setups


def _rows_for(labels: list[str] | None, table: Table, draft: Draft, source: Source) -> list[int]:
    jobs = len(draft.times)
    if labels is not None:
        return positions(labels, draft.keys, jobs, table, source)
    if table.height != jobs:
        raise _misfit(table, draft, source)
    return list(range(jobs))


def _misfit(table: Table, draft: Draft, source: Source) -> Refusal:
    jobs, machines = draft.times.shape
    return source.error(
        f"setups follow the times, but these {table.height} rows of {len(table.columns)} cells are not "
        f"matrices of {jobs} x {jobs} jobs, nor one of {jobs} jobs x {machines} machines.",
        table.sheet.place,
        [{"ignore": (table.sheet.name,)}],
    )


def _label(table: Table, draft: Draft) -> Column | None:
    first, is_wider = table.columns[0], len(table.columns) - 1 in draft.times.shape
    is_headed = first.role in ("from", "to", "family") or (
        is_wider and counts_up(first.cells) and len(table.columns) not in draft.times.shape
    )
    return first if is_headed else label_of(table)


def _has_machines_across(table: Table, draft: Draft) -> bool:
    label = _label(table, draft)
    columns = [one for one in table.columns if one is not label and one.has_values]
    if not table.has_header:
        return len(columns) == len(draft.route) != len(draft.times)
    labels = {text.casefold() for text in label.texts} if label else set()
    is_square = 2 * sum(one.heading.casefold() in labels for one in columns) > len(columns)
    return not is_square and (
        len(columns) == 1 or any(machines_in(one.heading, draft.route) for one in columns)
    )


def _by_job(table: Table, draft: Draft, source: Source) -> None:
    label = _label(table, draft)
    if label and label.role == "family":
        problem = "a setup by family may be needed before each job, or only after another family. Give a matrix of from and to, or a setup for each job."
        raise source.error(problem, table.sheet.place, [{"ignore": (table.sheet.name,)}])
    rows = _rows_for(label and label.texts, table, draft, source)
    columns, used = [one for one in table.columns if one is not label and one.has_values], [label]
    for at, column in enumerate(columns):
        machines = machines_in(column.heading, draft.route) if table.has_header else [at]
        if len(columns) == 1 and not machines and column.role in ("time", "setups"):
            machines = machines_in(table.sheet.title, draft.route) or list(range(len(draft.route)))
        for machine in machines:
            _give(machine, amounts(column.taken(rows), source, "setup", 0), table, draft, source)
            used.append(column)
    table.check_rest(used, source, "setups")


def _matrices(table: Table, draft: Draft, source: Source) -> list[np.ndarray]:
    """A row for each job before, and a column for each job after. Several may be stacked."""
    label, jobs = _label(table, draft), len(draft.times)
    check_setup_count(jobs * jobs * len(draft.route))
    columns = [one for one in table.columns if one is not label]
    for name in (one for one in (label.texts if label else ()) if one.casefold() in _FIRST):
        if name not in [column.heading for column in columns] and source.role_given(name) is None:
            raise source.error(
                f"{quoted(name)} may be the setups before the first job, and there can be none.",
                table.sheet.place,
                [{"ignore": (name,)}],
            )
    is_headed = all(one.heading for one in columns)
    if not is_headed and (len(columns) != jobs or table.height % jobs):
        raise _misfit(table, draft, source)
    after = (
        _rows_for([one.heading for one in columns], table, draft, source)
        if is_headed
        else list(range(jobs))
    )
    height = len(set(label.cells)) if label else jobs
    found = []
    for start in range(0, table.height, height):
        part = table.taken(range(start, min(start + height, table.height)))
        before = _rows_for(label and label.texts[start : start + height], part, draft, source)
        own = dict(zip(after, before, strict=True))  # The row of each column's own job or family.
        rows, values = sorted(set(before)), np.zeros((part.height, len(columns)))
        for at in own:
            column = part.columns[table.columns.index(columns[at])].taken(rows)
            diagonal = rows.index(own[at])
            if (
                is_blank(column.cells[diagonal])
                or before.count(own[at]) == 1
                or str(column.cells[diagonal]).lower() == "x"
            ):
                column.cells[diagonal] = 0
            column = replace(
                column,
                meaning=column.meaning._replace(
                    unit=meaning_of(_title(table)).unit or (label and label.meaning.unit) or None
                ),
            )
            values[rows, at] = amounts(
                column, source, "setup", 0 if source.zeros == "skip" else None
            )
        matrix = values[np.ix_(before, after)]
        found.append(
            matrix.T if label and re.match(r"(?i)\W*(?:to|next|after)\b", label.heading) else matrix
        )
    return found


def _pair_columns(table: Table, draft: Draft) -> list[Column]:
    """Those of the job before and the job after, in a table with a row for each pair."""
    if (
        (before := table.first("from"))
        and (after := table.first("to"))
        and before is not after
        and table.having("time", "setups", TIMES)
    ):
        return [before, after]
    known = {text.casefold() for key in draft.keys for text in key.texts} or {
        str(n) for n in range(len(draft.times) + 1)
    }
    keys = [
        one
        for one in table.columns[:-1]
        if one.role != "machine"
        and len(set(one.cells)) > 1
        and {text.casefold() for text in one.texts} <= known
    ]
    is_narrow = (
        table.has_header
        and len(table.columns) <= 4
        and table.height > len(set(table.columns[0].cells))
    )
    return (
        keys[-2:]
        if is_narrow and len(keys) > 1 and table.columns[-1].heading.casefold() not in known
        else []
    )


def _by_rows(table: Table, draft: Draft, source: Source) -> list[tuple[Table, np.ndarray]]:
    """Rows of a machine, one job or two, and a setup. Those for no machine are returned."""
    keys = _pair_columns(table, draft) or [
        one for one in [table.first("job", "lot", "product", "name")] if one
    ]
    rest = [one for one in table.columns if one not in keys]
    machine = table.first("machine") or next(
        (
            one
            for one in rest
            if one.role == TIMES
            and one.kind is Kind.TEXT
            and machines_in(one.texts[0], draft.route)
        ),
        None,
    )
    timed = [
        one
        for one in rest
        if one is not machine and one.role in ("setups", "time", TIMES) and one.has_values
    ]
    if not timed:
        raise _misfit(table, draft, source)
    by_column = {one: machines_in(one.heading, draft.route) for one in timed}
    by_column = {one: own for one, own in by_column.items() if own} or {
        min(timed, key=lambda one: one.role == TIMES): []
    }
    table.check_rest([*keys, machine, *by_column], source, "setups")
    groups: dict[str, list[int]] = {}
    for row, name in enumerate(machine.texts if machine else [""] * table.height):
        groups.setdefault(name, []).append(row)
    unplaced = []
    for name, rows in groups.items():
        for column, machines in by_column.items():
            setups = _spread(
                [one.taken(rows) for one in keys], column.taken(rows), table, draft, source
            )
            if name and name.casefold() != "all":
                number = (
                    int(name) - ("0" not in groups)
                    if name.isdecimal() and name not in draft.route
                    else -1
                )
                machines = (
                    [number] if 0 <= number < len(draft.route) else machines_in(name, draft.route)
                )
                if not machines:
                    raise source.error(
                        f"{quoted(name)} is no machine of the times.", table.sheet.place
                    )
            for at in machines:
                _give(at, setups, table, draft, source)
            unplaced += [(table, setups)] * (not machines)
    return unplaced


def _spread(
    keys: list[Column], column: Column, table: Table, draft: Draft, source: Source
) -> np.ndarray:
    """The setup for each job, or for each pair of them."""
    check_setup_count(len(draft.times) ** len(keys))
    folded = [[text.casefold() for text in key.texts] for key in keys]
    labels = {
        label: at for at, label in enumerate(dict.fromkeys(text for own in folded for text in own))
    }
    values, cells = (
        np.full([len(labels)] * len(keys), np.nan),
        tuple([labels[text] for text in own] for own in folded),
    )
    if len(set(zip(*cells, strict=True))) < len(column.cells) * bool(keys) or (
        not keys and column.cells[1:]
    ):
        raise source.error("it has two setups for the same jobs on one machine.", table.sheet.place)
    if not keys:
        return np.repeat(amounts(column, source, "setup", 0), len(draft.times))
    values[cells] = amounts(column, source, "setup")
    rows = _rows_for(list(labels), table, draft, source)
    if len(keys) == 1:
        return values[rows]
    np.fill_diagonal(values, np.nan_to_num(values.diagonal(), posinf=np.inf))
    for before, after in np.argwhere(np.isnan(setups := values[np.ix_(rows, rows)]))[:1]:
        pair = f"from {quoted(draft.job(before))} to {quoted(draft.job(after))}"
        raise source.error(
            f"a setup {pair} is missing. Add it, with 0 for no time.", table.sheet.place
        )
    return setups
