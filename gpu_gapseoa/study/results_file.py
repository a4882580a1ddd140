"""`add_results`: another solver's results, from a CSV file into a sweep's store."""

import csv
import io
import logging
import math
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError, nearest
from ..inputs import read_bytes
from ..problem import catalog
from ..problem.checks import MAX_SEED, whole
from ..problem.instance import Instance
from ..problem.objectives import Objective, are_ours
from ..problem.order import checked_order
from ..problem.schedule import Schedule
from ..search.dominance import undominated
from ..solving.text import decode
from .design import RESULTS_FILE, Variant, is_reserved
from .rows import RunRow, foreign_row, front_column
from .store import Store, open_store

log = logging.getLogger(__name__)

# Where a file has several headings for one thing, the first of these counts.
HEADINGS = {
    "instance": ("instance", "instancename", "problem", "shop", "name"),
    "algorithm": ("algorithm", "solver", "method"),
    "variant": ("variant",),
    "objective": ("objective",),
    "seed": ("seed", "run", "replicate", "replication"),
    "order": ("order", "permutation", "sequence", "solution"),
    "seconds": ("seconds", "times", "time", "runtime"),
}
# As R, pandas and spreadsheets write an empty cell.
# The columns of the objectives' values.
VALUES = "value", "value2", "value3"
MISSING = "na", "n/a", "#n/a", "nan", "none", "null", "-"
GROUPED_BY_POINTS = r"[1-9][0-9]{0,2}\.[0-9]{3}"


class Added(NamedTuple):
    """Numbers of rows: with an order, without one, and of other instances or stored already."""

    checked: int
    unchecked: int
    skipped: int


def add_results(
    folder: str | os.PathLike[str], file: str | os.PathLike[str], *, algorithm: str | None = None
) -> Added:
    """Adds another solver's results to a sweep: every row, or none.

    Args:
        folder: The sweep's `out`.
        file: A table with `instance`, and `value` or `order`. It may have `algorithm`, `seed` and
            `seconds`. For a sweep of fronts, it has a row for each point.
        algorithm: The name for rows that have none; by default the file's.

    Returns:
        The numbers of rows: `checked`, `unchecked` and `skipped`.
    """
    path = Path(file)
    with open_store(folder, writing=True) as store:
        if not store.has_runs():
            raise InputError(f"The sweep in {folder} has no finished run yet.")
        objective, shops = store.objective(), {shop.name: shop for shop in store.instances()}
        found: dict[tuple[str, str], dict[int, RunRow]] = defaultdict(dict)
        strangers: Counter[str] = Counter()
        for line, cells in _records(path, objective):
            shop = shops.get(cells["instance"]) or shops.get(catalog.canonical(cells["instance"]))
            if shop is None:
                strangers[cells["instance"]] += 1
                continue
            name = algorithm or cells.get("algorithm") or path.stem
            name = f"{name} {cells.get('variant', '')}".strip()
            runs = found[shop.name, f"{path.stem}: {name}" if is_reserved(name) else name]
            try:
                seed = _seed(cells.get("seed") or str(1 + len(runs) * (not objective.is_several)))
                if seed in runs and not objective.is_several:
                    raise InputError(f"{name} has seed {seed} twice on {shop.name}.")
                row = _checked_row(shop, objective, cells)
                runs[seed] = _joined(runs[seed], row) if seed in runs else row
            except InputError as error:
                raise InputError(f"{path}, line {line}: {error}") from None
        if not found:
            hint = nearest(next(iter(strangers), ""), shops)
            raise InputError(f"No row of {path} names an instance of the sweep in {folder}.{hint}")
        if strangers:
            log.warning("Left out, as the sweep lacks them: %s.", ", ".join([*strangers][:20]))
        return _add(store, shops, found, path, strangers.total())


def _add(
    store: Store,
    shops: dict[str, Instance],
    found: dict[tuple[str, str], dict[int, RunRow]],
    path: Path,
    skipped: int,
) -> Added:
    settings, names = store.settings(), dict.fromkeys(name for _, name in found)
    for name in names:
        if RESULTS_FILE not in settings.get(name, {RESULTS_FILE: ""}):
            raise InputError(f"The sweep has run {name} itself; give these another --algorithm.")
    for (instance, name), runs in found.items():
        for stored in store.runs(instance, name, ""):
            if row := runs.pop(stored["seed"], None):
                skipped += 1
                if any(
                    row.get(name, []) != stored[name] for name in ("value", "job_order", "front")
                ):
                    raise InputError(
                        f"The store has another result of {name} on {instance} with seed "
                        f"{stored['seed']}. Give these other seeds, or another --algorithm."
                    )
    new = {name: settings.get(name, {RESULTS_FILE: path.name}) for name in names}
    store.enrol([], [Variant(name) for name in names], new)
    for (instance, name), runs in found.items():
        store.record(shops[instance], Variant(name), runs)
    orders = [row["job_order"] for runs in found.values() for row in runs.values()]
    return Added(len(orders) - orders.count(None), orders.count(None), skipped)


