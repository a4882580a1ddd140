"""The shop among named values: those of JSON, of a solver's data file or of a script."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ....dynamic import Json
from ....problem.checks import check_size
from ....problem.quantities import checked_machine_times
from .. import neighbours
from ..benchmarks.collection import MOST_INSTANCES
from ..cells.cell import cell_of, is_number, quoted, roughly, text_of, whole_number
from ..cells.sheet import RECORDS, Row, Sheet, check_cells
from ..draft import Draft, known_rows
from ..headings import KEYS, kind_of_labels, meaning_of
from ..request import EITHER_ROWS, Source
from ..sheets import book, jobs, matrices
from ..tables.header import table_in
from ..tables.table import Table
from . import beside
from .beside import has_numbers, is_list, plain
from .script import Expression

# Of several matrices, one with such a key is the times.
TIME_KEYS = "times", "processing times", "durations", "matrix", "data", "p", "operations"
NAME_KEYS = "name", "job", "id"
Fields = dict[str, Json]


def shops_in(document: Json, source: Source) -> Fields:
    """One shop, or each of a list or an object of them."""
    if isinstance(document, dict) and not any(map(_is_matrix, document.values())):
        by_stage = any(map(beside.is_by_stage, document))
        holders = [] if by_stage else list(filter(_holds_shops, document.values()))
        document = holders[0] if len(holders) == 1 else document
    if not _holds_shops(document):
        return {"1": document}
    if len(document) > MOST_INSTANCES:
        raise source.error(f"it holds more than {MOST_INSTANCES} instances.")
    if isinstance(document, dict):
        return document
    names = [_name_of(shop) for shop in document]
    if not all(names) or len(set(names)) < len(names):
        names = [str(number) for number in range(1, len(document) + 1)]
    return dict(zip(names, document, strict=True))


def read(document: Json, source: Source) -> Draft:
    """Finds which of the values holds the times."""
    fields = beside.flattened(document) if isinstance(document, dict) else {"": document}
    beside.take_settings(fields, source)
    unlike: Fields = {
        key: fields.pop(key) for key in ("machine_times", "parallel_names") if key in fields
    }
    if "machine_times" in unlike and fields.get("times") is None:
        with source.named_in_errors():
            counts = source.parallel and [whole_number(cell_of(n)) for n in source.parallel]
            fields["times"] = checked_machine_times(unlike["machine_times"], counts)[1].tolist()
        source.settle("rows", "jobs")
    free = {key: value for key, value in fields.items() if not beside.is_detail(key, source)}
    lists = {key: value for key, value in free.items() if is_list(value)}
    if (key := _times_key(free, fields, source)) is not None:
        table = _table(fields.pop(key), key, fields, source)
    elif len(lists) == 1 and None not in (sizes := beside.sizes(fields)):
        table = _from_flat(fields.pop(key := min(lists)), key, sizes, source)
    elif not lists or len(lists) < 2 < len(fields):
        raise source.error("no value in it is a matrix of times, such as [[6, 2], [3, 6]].")
    else:  # A list for each job or machine, or the columns of a table.
        size = len(next(iter(lists.values())))
        own = [
            key
            for key, value in fields.items()
            if key in lists or (is_list(value, str) and len(value) == size)
        ]
        table = _from_labelled({key: fields.pop(key) for key in own}, fields, source)
    table = table if table.is_bare else jobs.by_job(table, source)
    draft = book.read(beside.with_columns(table, fields, source), [], source, is_by_job=True)
    beside.take_the_rest(fields, draft, source)
    draft.details |= unlike
    return draft


def _times_key(free: Fields, fields: Fields, source: Source) -> str | None:
    if source.times in fields:
        source.role_given(source.times)
        return source.times
    tables = [key for key, value in free.items() if _is_table(value)]
    for key in tables[:] if len(tables) > 1 else ():
        if _is_matrix(rows := free[key]) and neighbours.are_routes(
            [list(map(cell_of, row)) for row in rows], source, f"under {key!r}"
        ):
            tables.remove(key)
            del fields[key]
    called = [key for name in TIME_KEYS for key in tables if plain(key) == name][:1]
    timed = called or [key for key in tables if meaning_of(plain(key)).role == "time"]
    if len(found := timed if len(timed) == 1 else tables) > 1 or any(
        f"{key} 2" in tables for key in found
    ):
        problem = f"{', '.join(map(quoted, tables[:6]))} may each hold the times."
        raise source.error(problem, options=[{"times": key} for key in tables[:4]])
    for key in found:
        if isinstance(later := fields.get(f"{key} 2"), Expression) and not source.role_given(
            f"line {later.line}"
        ):
            raise source.error(
                f"line {later.line} changes {key}, and is not run.",
                options=[{"ignore": (f"line {later.line}",)}],
            )
    return found[0] if found else None


def _table(content: Json, key: str, others: Fields, source: Source) -> Table:
    """What the jobs of a list have beside their times joins the `others`."""
    if isinstance(content, dict):
        return _from_labelled(content, others, source)
    if not is_list(content, dict):
        return _from_lists(content, "jobs" if plain(key) == "jobs" else None, others, source)
    inner = [key for key, value in content[0].items() if _holds_a_list(value)]
    if not inner:
        return _from_records(content, source)
    inner = [key for key in inner if plain(key) in TIME_KEYS][:1] or [
        key for key in inner if not beside.is_detail(key, source)
    ]
    if len(inner) != 1:
        raise source.error(f"each job has {len(inner)} lists, and one must be its times.")
    others |= {
        name: [job.get(name) for job in content]
        for name in _keys_in(content)
        if name not in (*inner, *NAME_KEYS)
    }
    others["jobs"] = [_name_of(job) or number for number, job in enumerate(content, 1)]
    return _from_lists([job.get(inner[0]) for job in content], "jobs", others, source)


def _from_lists(content: list[Json], stated: str | None, others: Fields, source: Source) -> Table:
    if not is_list(content, list) or not any(content):
        raise source.error("expected a list of times for each job, such as [[6, 2], [3, 6]].")
    check_size(*sorted((len(content), len(content[0]) or 1), reverse=True))
    if is_list(first := content[0], dict):  # Each job's operations.
        steps = [
            {"job": job, **step}
            for job, own in enumerate(content, 1)
            for step in own
            if isinstance(step, dict)
        ]
        return replace(jobs.by_job(_from_records(steps, source), source), is_bare=True)
    if is_list(first, list):
        is_by_stage = not _are_pairs(first) and any(map(beside.is_by_stage, others))
        if is_by_stage or any(len(own) != 2 for own in first) or is_list(first[0][0], list):
            raise neighbours.hybrid(source)
        flat = [
            [cell for pair in job for cell in (pair if isinstance(pair, list) else [pair])]
            for job in content
        ]
        return matrices.from_pairs(matrices.table_of(_sheet(flat, source)), source)
    if content[1:] and any(isinstance(cell, str) and not is_number(cell) for cell in first[:1]):
        return table_in(replace(_sheet(content, source), separator=","), source, is_main=True)
    return _turned(matrices.table_of(_sheet(content, source)), stated, others, source)


def _from_flat(flat: list[Json], key: str, sizes: Json, source: Source) -> Table:
    if len(flat) != sizes[0] * sizes[1]:
        raise source.error(f"{key!r} has {len(flat)} numbers, and not {sizes[0]} x {sizes[1]}.")
    if source.rows is None and min(sizes) > 1:
        problem = "nothing tells whether the times go job by job or machine by machine."
        raise source.error(problem, options=EITHER_ROWS)
    width = sizes[source.rows != "machines"]
    sheet = _sheet([flat[at : at + width] for at in range(0, len(flat), width)], source)
    return matrices.oriented(matrices.table_of(sheet), source.rows or "jobs")


def _from_labelled(content: Fields, others: Fields, source: Source) -> Table:
    """{"A": [6, 2], ...} or {"A": {"cut": 6, "weld": 2}, ...}: each key is a row, or a column."""
    are_columns = any(meaning_of(key).role in KEYS for key in content)  # As pandas writes them.
    if is_list(list(content.values()), dict):
        names = _keys_in(content.values())
        check_cells(len(names) * len(content), source)
        if not are_columns and beside.sizes(others) == (None, None):
            return _from_records([{"name": key, **value} for key, value in content.items()], source)
        content = {key: [own.get(name) for name in names] for key, own in content.items()}
        if not are_columns:
            table = matrices.table_of(
                _sheet([[key, *row] for key, row in content.items()], source), True
            )
            headings = [""] * len(names) if neighbours.route_in(names) else names
            table.columns[1:] = [
                replace(one, heading=name)
                for one, name in zip(table.columns[1:], headings, strict=True)
            ]
            return _turned(table, beside.side_named(list(content), names, others), others, source)
    sheet = _sheet([[key, *row] for key, row in content.items()], source)
    if are_columns:
        return table_in(
            _sheet([one.cells for one in matrices.table_of(sheet).columns], source, 0), source
        )
    if (rows := source.rows or kind_of_labels(list(content))) is None:
        raise source.undecided_rows(len(content), len(sheet.rows[0].cells) - 1)
    return matrices.oriented(matrices.table_of(sheet, True), rows)


def _from_records(records: list[Fields], source: Source) -> Table:
    keys = _keys_in(records)
    if not keys or len(keys) > 1000:
        raise source.error(f"its records have {len(keys)} keys; expected one for each machine.")
    check_cells(len(keys) * len(records), source)
    return table_in(
        _sheet([keys, *([one.get(key) for key in keys] for one in records)], source, 0), source
    )


def _turned(table: Table, stated: str | None, fields: Fields, source: Source) -> Table:
    """Which way a matrix runs: as the user or the file says, or as its counts allow."""
    matrix = np.array(
        [list(map(roughly, one.cells)) for one in table.columns if one.role != "job"]
    ).T
    given = next((value for key, value in fields.items() if plain(key) == "rows"), None)
    stated = (
        source.rows
        or stated
        or (given if given in ("jobs", "machines") else None)
        or known_rows(matrix)
    )
    # The letters n and m are used both ways round, so they suggest, and do not tell.
    counts, told = beside.sizes(fields), beside.sizes(fields, letters=False)

    def fits(shape: tuple[int, ...]) -> bool:
        return all(
            size in (None, found)
            for size, found in zip(told if any(told) else counts, shape, strict=True)
        )

    rows = stated or ("jobs" if fits(matrix.shape) else "machines")
    shape = matrix.shape[:: 1 if rows == "jobs" else -1]
    if not fits(shape) and (any(told) or not fits(shape[::-1])):
        raise source.error(
            "its names or counts of jobs and machines do not fit {} x {} times.".format(
                *matrix.shape
            )
        )
    has_details = any(
        beside.is_by_job(key, source) and is_list(one) and len(one) == len(matrix)
        for key, one in fields.items()
    )
    return matrices.oriented(table, rows, not (stated or any(told) or has_details))


def _sheet(content: Iterable[Iterable[Json]], source: Source, first: int = 1) -> Sheet:
    rows = [Row(number, list(map(cell_of, row))) for number, row in enumerate(content, first)]
    check_cells(len(rows) * max(len(row.cells) for row in rows), source)
    return Sheet(rows, RECORDS)


def _name_of(fields: Json) -> str:
    names = (fields[key] for key in NAME_KEYS if isinstance(fields, dict) and key in fields)
    return text_of(cell_of(next(names, "")))


def _keys_in(records: Iterable[Fields]) -> list[str]:
    return list(dict.fromkeys(key for record in records for key in record))


def _holds_a_list(value: Json) -> bool:
    return (
        isinstance(value, list)
        and bool(value)
        and not (isinstance(value[0], str) and not is_number(value[0]))
    )


def _is_matrix(value: Json) -> bool:
    return is_list(value, list) and is_list(value[0])


def _is_table(value: Json) -> bool:
    if isinstance(value, dict):
        return is_list(list(value.values()), (list, dict))
    return is_list(value, list) or (
        is_list(value, dict) and has_numbers(value[0]) and len(value[0]) > 1
    )


def _holds_shops(value: Json) -> bool:
    """Each item is a matrix or has one. A job's pairs of machine and time are no shop."""
    items = list(value.values()) if isinstance(value, dict) else value
    if is_list(items, list):
        is_odd = (
            not all(map(_is_matrix, items))
            or _are_pairs(items[0])
            or len(set(map(len, items[0]))) > 1
        )
        return isinstance(value, list) and not is_odd
    return is_list(items, dict) and all(
        any(_is_matrix(part) and not _are_pairs(part) for part in item.values()) for item in items
    )


def _are_pairs(matrix: list[list[Json]]) -> bool:
    return all(len(row) == 2 for row in matrix) and bool(
        neighbours.route_in([cell_of(row[0]) for row in matrix])
    )
