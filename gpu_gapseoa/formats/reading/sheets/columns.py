"""Tells the machines from the other columns of a table of jobs, and finds their setups."""

import re

import numpy as np

from ....errors import nearest
from ....problem.fields import NOUNS
from ....problem.line import without_unit
from ..cells.cell import Kind, counts_up
from ..headings import BATCH, machines_in, meaning_of, number_in, words
from ..request import BETWEEN, Source
from ..tables.dates import are_clocks
from ..tables.header import SURELY_NUMBERING
from ..tables.table import Column, Table
from ..vocabulary import TIMES
from . import doubts
from .doubts import Doubt
from .rows import ends_in_sums

_REASONS = {Kind.BLANK: "it is empty", Kind.TEXT: "it holds text"}


def machines_of(table: Table, source: Source) -> list[Column]:
    """In route order. Every other column is then used, or changes no plan."""
    label = table.label
    rest = [column for column in table.columns if column is not label]
    for column in rest:
        _refine(column)
    machines = _chosen(table.columns, source) if source.machines else _plain(rest, source)
    others = [column for column in rest if column not in machines]
    _attach_setups(machines, [one for one in others if one.role == "setups" and one.has_values])
    for column in table.having(*BETWEEN):
        _attach_between(machines, column, source)
    rest = [column for column in rest if column.role not in BETWEEN]
    others = [column for column in others if column in rest]
    if not machines and table.having("from") and table.having("to"):
        problem = "it is a timetable, and has no column of processing times."
        raise source.error(problem, table.sheet.place)
    if label and not label.is_told and label.role == TIMES:
        doubts.check_names(label, source)
    if found := _doubts(rest, machines, source):
        raise doubts.question(
            found, [one for one in rest if one in machines or one in found], source
        )
    if not machines:
        seen = ", ".join(f"{one.heading!r} as {one.role}" for one in others[:6] if one.heading)
        problem = f"no column holds processing times.{f' It has {seen}.' * bool(seen)}"
        raise source.error(problem, table.sheet.place)
    for column in others:
        is_used = column.role in (*NOUNS, "priority", "setups") and column.kind is not Kind.BLANK
        if column.role in ("product", "family") or (column.role in NOUNS and not is_used):
            source.roles[column.place] = column.role
        elif not (is_used and (column.has_values or column.meaning.sure or column.is_told)):
            source.leave_out(column.place, _REASONS.get(column.kind, "it is not a machine"))
            column.role = "remark"
    return machines


def _doubts(columns: list[Column], machines: list[Column], source: Source) -> dict[Column, Doubt]:
    is_by_piece = any(one.meaning.per not in (None, BATCH) for one in machines)
    lacks_quantities = is_by_piece and not any(one.role == "quantities" for one in columns)
    found: dict[Column, Doubt] = {}
    for column in (one for one in columns if not one.is_told and one.kind is not Kind.BLANK):
        if column.role == "varying":
            doubt: Doubt | None = Doubt("differs between the operations of a job", ())
        elif column in machines:
            doubt = doubts.of_a_machine(column, machines, source)
        elif column.has_values:
            doubt = doubts.of_values(column, machines, source)
        else:
            doubt = doubts.of_text(column)
        may_count = doubt or column.role == "unlikely" or column.meaning.measure
        if (
            lacks_quantities
            and may_count
            and column.kind is Kind.NUMBER
            and not column.meaning.unit
        ):
            doubt = Doubt("may hold the quantities, which the times need", ("quantities", TIMES))
        found |= {column: doubt} if doubt else {}
    return found


def _refine(column: Column) -> None:
    """Some headings mean one thing over dates or text, and another over numbers."""
    if column.role == "delivery":
        says_date = meaning_of(words(column.heading)[-1]).role == "date"
        column.role = (
            "due" if says_date or column.kind is Kind.DATE or are_clocks(column) else TIMES
        )
    elif column.role == "lot":
        column.role = "quantities" if column.kind is Kind.NUMBER else "name"
    elif column.role == "pinned" and max(column.sample) > 1:
        column.role = "places"
    elif column.role == "time":
        column.role = TIMES
    elif column.role == "setups" and column.kind is Kind.TEXT and not column.is_spoiled:
        column.role = "family"


