"""Further tables that say more of the jobs, of their products or of the machines."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ....problem.fields import NOUNS
from ..cells.cell import counts_up, quoted
from ..headings import core_of, machines_in, meaning_of
from ..request import Source
from ..tables.table import Column, Table
from ..vocabulary import TIMES


def positions(
    labels: Sequence[str], keys: Sequence[Column], jobs: int, table: Table, source: Source
) -> list[int]:
    """Where each job stands among the `labels` of a table, by whichever of its `keys` they are."""
    found, key = _positions(labels, keys, jobs, table, source)
    if set(found) == {None}:
        raise table.error(source, f"none of its rows, such as {quoted(labels[0])}, is for a job.")
    if None in found:
        at = found.index(None)
        own = f", with {quoted(key.texts[at])}," if key and key is not keys[0] else ""
        job = quoted(keys[0].texts[at] if keys else at + 1)
        raise table.error(source, f"job {job}{own} is not in this table. Add it there.")
    return [at for at in found if at is not None]


def _positions(
    labels: Sequence[str], keys: Sequence[Column], jobs: int, table: Table, source: Source
) -> tuple[Sequence[int | None], Column | None]:
    places = {label.casefold(): at for at, label in enumerate(labels)}
    key = max(keys, key=lambda one: _hits(one, set(places)), default=None)
    names = key.texts if key else [str(job + 1) for job in range(jobs)]
    found = [places.get(name.casefold()) for name in names]
    for at, label in enumerate(labels):
        if places[label.casefold()] != at and places[label.casefold()] in found:
            raise source.error(f"{quoted(label)} stands twice in it.", table.sheet.place)
    # Jobs that are only numbered may be J1, J2, ... in one table and 0, 1, ... in another.
    digits, own = ([re.sub(r"\D", "", one) for one in side] for side in (labels, names))
    ranked = sorted(range(len(labels)), key=lambda at: digits[at].zfill(20))
    is_numbered = len(labels) == jobs and counts_up([digits[at] for at in ranked])
    is_by_number = None in found and is_numbered and (counts_up(own) or set(found) == {None})
    return ranked if is_by_number else found, key


def _hits(column: Column, known: set[str]) -> int:
    return sum(text.casefold() in known for text in column.texts)


def _key_for(label: Column | None, table: Table) -> Column | None:
    """The column of a table that has the most of these labels, if any has one."""
    known = {text.casefold() for text in label.texts} if label else set()
    best = max(table.keys, key=lambda one: _hits(one, known), default=None)
    return best if best and _hits(best, known) else None


def are_orders(table: Table, products: Table) -> bool:
    """Whether each row asks for one of the `products`, and so is a job."""
    label, own = products.label, table.label
    if not (label and own and (key := _key_for(label, table))):
        return False
    is_of_products = "product" in (label.role, meaning_of(products.sheet.title).role)
    if own is not key and own.role in ("job", "lot", "name"):
        return is_of_products or key.role == "product"
    has_demand = table.having("quantities") or meaning_of(table.sheet.title).role == "job"
    return bool(is_of_products and has_demand and label.role != "job")


def ordered(products: Table, orders: Table, source: Source) -> Table:
    """The `orders`, each with the columns of its product."""
    label, own = products.label, orders.label
    keys = [one for one in dict.fromkeys([own, _key_for(label, orders)]) if one]
    rows = positions(label.texts if label else (), keys, orders.height, products, source)
    columns = [replace(keys[0], role="job", is_told=True)]
    for column in products.without([label]).taken(rows).columns:
        columns.append(
            replace(column, role="product") if column.role in ("job", "name") else column
        )
    columns += orders.without([own]).columns
    return replace(
        products, columns=columns, assumed_rows=None, layout="rows are jobs, with their products"
    )


def joined(jobs: Table, table: Table, source: Source) -> Table:
    """The `jobs` with the columns of a table by job or by product."""
    label = _key_for(jobs.label, table) or table.label
    columns = table.without([label]).columns
    if label is None:
        if table.height != jobs.height:
            raise table.error(source, f"it has {table.height} rows for {jobs.height} jobs.")
        return replace(jobs, columns=jobs.columns + columns)
    rows, _ = _positions(label.texts, jobs.keys, jobs.height, table, source)
    # A list of late material need not name the other jobs, if each of its rows is a job's.
    is_needed = {one.role for one in columns} & ({*NOUNS, "setups"} - {"release"})
    if is_needed or len({*rows} - {None}) < table.height:
        rows = positions(label.texts, jobs.keys, jobs.height, table, source)
    source.roles[label.place] = "job name"
    for column in columns:
        column.role = "remark" if column.role in ("job", "name", "index") else column.role
    return replace(jobs, columns=jobs.columns + [one.taken(rows) for one in columns])


def by_machine(jobs: Table, table: Table, source: Source) -> None:
    """Gives the machines among the columns of `jobs` their counts, setups and steps."""
    label = table.first("machine") or table.label
    machines = [one for one in jobs.having(TIMES, "time", "delivery") if one.has_values]
    names = [one.heading or f"M{at + 1}" for at, one in enumerate(machines)]
    extras = {one.role: one for one in table.having("parallel", "quantities", "setups", "step")}
    extras = {"parallel" if role == "quantities" else role: one for role, one in extras.items()}
    if label is None and table.height != len(machines):
        raise table.error(source, f"it has {table.height} counts for {len(machines)} stages.")
    for row in range(table.height):
        name = label.texts[row] if label else names[row]
        own = machines_in(name, names)
        if len(own) != 1 or core_of(name) != core_of(names[own[0]]):
            raise table.error(source, f"{quoted(name)} is no machine of the times.")
        cells = {role: column.taken([row] * jobs.height) for role, column in extras.items()}
        machines[own[0]].extras |= cells
    table.check_rest([label, *extras.values()], source, "machines")
