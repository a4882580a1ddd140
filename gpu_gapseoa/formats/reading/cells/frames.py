"""The cells of a pandas, polars or Arrow table."""

import re
from importlib import import_module

import numpy as np

from ....dynamic import Cell
from ..headings import meaning_of
from ..request import Source
from ..vocabulary import TIMES
from .cell import cell_of, text_of
from .sheet import RECORDS, WORKBOOK, Row, Sheet, check_cells

Columns = list[tuple[Cell, Cell]]


def sheet_of(frame: Cell, source: Source) -> Sheet:
    """An index that names the rows becomes the first column."""
    index, columns = (_of_pandas if hasattr(frame, "iloc") else _of_any)(frame, source)
    if not columns or not len(columns[0][1]):
        raise source.error("it is empty.")
    numbers = [re.sub("^column_", "", text_of(heading)) for heading, _ in columns]
    if numbers == list(map(str, range(len(columns)))):  # The library's own, for a bare matrix.
        columns = [("", cells) for _, cells in columns]
    if _has_stages(frame):  # It is then read as if it were saved.
        heads = [*(["", heading] for heading, _ in index), *map(list, frame.columns)]
        cells = ([*head, *own] for head, (_, own) in zip(heads, index + columns, strict=True))
        saved = enumerate(zip(*cells, strict=True), 1)
        return Sheet([Row(n, list(map(cell_of, row))) for n, row in saved], WORKBOOK)
    rows = zip(*([heading, *cells] for heading, cells in index + columns), strict=True)
    return Sheet([Row(n, list(map(cell_of, row))) for n, row in enumerate(rows)], RECORDS)


def _has_stages(frame: Cell) -> bool:
    """Whether it has two rows of headings, and both may name machines."""
    if not hasattr(frame, "iloc") or frame.columns.nlevels != 2:
        return False
    return all(meaning_of(str(one)).role == TIMES for pair in frame.columns for one in pair)


def _of_pandas(frame: Cell, source: Source) -> tuple[Columns, Columns]:
    """Only pandas has an index, and headings that are no strings."""
    check_cells(frame.size, source)
    columns = [
        (
            " ".join(map(str, name)) if isinstance(name, tuple) else name,
            column.to_numpy(np.float32, na_value=np.nan)
            if str(column.dtype).lower() in ("float32", "float[pyarrow]")
            else column.to_numpy(object, na_value=None),
        )
        for name, column in frame.items()
    ]
    index = frame.index
    names = index.names if any(index.names) or index.dtype.kind not in "iu" else ()
    return [(name or "index", index.get_level_values(at)) for at, name in enumerate(names)], columns


def _of_any(native: Cell, source: Source) -> tuple[Columns, Columns]:
    import narwhals as nw

    try:
        lazy = nw.from_native(native, pass_through=True)
        frame = nw.from_native(native, eager_only=True, pass_through=True)
        if isinstance(lazy, nw.LazyFrame):
            frame = lazy.collect()
        elif not isinstance(frame, nw.DataFrame):  # Such as Arrow's RecordBatch.
            frame = nw.from_native(import_module("pyarrow").table(native))
    except Exception as error:  # Each library has errors of its own.
        raise source.error(f"it is not a table that can be read ({error}).") from None
    check_cells(frame.shape[0] * frame.shape[1], source)
    return [], [
        (
            one.name,
            np.array(one.to_list(), np.float32) if one.dtype == nw.Float32 else one.to_list(),
        )
        for one in frame.iter_columns()
    ]
