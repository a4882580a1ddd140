"""Further tables that say more of the jobs, of their products or of the machines."""

from collections.abc import Sequence
from dataclasses import replace

from ....problem.fields import NOUNS
from ..cells.cell import Kind, counts_up, quoted
from ..headings import machines_in, meaning_of, number_in
from ..request import Source
from ..tables.table import Column, Table
from ..vocabulary import TIMES
from .jobs import label_of


def positions(
    labels: Sequence[str], keys: Sequence[Column], jobs: int, where: Table, source: Source
) -> list[int]:
    """Where each job stands among the `labels`, by whichever of its `keys` they are."""
    found, names = _positions(labels, keys, jobs, where, source)
    if None in found:
        at, sheet = found.index(None), where.sheet
        name = quoted(keys[0].texts[at] if keys else at + 1)
        own = "" if not keys or names is keys[0].texts else f", with {quoted(names[at])},"
        raise source.error(
            f"job {name}{own} is not in this table. Add it there.",
            sheet.place,
            [{"ignore": (sheet.name,)}],
        )
    return [at for at in found if at is not None]


def _positions(
    labels: Sequence[str], keys: Sequence[Column], jobs: int, where: Table, source: Source
) -> tuple[list[int | None], list[str]]:
    places = {label.casefold(): at for at, label in enumerate(labels)}
    key = max(
        keys, key=lambda one: sum(text.casefold() in places for text in one.texts), default=None
    )
    names = key.texts if key else [str(job + 1) for job in range(jobs)]
    found = [places.get(name.casefold()) for name in names]
    for at, label in enumerate(labels):
        if places[label.casefold()] != at and places[label.casefold()] in found:
            raise source.error(f"{quoted(label)} stands twice in it.", where.sheet.place)
    digits, own = (
        ["".join(filter(str.isdigit, one)) or "x" for one in side] for side in (labels, names)
    )
    ranked = sorted(range(len(labels)), key=lambda at: digits[at].zfill(20))
    is_numbered = len(labels) == jobs and counts_up([digits[at] for at in ranked])
    if None in found and is_numbered and (counts_up(own) or set(found) == {None}):
        return [*ranked], names
    return found, names


def are_orders(table: Table, products: Table) -> bool:
    """Whether each row asks for one of the `products`, and so is a job."""
    label, own = label_of(products), label_of(table)
    if label is None or own is None or not (key := _key_for(label, table)):
        return False
    is_a_list = own is not key and own.role in ("job", "lot", "name")
    is_of_products = "product" in (label.role, meaning_of(products.sheet.title).role)
    has_demand = table.having("quantities") or meaning_of(table.sheet.title).role == "job"
    return (is_a_list and (is_of_products or key.role == "product")) or bool(
        is_of_products and has_demand and label.role != "job"
    )


def joined(jobs: Table, table: Table, source: Source) -> Table:
    """The `jobs` with the columns of a table by job or by product."""
    if are_orders(table, jobs) and (label := label_of(jobs)):
        key, own = _key_for(label, table), label_of(table)
        keys = [one for one in dict.fromkeys([own, key]) if one]
        products = jobs.taken(positions(label.texts, keys, table.height, jobs, source))
        own_label = [replace(one, role="job", is_told=True) for one in keys[:1]]
        columns = [
            replace(one, role="product") if one.role in ("job", "name") else one
            for one in products.columns
            if one.number != label.number
        ]
        rest = [one for one in table.columns if one is not own]
        return replace(
            jobs,
            columns=[*own_label, *columns, *rest],
            assumed_rows=None,
            layout="rows are orders of products",
        )
    label, main = label_of(table), label_of(jobs)
    keys = [
        *filter(None, [main]),
        *(
            one
            for one in jobs.columns
            if one is not main
            and (one.kind is Kind.TEXT or one.role in ("job", "name", "product", "family"))
        ),
    ]
    label = (main and _key_for(main, table)) or label
    columns = [one for one in table.columns if one is not label]
    if label is None:
        if table.height != jobs.height:
            lacking = (
                f": job {quoted(main.texts[table.height] if main else table.height + 1)} has none"
                * (table.height < jobs.height)
            )
            raise source.error(
                f"it has {table.height} rows for {jobs.height} jobs{lacking}.",
                table.sheet.place,
                [{"ignore": (table.sheet.name,)}],
            )
        return replace(jobs, columns=jobs.columns + columns)
    found, _ = _positions(label.texts, keys, jobs.height, table, source)
    # A list of late material need not name the other jobs, if each of its rows is a job's.
    is_partial = (
        not {one.role for one in columns} & ({*NOUNS, "setups"} - {"release"})
        and len({*found} - {None}) == table.height
    )
    rows = found if is_partial else positions(label.texts, keys, jobs.height, table, source)
    source.roles[label.place] = "job name"
    columns = [
        replace(one, role="remark") if one.role in ("job", "name", "index") else one
        for one in columns
    ]
    return replace(jobs, columns=jobs.columns + [one.taken(rows) for one in columns])


def by_machine(jobs: Table, table: Table, source: Source) -> None:
    """Gives the machines among the columns of `jobs` the counts and setups that a table has."""
    label, machines = (
        table.first("machine") or label_of(table),
        [one for one in jobs.having(TIMES, "time", "delivery") if one.has_values],
    )
    names = [one.heading or f"M{at + 1}" for at, one in enumerate(machines)]
    counts = table.first("parallel", "quantities") or next(
        (
            one
            for one in table.having("name")
            if one.kind is Kind.NUMBER
            and one.meaning.sure
            and one.heading.casefold() in ("number", "no", "no.")
        ),
        None,
    )
    extras = {"parallel": counts, "setups": table.first("setups")}
    if label is None and table.height != len(machines):
        raise source.error(
            f"it has {table.height} counts for {len(machines)} stages.", table.sheet.place
        )
    for row in range(table.height):
        name = label.texts[row] if label else ""
        own = machines_in(name, names) if label else [row]
        if len(own) != 1 or (
            label
            and number_in(name, "machines") is None
            and machines_in(names[own[0]], [name]) == []
        ):
            raise source.error(
                f"{quoted(name)} is no machine of the times.",
                table.sheet.place,
                [{"ignore": (table.sheet.name,)}],
            )
        machines[own[0]].extras |= {
            role: one.taken([row] * jobs.height) for role, one in extras.items() if one
        }
    table.check_rest([label, *extras.values(), *table.having("step")], source, "machines")


def _key_for(label: Column, table: Table) -> Column | None:
    """The column of a table that has the most of these labels, if any has one."""
    known = {text.casefold() for text in label.texts}
    hits = {
        one: sum(text.casefold() in known for text in one.texts)
        for one in table.columns
        if one.kind is Kind.TEXT or one.role in ("job", "lot", "name", "product")
    }
    return max(hits, key=hits.__getitem__) if any(hits.values()) else None
