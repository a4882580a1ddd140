"""The cells of a pandas, polars or Arrow table. The first row is the header."""

import re
from importlib import import_module

import numpy as np

from ....dynamic import Cell
from ..request import Source
from .cell_grid import Row, check_cells
from .numbers import cell_of


def rows_in(frame: Cell, source: Source) -> list[Row]:
    """An index that names the rows becomes the first column."""
    headings, columns, index = (_of_pandas if hasattr(frame, "iloc") else _of_any)(frame, source)
    if not columns or not len(columns[0]):
        raise source.error("it is empty.")
    if [re.sub("^column_", "", name) for name in headings] == list(map(str, range(len(headings)))):
        prefix = "" if source.rows == "machines" else "M"
        headings = [f"{prefix}{at}" for at in range(1, len(headings) + 1)]
    headings, columns = [*index, *headings], [*index.values(), *columns]
    body = [Row(n, list(map(cell_of, row))) for n, row in enumerate(zip(*columns, strict=True), 1)]
    return [Row(0, headings), *body]


def _of_pandas(frame: Cell, source: Source) -> tuple[list[str], list[Cell], dict[str, Cell]]:
    """Only pandas has an index, and headings that are no strings."""
    check_cells(frame.size, source)
    headings = [
        " ".join(map(str, c)) if isinstance(c, tuple) else cell_of(c) for c in frame.columns
    ]
    columns = [
        column.to_numpy() if column.dtype == "float32" else column.to_numpy(object, na_value=None)
        for _, column in frame.items()
    ]
    index, levels = frame.index, {}
    if any(index.names) or index.dtype.kind not in "iu":
        for level, name in enumerate(index.names):
            levels[cell_of(name) or "name" + " " * level] = index.get_level_values(level)
    return headings, columns, levels


def _of_any(native: Cell, source: Source) -> tuple[list[str], list[Cell], dict[str, Cell]]:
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
    columns = [
        # A float32 0.1 means 0.1.
        [None if value is None else np.float32(value) for value in column.to_list()]
        if column.dtype == nw.Float32
        else column.to_list()
        for column in frame.iter_columns()
    ]
    return list(map(cell_of, frame.columns)), columns, {}