def _chosen(columns: list[Column], source: Source) -> list[Column]:
    """Those that --machines names: by heading, or else by the file's own column numbers."""
    found, by_number = [], {column.number: column for column in reversed(columns)}
    for word in map(str.casefold, source.machines or ()):
        named = [one for one in columns if one.heading.casefold() == word]
        named = named or [one for one in columns if without_unit(one.heading).casefold() == word]
        span = re.fullmatch(r"([0-9]{1,6})(?:-([0-9]{1,6}))?", word)
        numbers = range(int(span[1]), int(span[2] or span[1]) + 1) if span else range(0)
        if len(named) != 1 and not (numbers and all(number in by_number for number in numbers)):
            hint = nearest(word, [one.heading for one in columns])
            raise source.error(f"--machines names {word!r}, which is not one of its own.{hint}")
        found += named if len(named) == 1 else [by_number[number] for number in numbers]
    if len(set(found)) < len(found):
        raise source.error("--machines names one of them twice.")
    for column in found:
        column.role, column.is_told = TIMES, True
    return found


def _plain(columns: list[Column], source: Source) -> list[Column]:
    """A plain heading over numbers is a machine. Job numbers and totals show in their values."""
    machines = [one for one in columns if one.role == TIMES and (one.is_told or _has_times(one))]
    machines = [one for one in machines if not (one.is_hidden and source.hidden == "skip")]
    if machines[1:] and (first := machines[0]) is columns[0] and first.is_unknown:
        is_numbering = len(first.cells) >= SURELY_NUMBERING and counts_up(first.cells)
        first.role = "index" if is_numbering else TIMES
    if machines[2:] and machines[-1].is_unknown:
        is_a_total = ends_in_sums(np.array([one.sample for one in machines]).T)
        machines[-1].role = "total" if is_a_total else TIMES
    return [one for one in machines if one.role == TIMES]


def _has_times(column: Column) -> bool:
    """They may be spoiled, as `~12` and `12 # rush` are, and then get an error of their own."""
    if column.kind is not Kind.TEXT:
        return column.kind in (Kind.NUMBER, Kind.FAULT)
    is_headed = column.meaning.unit or number_in(column.heading, "machines") is not None
    has_remarks = all(re.match(r"[\d.]+(?:\)|\s+(?:[#(]|//))", text) for text in column.texts)
    return bool(is_headed) or has_remarks or column.has_values or column.is_spoiled


def _attach_setups(machines: list[Column], columns: list[Column]) -> None:
    """To the machine that each names, or else to all in their turn."""
    told = [column for column in columns if column.is_told]
    for column in set(columns) - set(told or columns):
        column.role = "remark"
    columns, everywhere = told or columns, list(range(len(machines)))
    named = [machines_in(column.heading, [one.heading for one in machines]) for column in columns]
    if not any(named) and len(columns) == len(machines):
        named = [[at] for at in everywhere]
    elif not any(named) and len(told) == 1:
        named = [everywhere]
    for column, own in zip(columns, named, strict=True):
        column.is_told = bool(own) and not any("setups" in machines[at].extras for at in own)
        for at in own if column.is_told else ():
            machines[at].extras["setups"] = column


def _attach_between(machines: list[Column], column: Column, source: Source) -> None:
    """To the machine that it names."""
    named = machines_in(column.heading, [one.heading for one in machines])
    if len(named) != 1 or column.role == "buffers" or column.role in machines[named[0]].extras:
        problem = (
            "a column of waits must name one machine, as `Max wait after Oven` does, and be its "
            "only one of that kind. Buffers go into a row."
        )
        raise source.error(problem, column.place, [{"ignore": (column.name,)}])
    machines[named[0]].extras[column.role] = column
