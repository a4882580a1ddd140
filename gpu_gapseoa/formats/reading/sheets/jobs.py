"""From a sheet's table to one with a row for each job that is to be planned."""

from dataclasses import replace

import numpy as np

from ....problem.fields import NOUNS
from ..cells.cell import Kind, counts_up, is_blank, is_number, quoted, roughly
from ..cells.sheet import RECORDS
from ..draft import known_rows
from ..headings import KEYS, kind_of_labels, meaning_of, number_in, words
from ..request import Source
from ..tables.numbers import not_a
from ..tables.table import Column, Table
from ..vocabulary import IGNORED, STATUSES, TIMES
from . import matrices, operations

_YES, _NO = {"x", "y", "yes", "true", "1", "ja", "✓", "✔"}, {"n", "no", "false", "0", "nein"}
_DONE, _OPEN = (set(STATUSES[kind].split()) for kind in ("done", "open"))


def by_job(table: Table, source: Source) -> Table:
    """It may have a row for each operation or for each machine, or be pairs of machine and time."""
    table = shown(table.with_roles_given(source, by_number=True), source)
    if not table.height or not any(column.has_values for column in table.columns):
        cells = [cell for column in table.columns[1:] for cell in column.cells if cell != ""]
        example = f" {quoted(cells[0])} is not a number." if cells else ""
        raise source.error(
            f"there are no processing times in it.{example}"
            if table.sheet.rows
            else "it is empty.",
            table.sheet.place,
        )
    if found := operations.by_job(table, source):
        return found
    if matrices.are_pairs(table, source):
        return matrices.from_pairs(table, source)
    rows = source.rows or _rows_by_names(table)
    is_assumed = rows is None and _is_customary(table)
    if (rows or ("jobs" if is_assumed else _rows_by_shape(table, source))) == "machines":
        table = _turned(table, source).with_roles_given(source)
    if not table.columns:
        raise source.error("no column holds processing times.")
    return _without_other_rows(replace(table, assumed_rows="jobs" if is_assumed else None), source)


def label_of(table: Table) -> Column | None:
    """The column that names the rows. A name that tells them apart beats a number."""
    keys = [
        one
        for one in table.having(*KEYS)
        if one.role != "lot" or one is table.columns[0] or one.kind is Kind.TEXT
    ]
    if keys:
        return min(
            keys,
            key=lambda one: (
                not one.is_told,
                bool(one.meaning.others) and one.kind is Kind.NUMBER,
                one.role == "index" and one.kind is Kind.NUMBER,
                len(set(one.cells)) < table.height,
                one.role in ("product", "machine"),
                one.kind is Kind.NUMBER,
            ),
        )
    for first in table.columns[:1]:
        is_text = (
            first.kind is Kind.TEXT
            and not first.is_spoiled
            and number_in(first.heading, "machines") is None
        )
        if not first.is_told and (is_text or (table.has_header and not first.heading)):
            return first
    return None


def shown(table: Table, source: Source) -> Table:
    """Without the rows that the user ignores, and the hidden ones if that is the answer."""
    numbers, sheet = table.columns[0].rows if table.columns else [], table.sheet
    hidden = sheet.hidden_rows.intersection(numbers)
    if hidden and source.hidden is None:
        problem = f"{len(hidden)} row(s) are hidden or filtered out, from row {min(hidden)} on. Give --hidden use or --hidden skip."
        raise source.error(problem, sheet.place, [{"hidden": "use"}, {"hidden": "skip"}])
    gone = set(hidden if source.hidden == "skip" else ())
    if gone:
        source.leave_out(f"{len(gone)} hidden row(s) of {sheet.place}", "--hidden skip says so")
    gone |= {
        n for n in numbers if source.ignore and source.role_given(row_name(table, n)) == IGNORED
    }
    return table.taken([at for at, number in enumerate(numbers) if number not in gone])


def row_name(table: Table, number: int) -> str:
    """What an option calls a row."""
    return f"{table.sheet.title}!" * (table.sheet.title == table.sheet.name != "") + f"row {number}"


def still_open(table: Table, source: Source, plain_words: bool = False) -> Table:
    """Without the rows that are done or cancelled. With `plain_words`, no status is asked about."""
    gone: set[int] = set()
    for column in table.having("status", "done"):
        if column.meaning.sure or column.is_told:
            is_over = {
                text: _is_over(text, column, source, plain_words)
                for text in dict.fromkeys(column.texts)
            }
            gone.update(at for at, text in enumerate(column.texts) if is_over[text])
            source.roles[column.place] = "status"
    if gone:
        rows = ", ".join(str(table.columns[0].rows[at]) for at in sorted(gone)[:8]) + ", …" * (
            len(gone) > 8
        )
        source.leave_out(
            ", ".join(filter(None, [table.sheet.place, f"row{'s' * (len(gone) > 1)} {rows}"])),
            "done or cancelled",
        )
    used = [one for one in table.having("status", "done") if one.meaning.sure or one.is_told]
    table = replace(table, columns=[one for one in table.columns if one not in used])
    return table.taken([at for at in range(table.height) if at not in gone])


def says_done(column: Column) -> bool:
    """Whether some of its cells read like the status of a job that is over."""
    return any(text.casefold() in _DONE for text in set(column.texts))


