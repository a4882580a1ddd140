"""Finds the shop among named values: those of JSON, of a solver's data file or of a script."""

from collections.abc import Iterable

from ....dynamic import Json
from ....problem.checks import check_size
from ..cells import vocabulary
from ..cells.cell_grid import Grid, Row, check_cells
from ..cells.collection import MOST_INSTANCES
from ..cells.numbers import cell_of, is_number, parse_times
from ..details import named, neighbours
from ..request import EITHER_ROWS, Draft, Sighting, Source, oriented, quoted
from ..values.script import Expression
from . import pairs
from .page import RECORDS, Page
from .recognisers import read_page

# Of several matrices, one with such a key is the times.
TIME_KEYS = "times", "processing times", "durations", "matrix", "data", "p", "operations"
NAME_KEYS = "name", "job", "id"


def shops_in(document: Json, source: Source) -> dict[str, Json]:
    """One shop, or each of a list or an object of them."""
    if isinstance(document, dict) and not any(map(_is_matrix, document.values())):
        by_stage = any(named.is_by_stage(key) for key in document)
        holders = [] if by_stage else list(filter(_holds_shops, document.values()))
        document = holders[0] if len(holders) == 1 else document
    if not _holds_shops(document):
        return {"1": document}
    if len(document) > MOST_INSTANCES:
        raise source.error(f"it holds more than {MOST_INSTANCES} instances.")
    if isinstance(document, dict):
        return document
    names = [
        cell_of(named.first(shop, NAME_KEYS)) if isinstance(shop, dict) else "" for shop in document
    ]
    if not all(names) or len(set(names)) < len(names):
        names = [str(number) for number in range(1, len(document) + 1)]
    return dict(zip(names, document, strict=True))


def recognise(document: Json, source: Source) -> Sighting:
    """Finds which of the values holds the times."""
    fields = named.flattened(document) if isinstance(document, dict) else {"": document}
    tables = [
        key
        for key, value in fields.items()
        if _is_table(value) and not named.is_detail(key, source)
    ]
    key = _times_key(tables, fields, source)
    if key is None:
        lists = {
            key: value
            for key, value in fields.items()
            if named.is_list(value) and not named.is_detail(key, source)
        }
        if len(lists) == 1 and None not in (sizes := named.sizes(fields)):
            ((key, flat),) = lists.items()
            return Sighting(
                f"a list of times under {key!r}",
                lambda: _from_flat(flat, sizes, key, fields, source),
            )
        if not lists or len(lists) < 2 < len(fields):
            raise source.error("no value in it is a matrix of times, such as [[6, 2], [3, 6]].")
        others = {
            key: value
            for key, value in fields.items()
            if key not in lists and not named.is_list(value, str)
        }
        content = {key: value for key, value in fields.items() if key not in others}
        return Sighting("a list of times for each key", lambda: _read(content, "", others, source))
    others = {name: value for name, value in fields.items() if name != key}
    saw = f"the times under {key!r}" if key else "a list of jobs"
    return Sighting(saw, lambda: _read(fields[key], key, others, source))


def _times_key(tables: list[str], fields: dict[str, Json], source: Source) -> str | None:
    if source.times is not None and source.times in fields:
        return source.times
    for key in tables[:] if len(tables) > 1 else ():
        if (
            _is_matrix(routes := fields[key])
            and len(routes[0]) > 1
            and all(pairs.route_in(list(map(cell_of, r))) for r in routes)
        ):
            if any(route != routes[0] for route in routes):
                raise neighbours.job_shop(source, f"under {key!r}")
            tables.remove(key)
    called = [key for name in TIME_KEYS for key in tables if named.plain(key) == name][:1]
    timed = called or [key for key in tables if vocabulary.names_time(key)]
    if len(found := timed if len(timed) == 1 else tables) > 1 or any(
        f"{key} 2" in tables for key in found
    ):
        problem = f"{', '.join(map(quoted, tables[:6]))} may each hold the times."
        raise source.error(problem, options=[{"times": key} for key in tables[:4]])
    for key in found:
        if isinstance(later := fields.get(f"{key} 2"), Expression):
            source.note(f"line {later.line} changes {key}, and is not run.")
    return found[0] if found else None


def _read(content: Json, key: str, others: dict[str, Json], source: Source) -> Draft:
    labels = None
    if isinstance(content, dict):
        shop = _from_labelled(content, others, source)
    elif named.is_list(content, dict) and not any(map(_holds_a_list, content[0].values())):
        shop = _from_records(content, source)
    elif named.is_list(content, dict):
        inner = [
            key
            for key, value in content[0].items()
            if _holds_a_list(value) and not named.is_detail(key, source)
        ]
        inner = [key for key in inner if named.plain(key) in TIME_KEYS][:1] or inner
        if len(inner) != 1:
            raise source.error(f"each job has {len(inner)} lists, and one must be its times.")
        labels = [cell_of(named.first(job, NAME_KEYS, n)) for n, job in enumerate(content, 1)]
        others = others | {
            name: [job.get(name) for job in content]
            for name in _keys_in(content)
            if name not in (*inner, *NAME_KEYS)
        }
        shop = _from_lists([job.get(inner[0]) for job in content], "jobs", others, source)
    else:
        stated = "jobs" if named.plain(key) == "jobs" else None
        shop = _from_lists(content, stated, others, source)
    shop.job_names = labels or shop.job_names
    named.account(others, shop, source)
    return shop


