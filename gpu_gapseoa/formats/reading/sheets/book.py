"""Puts a shop together from its table of times and the sheets beside it."""

import re
from dataclasses import replace

from ....problem.fields import NOUNS
from .. import neighbours
from ..cells.cell import is_number, quoted, text_of
from ..cells.sheet import Row, Sheet
from ..draft import Draft
from ..headings import Meaning, machines_in, meaning_of, words
from ..request import Source
from ..tables.header import table_in
from ..tables.parts import parts_of
from ..tables.table import Table
from ..vocabulary import IGNORED, TIMES, UNITS
from . import calendar, downtime, jobs, joins, matrices, progress, settings, setups, times
from .roles import BY_TITLE, DETAILS, MACHINES, REMARK, checked_role, role_of
from .rows import shown, still_open

Roles = dict[Sheet, str]


def main_part(sheet: Sheet, source: Source) -> tuple[Table, list[Sheet]]:
    """The table of times on a sheet, and the sheet's other tables."""
    parts = parts_of(sheet)
    main = next((one for one in parts if parts[1:] and role_of(one, source) == TIMES), parts[0])
    return table_in(main, source, is_main=True), [part for part in parts if part is not main]


def read(table: Table, sheets: list[Sheet], source: Source, is_by_job: bool = False) -> Draft:
    """The shop with this table of times. Each of the other `sheets` is used or changes no plan."""
    source.roles |= {table.sheet.place: "the times"} if table.sheet.place else {}
    roles = {sheet: checked_role(sheet, table, source) for sheet in sheets}
    for sheet in (sheet for sheet, role in roles.items() if role == "settings"):
        settings.take(settings.pairs_in(sheet), sheet, source)
    _take_loose_rows(table, source)
    calendar.take_shifts(_tables("shifts", roles, source), source)
    settings.fill_in(source, "start", "unit", "hours", "day_hours")
    table = table if table.is_bare or is_by_job else jobs.by_job(table, source)
    for own in _tables(MACHINES, roles, source):
        joins.by_machine(table, own, source)
    details = _tables(DETAILS, roles, source)
    if orders := next((one for one in details if joins.are_orders(one, table)), None):
        table = joins.ordered(table, still_open(orders, source), source)
    for own in (one for one in details if one is not orders):
        table = joins.joined(still_open(table, source), own, source)
    draft = times.draft_of(still_open(table, source), source)
    add_to(draft, roles, source)
    for own in _tables("holidays", roles, source):  # Last, since the other dates may settle theirs.
        calendar.take_holidays(own, source)
    return draft


def add_to(draft: Draft, roles: Roles, source: Source) -> None:
    """The setups, the downtime and the progress among some sheets."""
    setups.take(_tables("setups", roles, source), draft, source)
    for table in _tables("down", roles, source):
        if (table := still_open(table, source, asking=False)).height:
            downtime.take(table, draft, source)
    for table in _tables("progress", roles, source):
        progress.take(table, draft, source)


def _tables(role: str, roles: Roles, source: Source) -> list[Table]:
    tables = []
    for sheet in (sheet for sheet, own in roles.items() if own == role):
        _take_loose_rows(table := _table(sheet, role, source), source)
        table = jobs.with_row_units(shown(table.with_roles_given(source), source), source)
        # The title may say what its only column of values is.
        field = (told := source.role_given(sheet.name)) or meaning_of(sheet.title).role
        plain = table.without([table.label]).having(TIMES, "date", "time", "unlikely")
        plain = [one for one in plain if one.has_values]
        if field in (*NOUNS, "parallel") and plain and not table.having(field):
            plain[-1].role, plain[-1].is_told = field, told is not None
            if plain[1:] and not table.has_header:
                plain[0].role = "job"
        tables += [table] * any(column.cells for column in table.columns)
    return tables


def _table(sheet: Sheet, role: str, source: Source) -> Table:
    """A bare list of numbers may run across its lines."""
    is_paired = len(sheet.rows) > 1 and len(sheet.rows[0].filled) == 2
    if role in (DETAILS, MACHINES) and not is_paired:
        cells = [Row(row.number, [cell]) for row in sheet.rows for cell in row.filled]
        if all(row.has_values for row in cells):
            return matrices.table_of(replace(sheet, rows=cells))
    return table_in(sheet, source)


def _take_loose_rows(table: Table, source: Source) -> None:
    """Titles and footers may give settings or a unit. They must not hold more of the shop."""
    sheet, timed = table.sheet, table.having(TIMES, "time")
    settings.take(list(filter(settings.is_basic, table.loose)), sheet, source)
    for row in (row for row in table.loose if not settings.is_basic(row)):
        text, name = " ".join(map(text_of, row.filled)), sheet.row_name(row.number)
        place = sheet.at(f"row {row.number} ({quoted(text)})")
        role, count = meaning_of(text_of(row.filled[0])).role, sum(map(is_number, row.filled))
        if {"factories", "plants"} & {*words(text)}:
            is_sure = role == "line" and len(row.filled) == 2
            neighbours.take_factories(row.filled[-1], source, place, is_sure)
            if is_sure and source.factories:
                continue
        units = _units_said(text)
        may_matter = (
            (count > 3 and role not in (REMARK, "total"))
            or (role in (*BY_TITLE[:3], "unsupported") and row.has_values)
            or (units and (units[1:] or machines_in(text, [one.heading for one in timed])))
        )
        if may_matter and source.layout != "matrix" and source.role_given(name) != IGNORED:
            problem = "this stands outside the table, and may change the plan."
            raise source.error(problem, place, [{"ignore": (name,)}])
        for column in timed if units and not may_matter else ():
            own = column.meaning
            column.meaning = own._replace(
                unit=own.unit or units[0].unit, per=own.per or units[0].per
            )
        if count:
            source.leave_out(place, "it stands outside the table")


def _units_said(text: str) -> list[Meaning]:
    """Those of a line such as `All times in minutes` or `Minutes per piece`."""
    if (whole := meaning_of(text)).role == "time":
        return [whole] * bool(whole.unit or whole.per)
    if not re.search(r"(?i)\b(?:times?|durations?|values|setups)\b", text):
        return []
    said = re.findall(rf"(?i)\b(?:in|are) ((?:{'|'.join(UNITS)})\b(?: per \w+|/\w+)?)", text)
    return list(dict.fromkeys(meaning_of(f"({one})") for one in said))