def _is_over(text: str, column: Column, source: Source, plain_words: bool) -> bool:
    folded, first = text.casefold(), (*words(text), "")[0]
    if is_blank(text) or (column.role == "done" and folded in _NO):
        return False
    if first in _DONE or folded in {word.casefold() for word in source.done or ()}:
        return True
    if column.role == "done" and (folded in _YES or column.kind is Kind.DATE):
        return True
    if first in _OPEN or source.done or plain_words:
        return False
    raise column.error(
        source,
        column.cells[column.texts.index(text)],
        f"nothing tells whether a row with the status {quoted(text)} is to be planned. "
        "--done lists the statuses that are not; with --done done, it is.",
        [{"done": (text,)}, {"done": ("done",)}],
    )


def _rows_by_names(table: Table) -> str | None:
    label = label_of(table)
    headings = [one.heading for one in table.having(TIMES) if one is not label]
    across, down = kind_of_labels(headings), label and kind_of_labels(label.texts)
    if across and across != down:
        return "jobs" if across == "machines" else "machines"
    if down and not across:
        return down
    # In a corner such as `machine / job`, the first word is for the rows.
    for role in (meaning_of(word).role for word in words(label.heading if label else "")):
        if role in ("job", "lot", "product", "machine", "parallel"):
            return "machines" if role in ("machine", "parallel") else "jobs"
    if any(one.meaning.is_work or one.role in NOUNS for one in table.columns if one is not label):
        return "jobs"
    return None


def _is_customary(table: Table) -> bool:
    """A header means that rows are jobs, unless the table has labels too and is wider than tall."""
    is_tall = label_of(table) is None or table.height >= len(table.columns) - 1
    return table.sheet.separator == RECORDS or (table.has_header and is_tall)


def _rows_by_shape(table: Table, source: Source) -> str:
    label = label_of(table)
    columns = [one.cells for one in table.having(TIMES) if one is not label and one.has_values]
    if table.height > len(columns) or table.height == 1 == len(columns):
        return "jobs"
    if rows := known_rows(np.array([list(map(roughly, cells)) for cells in columns]).T):
        return rows
    for column in table.columns if source.zeros != "skip" else ():
        if "" in column.cells:
            raise not_a("time", "", column, source)
    raise source.undecided_rows(table.height, len(columns))


def _turned(table: Table, source: Source) -> Table:
    label, first = label_of(table), table.columns[0]
    if label is None and counts_up(first.cells) and table.height >= 3 and not first.heading:
        raise source.error(
            "this may number the machines. Delete it, or head it `machine`.", first.place
        )
    spare = [
        one
        for one in table.columns
        if one is not label
        and (one.role in ("name", "index", "step") or one.kind is not Kind.NUMBER)
    ]
    for column in spare:
        source.leave_out(column.place, "it is not a job")
    if len(table.columns) == len(spare) + bool(label):
        raise source.error("no column holds processing times.")
    return replace(table, columns=[one for one in table.columns if one not in spare]).turned(label)


def _without_other_rows(table: Table, source: Source) -> Table:
    """Such as totals, and a row that counts the machines or has their setups."""
    label, kept = label_of(table), []
    names, firsts = label.texts if label else [""] * table.height, table.columns[0].texts
    for at, (name, first) in enumerate(zip(names, firsts, strict=True)):
        place = f"{'column' if table.columns[0].is_turned else 'row'} {table.columns[0].rows[at]}"
        meaning = meaning_of(name or first * (not is_number(first)))
        role = (source.named and source.role_given(name)) or (
            meaning.role if meaning.sure and not meaning.others else "job"
        )
        if role == IGNORED or (
            at and "total" in (role, meaning_of(first).role) and (meaning.sure or not name)
        ):
            source.leave_out(place, "--ignore names it" if role == IGNORED else "it is a total")
        elif role in ("parallel", "setups"):
            for column in table.columns:
                own = replace(
                    column,
                    cells=column.cells[at : at + 1] * table.height,
                    rows=[column.rows[at]] * table.height,
                    extras={},
                )
                column.extras[role] = replace(own, meaning=meaning) if meaning.unit else own
            source.roles[place] = {"parallel": "counts of machines"}.get(role, role)
        elif role in (*NOUNS, "unsupported", "down", "machine") and label and not label.is_told:
            options = [{"ignore": (name,)}, {"role": (f"{name}=job",)}]
            raise source.error(
                f"{quoted(name)} may be a job, or say something of the machines.", place, options
            )
        else:
            kept.append(at)
    table, name = table.taken(kept), names[kept[-1]] if kept else ""
    times = [
        list(map(roughly, one.cells)) for one in table.having(TIMES)[:9] if one.kind is Kind.NUMBER
    ]
    if (
        len(kept) > 3
        and not is_number(name)
        and number_in(name, "jobs") is None
        and ends_in_sums(np.array(times))
    ):
        source.leave_out(f"row {table.columns[0].rows[-1]}", "it is the sum of the others")
        return table.taken(range(table.height - 1))
    return table


def ends_in_sums(matrix: np.ndarray) -> bool:
    """Whether the last column adds the others up, in too many rows for that to be chance."""
    enough = matrix.size >= 12 and matrix.shape[1] >= 3 and np.count_nonzero(matrix[:, -1]) >= 2
    return bool(enough) and np.allclose(matrix[:, :-1].sum(axis=1), matrix[:, -1], 1e-9, 0)
