"""Waits and buffers: rows such as `Max wait after`, or columns such as `Min wait after Oven`."""

import numpy as np

from ..cells.cell import is_blank, is_infinite, quoted
from ..draft import Draft
from ..request import BETWEEN, Source
from ..tables.numbers import amounts, numbers
from ..tables.table import Column


def take(stages: list[list[Column]], draft: Draft, source: Source) -> None:
    """`stages` has the machines of each. A blank is no limit."""
    for name in BETWEEN:
        blank = 0 if name == "min_wait" else np.inf
        values = np.full((len(draft.times), len(stages) - 1), blank, float)
        found = [
            (at, one.extras[name])
            for at, own in enumerate(stages)
            for one in own
            if name in one.extras
        ]
        for stage, column in found:
            if all(map(is_blank, column.cells)):
                continue
            if not 0 <= (link := stage - _is_before(column, source)) < len(stages) - 1:
                side = "before the first" if link < 0 else "after the last"
                raise source.error(f"nothing can wait {side} machine.", column.place_of(0))
            if name != "min_wait":
                column.cells = ["" if is_infinite(cell) else cell for cell in column.cells]
            read = numbers if name == "buffers" else amounts
            values[:, link] = read(column, source, "count" if name == "buffers" else "wait", blank)
            source.roles.setdefault(column.place, name.replace("_", " "))
        if (values != blank).any():
            draft.details[name] = values[0] if (values == values[0]).all() else values


def _is_before(column: Column, source: Source) -> bool:
    sides = {"before", "after"} & {*column.meaning.said}
    if len(sides) != 1:
        problem = (
            f"{quoted(' '.join(column.meaning.said))} must say `before` or `after` the machine."
        )
        raise source.error(problem, column.place_of(0))
    return "before" in sides
