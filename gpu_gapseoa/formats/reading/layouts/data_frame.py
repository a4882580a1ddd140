"""pandas DataFrames. Their rows are jobs, unless their labels say otherwise."""

from typing import Any

from ..cells.cell_grid import Grid, Row, check_cells
from ..cells.numbers import cell_of
from ..request import Shop, Source
from . import table


def parse(frame: Any, source: Source) -> Shop:
    if frame.empty:
        raise source.error("it is empty.")
    check_cells(frame.size, source)
    labels = [" ".join(map(str, c)) if isinstance(c, tuple) else cell_of(c) for c in frame.columns]
    unnamed = list(frame.columns) == list(range(len(labels)))
    headings = (
        [f"M{at + 1}" for at in range(len(labels))]
        if unnamed and source.rows != "machines"
        else labels
    )
    columns = [
        frame.iloc[:, at].to_numpy(na_value=None, dtype=object)
        if frame.dtypes.iloc[at] != "float32"
        else frame.iloc[:, at].to_numpy()
        for at in range(len(labels))
    ]
    index = frame.index
    if any(index.names) or index.dtype.kind not in "iu":
        for level in reversed(range(index.nlevels)):
            headings = [cell_of(index.names[level]), *headings]
            columns.insert(0, index.get_level_values(level))
    body = [Row(n, list(map(cell_of, row))) for n, row in enumerate(zip(*columns, strict=True), 1)]
    if len(headings) > len(labels) and not headings[0]:
        headings[0] = "name"
    if unnamed and len(headings) > len(labels):
        headings[-len(labels) :] = [str(at + 1) for at in range(len(labels))]
    return table.interpret(Grid.of([Row(0, headings), *body], source), usual_rows="jobs")
