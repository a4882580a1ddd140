"""JSON: a matrix, an object with `times` and names, or a list of records."""

from dataclasses import replace
from typing import Any

from ....solving.text import parse_json
from ..cells import vocabulary
from ..cells.cell_grid import Grid, Row
from ..cells.numbers import cell_of, parse_times
from ..request import Shop, Source, oriented
from . import table
from .size_line import known_rows

_MATRIX_KEYS = "times", "processing_times", "durations", "matrix", "data", "p"
_NAME_KEYS = {
    "jobs": ("job_names", "jobs", "n_jobs", "num_jobs", "n"),
    "machines": ("machine_names", "machines", "n_machines", "num_machines", "m"),
}


def parse(text: str, source: Source) -> Shop:
    document = parse_json(text, source.name)
    if not isinstance(document, dict):
        return _from_list(document, {}, source)
    fields = {"_".join(vocabulary.tokens(key)): value for key, value in document.items()}
    key = next((key for key in (*_MATRIX_KEYS, "operations") if key in fields), None)
    if key is None and _is_list_of(fields.get("jobs"), (dict, list)):
        fields, key = {**fields, "times": fields["jobs"], "jobs": None, "rows": "jobs"}, "times"
    if key is None and _is_list_of(list(document.values()), (list, dict)):
        return _from_labelled(document, source)
    if key is None:
        raise source.error('expected a key "times", with a list of times for each job.')
    content = fields[key]
    shop = (
        _from_labelled(content, source)
        if isinstance(content, dict)
        else _from_list(content, fields, source)
    )
    shop.name = fields["name"] if isinstance(fields.get("name"), str) else None
    return shop


def _is_list_of(value: Any, kinds: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, kinds) for v in value)


def _from_labelled(content: dict[str, Any], source: Source) -> Shop:
    """{"A": [6, 2], ...} or {"A": {"cut": 6, "weld": 2}, ...}: each key is a row."""
    if _is_list_of(list(content.values()), dict):
        return _from_records([{"name": key, **value} for key, value in content.items()], source)
    if not _is_list_of(list(content.values()), list):
        raise source.error("expected a list of times for each key.")
    rows = [Row(n, [key, *map(cell_of, row)]) for n, (key, row) in enumerate(content.items(), 1)]
    grid = Grid.of([Row(0, []), *rows], source)
    if any(vocabulary.is_label_heading(key) for key in content):  # Columns, as pandas writes them.
        return table.interpret(Grid.of(rows, source).transposed(), "jobs")
    if source.rows is None and vocabulary.kind_of_labels(list(content)) is None:
        raise source.undecided_rows(len(rows), grid.shape[1] - 1)
    return table.interpret(grid)


def _from_records(records: list[dict[str, Any]], source: Source) -> Shop:
    keys = list(dict.fromkeys(key for record in records for key in record))
    if not keys or len(keys) > 1000:
        raise source.error(f"its records have {len(keys)} keys; expected one for each machine.")
    rows = [
        Row(n, [cell_of(record.get(key)) for key in keys]) for n, record in enumerate(records, 1)
    ]
    return table.interpret(Grid.of([Row(0, list(map(cell_of, keys))), *rows], source), "jobs")


def _from_list(content: Any, fields: dict[str, Any], source: Source) -> Shop:
    if _is_list_of(content, dict):
        key = next((key for key in _MATRIX_KEYS if isinstance(content[0].get(key), list)), None)
        if key is None:
            return _from_records(content, source)
        names = [r.get("name", r.get("job", r.get("id", n))) for n, r in enumerate(content, 1)]
        fields = {**fields, "job_names": names, "rows": "jobs"}
        content = [record.get(key) for record in content]
    if not _is_list_of(content, list) or not any(content):
        raise source.error("expected a list of times for each job, such as [[6, 2], [3, 6]].")
    rows = [Row(number, list(map(cell_of, row))) for number, row in enumerate(content, 1)]
    matrix = parse_times(Grid.of(rows, source))
    given = {
        kind: next((fields[key] for key in keys if isinstance(fields.get(key), list | int)), None)
        for kind, keys in _NAME_KEYS.items()
    }
    sizes = [len(value) if isinstance(value, list) else value for value in given.values()]

    def fits(shape: tuple[int, ...]) -> bool:
        return all(size in (None, found) for size, found in zip(sizes, shape, strict=True))

    stated = source.rows or replace(source, rows=fields.get("rows")).rows or known_rows(matrix)
    shop = oriented(matrix, stated or ("jobs" if fits(matrix.shape) else "machines"))
    if not fits(shop.times.shape):
        raise source.error(
            "its names or counts of jobs and machines do not fit {} x {} times.".format(
                *matrix.shape
            )
        )
    shop.job_names, shop.machine_names = (
        list(map(cell_of, value)) if isinstance(value, list) else None for value in given.values()
    )
    return shop