def _from_lists(
    content: list[Json], stated: str | None, others: dict[str, Json], source: Source
) -> Draft:
    if not named.is_list(content, list) or not any(content):
        raise source.error("expected a list of times for each job, such as [[6, 2], [3, 6]].")
    check_size(*sorted((len(content), len(content[0]) or 1), reverse=True))
    if named.is_list(content[0], dict):  # Each job's operations.
        operations = [
            {"job": job, **step}
            for job, steps in enumerate(content, 1)
            for step in steps
            if isinstance(step, dict)
        ]
        return _from_records(operations, source)
    if named.is_list(content[0], list):
        is_ragged = any(len(own) != 2 for own in content[0])
        if (
            is_ragged
            or named.is_list(content[0][0], list)
            or (not _are_pairs(content[0]) and any(map(named.is_by_stage, others)))
        ):
            raise neighbours.hybrid(source)
        flat = [
            [cell for pair in job for cell in (pair if isinstance(pair, list) else [pair])]
            for job in content
        ]
        return pairs.read(_grid(flat, source))
    if (
        any(isinstance(cell, str) and not is_number(cell) for cell in content[0][:1])
        and content[1:]
    ):
        rows = [Row(n, list(map(cell_of, row))) for n, row in enumerate(content, 1)]
        return read_page(Page(rows, ",", source))
    return named.turned(parse_times(_grid(content, source)), stated, others, source)


def _from_flat(
    flat: list[Json], sizes: Json, key: str, fields: dict[str, Json], source: Source
) -> Draft:
    jobs, machines = sizes
    if len(flat) != jobs * machines:
        raise source.error(f"{key!r} has {len(flat)} numbers, and not {jobs} x {machines}.")
    if source.rows is None and min(sizes) > 1:
        problem = "nothing tells whether the times go job by job or machine by machine."
        raise source.error(problem, options=EITHER_ROWS)
    width = jobs if source.rows == "machines" else machines
    matrix = parse_times(
        _grid([flat[at : at + width] for at in range(0, len(flat), width)], source)
    )
    shop = oriented(matrix, source.rows or "jobs")
    named.account({name: value for name, value in fields.items() if name != key}, shop, source)
    return shop


def _from_labelled(content: dict[str, Json], others: dict[str, Json], source: Source) -> Draft:
    """{"A": [6, 2], ...} or {"A": {"cut": 6, "weld": 2}, ...}: each key is a row."""
    if named.is_list(list(content.values()), dict):
        columns = _keys_in(content.values())
        if any(vocabulary.is_label_heading(key) for key in content):  # As pandas writes columns.
            content = {key: list(values.values()) for key, values in content.items()}
        elif any(size is not None for size in named.sizes(others)) and not any(
            map(vocabulary.is_other, columns)
        ):
            check_cells(len(columns) * len(content), source)
            matrix = parse_times(
                _grid([[row.get(at) for at in columns] for row in content.values()], source)
            )
            return named.turned(matrix, None, others, source, (list(content), columns))
        else:
            records = [{"name": key, **value} for key, value in content.items()]
            return _from_records(records, source)
    rows = [[key, *row] for key, row in content.items()]
    if any(vocabulary.is_label_heading(key) for key in content):  # Columns, as pandas writes them.
        return _from_table(_grid(rows, source).transposed().cells, source)
    if source.rows is None and vocabulary.kind_of_labels(list(content)) is None:
        raise source.undecided_rows(len(rows), len(rows[0]) - 1)
    return _from_table([[], *rows], source)


def _keys_in(records: Iterable[dict[str, Json]]) -> list[str]:
    return list(dict.fromkeys(key for record in records for key in record))


def _from_records(records: list[dict[str, Json]], source: Source) -> Draft:
    keys = _keys_in(records)
    if not keys or len(keys) > 1000:
        raise source.error(f"its records have {len(keys)} keys; expected one for each machine.")
    check_cells(len(keys) * len(records), source)
    return _from_table([keys, *([record.get(key) for key in keys] for record in records)], source)


def _from_table(content: list[Json], source: Source) -> Draft:
    """Its first row is the header."""
    rows = [Row(n, list(map(cell_of, row))) for n, row in enumerate(content)]
    return read_page(Page(rows, RECORDS, source, "jobs"))


def _grid(content: list[list[Json]], source: Source) -> Grid:
    return Grid.of([Row(n, list(map(cell_of, row))) for n, row in enumerate(content, 1)], source)


def _holds_a_list(value: Json) -> bool:
    return (
        isinstance(value, list)
        and bool(value)
        and not (isinstance(value[0], str) and not is_number(value[0]))
    )


def _is_matrix(value: Json) -> bool:
    return named.is_list(value, list) and named.is_list(value[0])


def _is_table(value: Json) -> bool:
    if isinstance(value, dict):
        return named.is_list(list(value.values()), (list, dict))
    return named.is_list(value, list) or (
        named.is_list(value, dict) and named.has_numbers(value[0]) and len(value[0]) > 1
    )


def _holds_shops(value: Json) -> bool:
    """Each item is a matrix or has one. A job's pairs of machine and time are no shop."""
    items = list(value.values()) if isinstance(value, dict) else value
    if not named.is_list(items, (list, dict)):
        return False
    if named.is_list(items, list):
        return (
            isinstance(value, list)
            and all(map(_is_matrix, items))
            and not (_are_pairs(items[0]) or len(set(map(len, items[0]))) > 1)
        )
    return named.is_list(items, dict) and all(
        any(_is_matrix(part) and not _are_pairs(part) for part in item.values()) for item in items
    )


def _are_pairs(matrix: list[list[Json]]) -> bool:
    return all(len(row) == 2 for row in matrix) and bool(
        pairs.route_in([cell_of(row[0]) for row in matrix])
    )
