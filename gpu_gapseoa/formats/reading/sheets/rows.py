"""The rows of a table that are no jobs to plan: hidden ones, finished ones, totals and the like."""

from dataclasses import replace

import numpy as np

from ....problem.fields import NOUNS
from ..cells.cell import Kind, is_blank, is_number, quoted
from ..headings import Meaning, meaning_of, number_in, words
from ..request import BETWEEN, Source
from ..tables.table import Column, Table
from ..vocabulary import IGNORED, NO, STATUSES, TIMES, WAITS, YES

EITHER_HIDDEN = {"hidden": "use"}, {"hidden": "skip"}
DONE, BEGUN, OPEN = (set(STATUSES[kind].split()) for kind in ("done", "begun", "open"))


def shown(table: Table, source: Source) -> Table:
    """Without the rows that the user ignores, and the hidden ones if that is the answer."""
    sheet = table.sheet
    hidden = sheet.hidden_rows.intersection(table.rows)
    if hidden and source.hidden is None:
        problem = f"{len(hidden)} row(s) are hidden or filtered out, from row {min(hidden)} on."
        raise source.error(f"{problem} Give --hidden use or skip.", sheet.place, EITHER_HIDDEN)
    gone = set(hidden if source.hidden == "skip" else ())
    if gone:
        source.leave_out(sheet.at(f"{len(gone)} hidden row(s)"), "--hidden skip says so")
    for number in table.rows if source.ignore else ():
        gone |= {number} if source.role_given(sheet.row_name(number)) == IGNORED else set()
    return table.taken([at for at, number in enumerate(table.rows) if number not in gone])


def still_open(table: Table, source: Source, asking: bool = True) -> Table:
    """Without the rows that are done or cancelled, and without the columns that say so."""
    used = [
        one for one in table.having("status", "done", "progress") if one.meaning.sure or one.is_told
    ]
    gone: set[int] = set()
    for column in used:
        are_over = {text: _is_over(text, column, source) for text in dict.fromkeys(column.texts)}
        for text in (text for text, is_over in are_over.items() if is_over is None and asking):
            problem = (
                f"nothing tells whether a row with {quoted(text)} here is to be planned. "
                "--done lists the statuses that are not; with --done done, it is."
            )
            options = [{"done": (text,)}, {"done": ("done",)}]
            raise source.error(problem, column.place_of(column.texts.index(text)), options)
        gone.update(at for at, text in enumerate(column.texts) if are_over[text])
        source.roles[column.place] = "status"
    if gone:
        rows = ", ".join([str(table.rows[at]) for at in sorted(gone)[:8]] + ["…"] * (len(gone) > 8))
        source.leave_out(table.sheet.at(f"row{'s' * (len(gone) > 1)} {rows}"), "done or cancelled")
    return table.without(used).taken([at for at in range(table.height) if at not in gone])


def says_done(column: Column) -> bool:
    """Whether some of its cells read like the status of a job that is over."""
    return any(text.casefold() in DONE for text in set(column.texts))


def _is_over(text: str, column: Column, source: Source) -> bool | None:
    folded, first = text.casefold(), (*words(text), "")[0]
    if is_blank(text) or (column.role == "done" and folded in NO):
        return False
    if first in DONE or folded in {word.casefold() for word in source.done or ()}:
        return True
    if column.role == "done" and (folded in YES or column.kind is Kind.DATE):
        return True
    return False if first in OPEN | BEGUN or source.done else None


def only_jobs(table: Table, source: Source) -> Table:
    """A row may be a total, count the machines, or have their setups."""
    label, first, kept = table.label, table.columns[0], []
    names = label.texts if label else [""] * table.height
    for at, name in enumerate(names):
        place = f"{'column' if first.is_turned else 'row'} {table.rows[at]}"
        meaning = meaning_of(name or first.texts[at] * (first.kinds[Kind.TEXT] > 0))
        is_exact = meaning.sure and not meaning.others
        is_a_wait = meaning.others and {*meaning.others} <= WAITS
        by_its_name = "unsupported" if is_a_wait else meaning.role if is_exact else "job"
        role = source.role_given(name) or by_its_name
        if role == IGNORED or (role == "total" and at):
            source.leave_out(place, "--ignore names it" if role == IGNORED else "it is a total")
        elif role in ("parallel", "setups", *BETWEEN) or _names_stages(name):
            if role in BETWEEN and role in first.extras:
                raise source.error("it is the second row of this kind. Put both into one.", place)
            _give_to_the_machines(table, at, role, meaning)
            source.roles[place] = {"parallel": "counts of machines", "machine": "stages"}.get(
                role, role
            )
        elif role in (*NOUNS, "unsupported", "down", "machine") and label and not label.is_told:
            problem = f"{quoted(name)} may be a job, or say something of the machines."
            if role in ("unsupported", "places"):
                problem += " Call such a row `Min wait after`, `Max wait after` or `Buffer after`."
            raise source.error(
                problem, place, [{"ignore": (name,)}, source.option_for(name, "job")]
            )
        else:
            kept.append(at)
    table, last = table.taken(kept), names[kept[-1]] if kept else ""
    times = np.array([one.sample for one in table.having(TIMES)[:9] if one.kind is Kind.NUMBER])
    is_a_job = is_number(last) or number_in(last, "jobs") is not None or len(kept) <= 3
    if not is_a_job and times.shape[-1] == len(kept) and ends_in_sums(times):
        source.leave_out(f"row {table.rows[-1]}", "it is the sum of the others")
        return table.taken(range(table.height - 1))
    return table


def _names_stages(label: str) -> bool:
    return words(label) in (("stage",), ("stages",))


def _give_to_the_machines(table: Table, at: int, role: str, meaning: Meaning) -> None:
    for column in table.columns:
        own = replace(column, extras={}).taken([at] * table.height)
        column.extras[role] = replace(
            own, meaning=meaning._replace(unit=meaning.unit or own.meaning.unit)
        )


def ends_in_sums(matrix: np.ndarray, cells: int = 12) -> bool:
    """Whether the last column adds the others up, in too many `cells` for that to be chance."""
    enough = matrix.size >= cells and matrix.shape[1] >= 3 and np.count_nonzero(matrix[:, -1]) >= 2
    return bool(enough) and np.allclose(matrix[:, :-1].sum(axis=1), matrix[:, -1], 1e-9, 0)
