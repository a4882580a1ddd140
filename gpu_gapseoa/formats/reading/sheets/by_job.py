"""Due dates, release dates, weights, and any other field that has a number for each job."""

from datetime import date

import numpy as np

from ....dynamic import Unchecked
from ....problem.fields import FIELDS, NOUNS, Shape
from ....problem.quantities import plural
from ..cells.cell import Kind, is_blank, quoted, text_of
from ..draft import Draft
from ..request import Refusal, Source
from ..tables import dates
from ..tables.numbers import amounts, not_a, numbers
from ..tables.table import Column, Table
from ..vocabulary import NO, PRIORITIES, YES


def take(table: Table, draft: Draft, source: Source) -> None:
    """From the columns that have these roles. A column that the user names wins."""
    for name in (name for name in NOUNS if name != "quantities"):
        told = [one for one in table.columns if one.role == name and one.is_told]
        for column in set(table.having(name)) - set(told) if told else ():
            source.leave_out(column.place, f"--{name} names another")
        columns = told or table.having(name) or table.having("priority") * (name == "weights")
        columns = list({tuple(one.texts): one for one in columns}.values())  # Some come twice.
        try:
            draft.details |= {name: _values(name, columns, draft, source)} if columns else {}
        except Refusal as refusal:
            refusal.options = refusal.options or [{"ignore": (columns[0].name,)}]
            put_off(name, refusal, source)


def put_off(name: str, refusal: Refusal, source: Source) -> None:
    """A fault in due dates or weights that nobody asked for stops only a run that needs them."""
    if name not in ("due", "weights") or getattr(source, name) is not None:
        raise refusal
    source.unusable[name] = str(refusal)
    source.note(f"left out the {NOUNS[name]}s: {source.cause_of(refusal)}")


def _values(name: str, columns: list[Column], draft: Draft, source: Source) -> Unchecked:
    field, (column, *others) = FIELDS[name], sorted(columns, key=dates.are_clocks)
    has_clock = len(others) == 1 and column.kind is Kind.DATE and dates.are_clocks(others[0])
    if others and not has_clock:
        both = f"{column.place} and {others[0].place}"
        problem = f"{both} may both hold the {plural(field.noun)}; name one with --{name}."
        raise source.error(problem, options=[{name: one.name} for one in columns])
    source.roles |= {one.place: field.noun for one in columns}
    if name == "weights" and (column.role == "priority" or column.kind is Kind.TEXT):
        return _priorities(column, source)
    if name == "pinned":
        for cell in (
            c for c in column.cells if not is_blank(c) and text_of(c).casefold() not in YES | NO
        ):
            raise not_a("mark such as x or yes", cell, column, source)
        return [text.casefold() in YES for text in column.texts]
    if field.is_optional:
        return numbers(column, source, field.noun, 0)
    if field.shape is Shape.BY_JOB:
        for at in (at for at, cell in enumerate(column.cells) if is_blank(cell)):
            problem = f"job {quoted(draft.job(at))} has no {field.noun}."
            raise source.error(problem, column.place_of(at))
        return (amounts if field.is_time else numbers)(column, source, field.noun)
    moments = dates.moments(column, source, field.noun, field.is_deadline)
    for at, day in enumerate(moments):
        if day is None:
            moments[at] = np.inf if field.is_deadline else 0
        elif has_clock and isinstance(day, date) and not is_blank(others[0].cells[at]):
            moments[at] = dates.at_clock(day, others[0].cells[at], others[0], source)
    return moments


def _priorities(column: Column, source: Source) -> list[int]:
    if column.kind is Kind.NUMBER:
        advice = f"If more is more urgent, give --weights {column.name}."
        raise source.error(f"priority 1 may be the highest or the lowest. {advice}", column.place)
    for cell in (cell for cell in column.cells if str(cell).casefold() not in PRIORITIES):
        raise not_a("priority such as high, medium or low", cell, column, source)
    return [PRIORITIES[text.casefold()] for text in column.texts]