def _records(path: Path, objective: Objective) -> Iterator[tuple[int, dict[str, str]]]:
    text = decode(read_bytes(path), str(path), None)
    above = _lines_above_headings(lines := text.split("\n"))
    separator = max(",;\t|", key="".join(lines[above : above + 1]).count)
    body = io.StringIO("\n" * above + "\n".join(lines[above:]))
    reader = csv.reader(body, delimiter=separator, skipinitialspace=True)
    rows = ([cell.strip() for cell in row] for row in reader if "".join(row).strip())
    try:
        headings = next(rows, [])
        columns = _columns(headings, objective, path)
        for row in rows:
            if any(row[len(headings) :]):
                raise csv.Error("it has more cells than there are headings; quote any order")
            cells = {name: row[at] if at < len(row) else "" for name, at in columns.items()}
            for name in cells.keys() & {"seed", "order", "seconds"}:
                cells[name] = "" if cells[name].lower() in MISSING else cells[name]
            for name in {*VALUES, "seconds"} & cells.keys() if separator == ";" else ():
                if name != "seconds" and re.fullmatch(GROUPED_BY_POINTS, value := cells[name]):
                    raise csv.Error(f"the point in {value} may group digits; write it without one")
                cells[name] = cells[name].replace(",", ".")
            yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}.") from None


def _lines_above_headings(lines: list[str]) -> int:
    """A title, comments, or a spreadsheet's `sep=`."""
    for at, line in enumerate(lines[:20]):
        cells = list(map(_plain, re.split(r"[,;\t|]", line)))
        if sum(map(bool, cells)) > 1 and set(cells) & set(HEADINGS["instance"]):
            return at
    return 0


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def _columns(headings: list[str], objective: Objective, path: Path) -> dict[str, int]:
    plain = list(map(_plain, headings))
    if objective.is_several and "front" in plain:
        raise InputError(f"{path} has a front in each row. It needs a row for each point instead.")
    values, columns = {}, {}
    for key, part in zip(VALUES, objective.parts, strict=False):
        own = _plain(part.name)
        values[key] = key, own, f"total{own}", *["cmax"] * (own == "makespan")
    for name, spellings in (HEADINGS | values).items():
        if spelling := next((word for word in spellings if word in plain), None):
            if plain.count(spelling) > 1:
                raise InputError(f"{path} has the column {spelling} twice.")
            columns[name] = plain.index(spelling)
    if "instance" not in columns or not ("order" in columns or values.keys() <= columns.keys()):
        raise InputError(
            f"{path} needs a row for each run, under the headings instance, and {objective.name} "
            f"or order. Its first line has: {', '.join(headings[:12]) or 'nothing'}."
        )
    if unused := [
        heading for at, heading in enumerate(headings) if heading and at not in columns.values()
    ]:
        log.info("%s: left out the columns %s.", path, ", ".join(unused))
    return columns


def _checked_row(shop: Instance, objective: Objective, cells: dict[str, str]) -> RunRow:
    """With several objectives, it is of one point."""
    if are_ours(named := cells.get("objective")) and named != objective.name:
        raise InputError(f"this is a result for {named}, and the sweep is for {objective.name}.")
    claims = [_number("value", cells.get(key)) for key in VALUES[: len(objective.parts)]]
    seconds = _number("seconds", cells.get("seconds"))
    if cells.get("order"):
        schedule = Schedule(shop, _order(cells["order"], shop), objective)
        for part, claimed, value in zip(objective.parts, claims, schedule.values, strict=True):
            if claimed is not None and not math.isclose(claimed, value, rel_tol=1e-9):
                raise InputError(
                    f"on {shop.name} this order has {part.label} {value}, not {claimed}."
                )
        return foreign_row(shop, objective, schedule, seconds) | front_column([schedule])
    values = [_possible(shop, *pair) for pair in zip(objective.parts, claims, strict=True)]
    front = [{"values": values}] * objective.is_several
    return foreign_row(shop, objective, values[0], seconds) | {"front": front}


def _possible(shop: Instance, objective: Objective, claimed: float | None) -> float:
    if claimed is None:
        raise InputError("it has neither a value nor an order.")
    least, published = shop.ticks_for(objective).least_value, shop.published(objective)
    least = published.best_known if published and published.proven_optimal else least
    if claimed < least:
        raise InputError(f"no order of {shop.name} has {objective.label} {claimed}, below {least}.")
    return claimed


def _joined(run: RunRow, point: RunRow) -> RunRow:
    """A run's front with one point more. Its other columns are those of its first point."""
    if (run["job_order"] is None) != (point["job_order"] is None):
        raise InputError("the points of one run must all have an order, or none.")
    points = [*run["front"], *point["front"]]
    kept = undominated(np.array([one["values"] for one in points]))
    return (point if kept[0] == len(points) - 1 else run) | {"front": [points[at] for at in kept]}


def _order(text: str, shop: Instance) -> list[int]:
    """Names, or numbers from 0 or from 1: a whole order shows which."""
    words = re.findall(r"[^\s,;\[\]()]+", text)
    if sorted(words) != sorted(shop.job_names) and re.fullmatch(r"[-0-9\s,;\[\]()]+", text):
        numbers = [int(number) for number in re.findall("[0-9]{1,9}", text)]
        return checked_order(numbers, shop.jobs, int(0 not in numbers), "its order")
    numbered = {name: job for job, name in enumerate(shop.job_names)}
    return checked_order([numbered.get(word, word) for word in words], shop.jobs, what="its order")


def _seed(text: str) -> int:
    digits = re.fullmatch(r"([0-9]{1,19})(\.0*)?", text)
    return whole("the seed", int(digits[1]) if digits else text, 0, MAX_SEED)


def _number(name: str, text: str | None) -> float | None:
    if not text:
        return None
    if not re.fullmatch(r"[0-9]{1,18}(\.[0-9]*)?([eE][-+]?[0-9]{1,2})?|\.[0-9]+", text):
        raise InputError(f"the {name} is {text!r}, which is no plain number of 0 or more.")
    return int(number) if (number := float(text)).is_integer() and number < 2**53 else number
