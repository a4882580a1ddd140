"""What was read, in a form that a person checks at a glance."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from ..dynamic import Json
from ..problem.fields import NOUNS
from ..problem.instance import Instance
from .reading.cells.cell import text_of
from .reading.decision import Reading
from .reading.draft import size_of
from .reading.request import BETWEEN, Source

MOST_SHOWN, MOST_COLUMNS, LONGEST_CELL = 8, 14, 24


def summary(reading: Reading, file: str) -> str:
    """The size, the route, the first job and the rules, in a few lines."""
    shop = reading.instance
    first = _some([f"{time:.15g}" for time in shop.times[0, : MOST_SHOWN + 1].tolist()], ", ")
    first += "".join(f"; {noun} {values[0]:.15g}" for noun, values in _by_job(shop).items())
    rules = [] if shop.constraint == "none" else [shop.constraint]
    if shop.setups is not None:
        rules.append("setups by job" if shop.setups.ndim == 2 else "setups by pair of jobs")
    rules += [f"machines {', '.join(map(str, shop.counts))}"] * shop.is_parallel
    rules += ["unlike machines"] * (shop.machine_times is not None)
    rules += [f"{shop.factories} factories"] if shop.factories else []
    for name in BETWEEN:
        if (values := getattr(shop, name)) is not None:
            own = (
                _some([f"{one:g}" for one in values.ravel()], ", ") if values.ndim < 2 else "by job"
            )
            rules.append(f"{name.replace('_', ' ')} {own}")
    rules += [f"downtime in {sum(map(len, shop.down.values()))} span(s)"] if shop.down else []
    rules += ["times for one piece"] * (shop.quantities is not None)
    rules += ["a time of 0 skips the machine"] * (shop.zeros == "skip")
    left_out = sum(note.startswith("left out") for note in reading.notes)
    lines = {
        "route": _some(shop.machine_names, " > "),
        "first job": f"{shop.job_names[0]}: {first}",
        "rules": "; ".join(rules),
        "calendar": _calendar(shop),
        "left out": f"see the {'note' if left_out == 1 else 'notes'} below"
        if left_out
        else "nothing",
    }
    details = "".join(
        f"\n  {name:<9}  {' '.join(text.split())}" for name, text in lines.items() if text
    )
    size = size_of(shop.times).replace(" x ", ", ")
    size = size.replace("machine", "stage") if shop.is_parallel else size
    return f"Read {file}: {size}; {reading.layout}.{details}"


def inspection(reading: Reading | None, source: Source) -> dict[str, Json]:
    """What was seen in a file. With no `reading`, up to where it was refused."""
    return {
        "file": source.name,
        "summary": reading and summary(reading, source.name),
        "cells": [[f"row {row.number}", *map(text_of, row.cells)] for row in source.first_rows],
        "understood": _first_jobs(reading.instance) if reading else [],
        "roles": source.roles,
        "notes": source.notes,
    }


def as_text(seen: dict[str, Json]) -> str:
    """An `inspection`, for the terminal."""
    parts = {
        "The first rows of the file": _aligned(seen["cells"]),
        "The first jobs, as they were understood": _aligned(seen["understood"]),
        "Roles": [f"{place}: {role}" for place, role in seen["roles"].items()],
        "Notes": seen["notes"],
    }
    blocks = ["\n  ".join([f"{title}:", *lines]) for title, lines in parts.items() if lines]
    return "\n\n".join([seen["summary"] or f"{seen['file']} cannot be read.", *blocks])


def _calendar(shop: Instance) -> str:
    if (calendar := shop.calendar) is None:
        return ""
    parts = [f"times in {calendar.unit} from {calendar.start:%a %Y-%m-%d %H:%M}"]
    parts += [calendar.hours or "round the clock"]
    return "; ".join(parts + [f"{len(calendar.holidays)} holiday(s)"] * bool(calendar.holidays))


def _by_job(shop: Instance) -> dict[str, np.ndarray]:
    found = {noun.removesuffix(" date"): getattr(shop, name) for name, noun in NOUNS.items()}
    return {noun: values for noun, values in found.items() if values is not None}


def _first_jobs(shop: Instance) -> list[list[str]]:
    names, times = list(shop.machine_names), shop.piece_times
    if (unlike := shop.arguments()["machine_times"]) is not None:
        names, times = [name for own in shop.names_by_stage for name in own], unlike
    columns = [*zip(names, times.T, strict=True), *_by_job(shop).items()]
    rows = [["job", *(name for name, _ in columns)]]
    for job, name in enumerate(shop.job_names[:MOST_SHOWN]):
        rows.append([name, *(f"{values[job]:.15g}" for _, values in columns)])
    return rows


def _aligned(rows: list[list[str]]) -> list[str]:
    cells = [
        [cell if len(cell) <= LONGEST_CELL else f"{cell[: LONGEST_CELL - 1]}…" for cell in row]
        for row in ([*row[:MOST_COLUMNS], *["…"] * (len(row) > MOST_COLUMNS)] for row in rows)
    ]
    widths = [max(map(len, column)) for column in zip_longest(*cells, fillvalue="")]
    return ["  ".join(map(str.ljust, row, widths)).replace("\n", " ").rstrip() for row in cells]


def _some(items: Sequence[str], between: str) -> str:
    return between.join([*items[:MOST_SHOWN], *["…"] * (len(items) > MOST_SHOWN)])
