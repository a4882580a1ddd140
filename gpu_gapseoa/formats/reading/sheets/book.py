"""Gives each sheet a role, or asks for one, and puts the shop together from them."""

import re
from dataclasses import replace

from ....problem.fields import NOUNS
from .. import neighbours
from ..cells.cell import Kind, is_number, quoted, roughly, text_of
from ..cells.sheet import Row, Sheet
from ..draft import Draft
from ..headings import meaning_of, words
from ..request import Options, Refusal, Source
from ..tables.dates import are_clocks
from ..tables.header import FIRST_ROWS, parts_of, table_in
from ..tables.table import Table
from ..vocabulary import IGNORED, TIMES, UNITS
from . import calendar, downtime, jobs, joins, matrices, setups, times

DETAILS, MACHINES, REMARK, UNKNOWN = "details of the jobs", "machines", "remark", "unknown"
_BY_TITLE = "setups", "down", "holidays", "shifts", "settings"
_OF_A_JOB = *NOUNS, "priority", "status", "done", "delivery", "family", "product", "setups"
_NAMES = {"down": "downtime", TIMES: "the times"}


def shops_among(sheets: list[Sheet], wanted: str | None, source: Source) -> list[Sheet]:
    """The sheets of times, or the only one that is called so."""
    picked = [one for one in sheets if one.title == wanted]
    if picked := picked or [one for one in sheets if source.role_given(one.name) == TIMES]:
        orders = _head(picked[0], source)
        is_ordered = (
            one
            for one in sheets
            if one is not picked[0] and joins.are_orders(orders, _head(one, source))
        )
        return [one for one in is_ordered if _holds_times(one, source)][:1] or picked
    shown = [
        one
        for one in sheets
        if one.rows and not one.is_hidden and source.role_given(one.name) != IGNORED
    ]
    shops = [one for one in shown if _holds_times(one, source)]
    shops = [
        one
        for one in shops
        if not any(
            other is not one and joins.are_orders(_head(one, source), _head(other, source))
            for other in shops
        )
    ] or shops
    called = [one for one in shops if meaning_of(one.title).role in ("time", "job", "product")]
    numbered = sorted(
        shown,
        key=lambda one: (
            role_of(one, source) in _BY_TITLE,
            not any(row.has_values for row in one.rows),
        ),
    )
    return (called if len(called) == 1 else shops) or (numbered or sheets or [Sheet([], "")])[:1]


def companions(main: Sheet, sheets: list[Sheet], is_picked: bool, source: Source) -> list[Sheet]:
    """The tables on the other sheets, but for those of other shops."""
    found = []
    source.role_given(main.name)
    for sheet in (one for one in sheets if one is not main and one.rows):
        is_a_shop = _holds_times(sheet, source) and not joins.are_orders(
            _head(sheet, source), _head(main, source)
        )
        if source.role_given(sheet.name) == IGNORED:
            source.leave_out(sheet.place, "--ignore names it")
        elif sheet.rows == main.rows or (is_a_shop and (is_picked or sheet.is_hidden)):
            neighbours.are_routes(_routes(sheet, source), source, sheet.place)
            source.leave_out(sheet.place, "it is a copy, or another shop")
        else:
            found += parts_of(sheet)
    return found


def main_part(sheet: Sheet, source: Source) -> tuple[Table, list[Sheet]]:
    """The table of times on a sheet, and the sheet's other tables."""
    parts = parts_of(sheet)
    main = next((one for one in parts if parts[1:] and role_of(one, source) == TIMES), parts[0])
    return table_in(main, source, is_main=True), [part for part in parts if part is not main]


def read(table: Table, sheets: list[Sheet], source: Source, is_by_job: bool = False) -> Draft:
    """The shop with this table of times. Each of the other `sheets` is used or changes no plan."""
    source.roles |= {table.sheet.place: _NAMES[TIMES]} if table.sheet.place else {}
    roles = {sheet: _checked_role(sheet, table, source) for sheet in sheets}
    for sheet in _having("settings", roles):
        calendar.take_settings(sheet.rows, sheet, source)
    table = _with_loose_rows(table, source)
    calendar.take_shifts(_tables("shifts", roles, source), source)
    holidays = _tables("holidays", roles, source)
    for name in ("start", "unit", "hours", "day_hours") if source.calendar else ():
        source.settle(name, source.calendar.to_dict().get(name))  # type: ignore[union-attr]
    if not (table.is_bare or is_by_job):
        table = jobs.by_job(table, source)
    details = sorted(
        _tables(DETAILS, roles, source), key=lambda one: not joins.are_orders(one, table)
    )
    for own in _tables(MACHINES, roles, source):
        joins.by_machine(table, own, source)
    table = jobs.still_open(table, source)
    for own in details:
        table = jobs.still_open(
            joins.joined(
                table, jobs.still_open(own, source) if joins.are_orders(own, table) else own, source
            ),
            source,
        )
    draft = times.draft_of(table, source)
    add_to(draft, roles, source)
    for own in holidays:
        calendar.take_holidays(own, source)
    return draft


def add_to(draft: Draft, roles: dict[Sheet, str], source: Source) -> None:
    """The setups and the downtime among some sheets."""
    setups.take(_tables("setups", roles, source), draft, source)
    for table in _tables("down", roles, source):
        downtime.take(jobs.still_open(table, source, plain_words=True), draft, source)


def role_of(sheet: Sheet, source: Source) -> str:
    """By the user's word, by its title, or else by its headings."""
    title = meaning_of(sheet.title)
    role = source.role_given(sheet.name) if sheet.name else None
    if role or (title.role == "parallel" and not sheet.rows[1:]):
        return (
            DETAILS
            if role in (*_OF_A_JOB[:-1], "job")
            else MACHINES
            if role in (None, "parallel", "machine")
            else role
        )
    if sum(map(calendar.is_a_basic_setting, sheet.rows[:50])) > (title.role != "setups") * (
        len(sheet.rows) > 2
    ):
        return "settings"
    table = _head(sheet, source)
    label, numeric = (
        jobs.label_of(table),
        [
            one
            for one in table.having(TIMES, "time")
            if one.kind is Kind.NUMBER and not are_clocks(one)
        ],
    )
    numeric = [one for one in numeric if one is not label]
    is_by_job = label is not None and label.role in ("job", "lot", "product", "name")
    first = table.columns[0] if table.columns else None
    if title.role in _BY_TITLE and not (is_by_job and numeric[1:] and title.role != "setups"):
        is_dated = any(
            one.kind is Kind.DATE and one.role in ("date", "holidays") for one in table.columns
        )
        return (
            "holidays"
            if title.role == "shifts" and is_dated and not any(map(are_clocks, table.columns))
            else title.role
        )
    is_square = first and len(numeric) > 1 and {one.heading for one in numeric} <= set(first.texts)
    spans = table.having("from") and table.having("to")
    if is_square or (spans and not any(one.has_values for one in table.having("from", "to"))):
        return "setups"
    if table.having("holidays") or (
        spans and table.having("day", "shifts") and not table.having("machine")
    ):
        return "holidays" if table.having("holidays") else "shifts"
    if title.role in NOUNS and not spans and (len(numeric) < 2 or not table.has_header):
        return DETAILS
    if title.role in (REMARK, "total", "unsupported") and not (is_by_job and table.having(*NOUNS)):
        return (
            REMARK
            if title.role != "unsupported" or {"energy", "power"} & {*words(sheet.title)}
            else UNKNOWN
        )
    if (
        label
        and label.role == "machine"
        and not spans
        and table.having("parallel", "quantities", "setups")
        and not numeric
        and not is_by_job
    ):
        return MACHINES
    if (
        numeric
        and table.height > (not table.has_header)
        and not spans
        and not _are_bare_setups(table)
    ):
        return TIMES
    if _are_bare_setups(table):
        return "setups"
    if (
        label
        and label.role != "machine"
        and not spans
        and [one for one in table.having(*_OF_A_JOB) if one is not label]
    ):
        return DETAILS
    return UNKNOWN if any(row.has_values for row in sheet.rows) else REMARK


def _are_bare_setups(table: Table) -> bool:
    """Squares of numbers with nothing on their diagonals."""
    size = len(table.columns)
    is_stacked = not table.has_header and size > 2 and table.height % size == 0
    return is_stacked and not any(roughly(one.cells[at]) for at, one in enumerate(table.columns))


def _head(sheet: Sheet, source: Source) -> Table:
    """Enough of its first table to tell what that is. The user hears nothing of it."""
    own = Source(
        source.name,
        ignore=source.ignore,
        role=source.role,
        **{name: getattr(source, name) for name in NOUNS},
    )
    rows = (
        sheet.rows[:FIRST_ROWS]
        if len(sheet.rows[0].cells if sheet.rows else ()) < FIRST_ROWS
        else sheet.rows
    )
    return table_in(parts_of(replace(sheet, rows=rows))[0], own).with_roles_given(own)


def _holds_times(sheet: Sheet, source: Source) -> bool:
    return any(
        role_of(part, source) == TIMES
        for part in parts_of(replace(sheet, rows=sheet.rows[:FIRST_ROWS]))
    )


def _routes(sheet: Sheet, source: Source) -> list[list[str]]:
    table = _head(sheet, source)
    columns = [one.texts for one in table.columns if one is not jobs.label_of(table)]
    return [[re.sub(r"^\D+", "", text) for text in row] for row in zip(*columns, strict=True)] or [
        []
    ]


def _checked_role(sheet: Sheet, main: Table, source: Source) -> str:
    """Stops at a sheet that could change the plan, and has no role."""
    role, name = role_of(sheet, source), sheet.name
    is_told = source.role_given(name) is not None
    if role == TIMES and joins.are_orders(_head(sheet, source), main):
        role = DETAILS
    reasons = {
        "--ignore names it": role == IGNORED,
        "--layout matrix says so": source.layout == "matrix"
        and not is_told
        and sheet.name != sheet.title,
        "it changes no plan": role == REMARK,
        "it is hidden": sheet.is_hidden
        and not is_told
        and (role == UNKNOWN or source.hidden == "skip"),
        "--setups names others": role == "setups" and source.setups and not is_told,
        "it repeats the route": role not in _BY_TITLE
        and len(sheet.rows) >= main.height > 1
        and neighbours.are_routes(_routes(sheet, source), source, sheet.place),
    }
    for reason in (reason for reason, holds in reasons.items() if holds):
        if any(row.has_values for row in sheet.rows):
            source.leave_out(sheet.place, reason)
        source.roles[sheet.place] = "left out"
        return REMARK
    if sheet.is_hidden and not (is_told or source.hidden):
        raise source.error(
            "it is hidden. Give --hidden use or --hidden skip.",
            sheet.place,
            [{"hidden": "use"}, {"hidden": "skip"}],
        )
    if role not in (*_BY_TITLE, DETAILS, MACHINES):
        raise _question(sheet, role, source)
    source.roles[sheet.place] = _NAMES.get(role, role)
    return role


def _question(sheet: Sheet, role: str, source: Source) -> Refusal:
    table, name = _head(sheet, source), sheet.name
    options: list[Options] = [{"ignore": (name,)}]
    if table.having("from", "date", "day") or any(one.kind is Kind.DATE for one in table.columns):
        options += [{"down": name}, {"role": (f"{name}=holidays",)}, {"role": (f"{name}=shifts",)}]
    elif 1 in (table.height, len(table.columns) - bool(jobs.label_of(table))):
        options += [{field: name} for field in ("due", "weights", "release")]
    else:
        options += [{"setups": (name,)}]
    first = ", ".join(map(text_of, sheet.rows[0].filled[:6]))
    problem = f"nothing tells what these {len(sheet.rows)} rows are, which start with {quoted(first)}. A title such as `setups` or `downtime` would."
    if role == TIMES and sheet.name == sheet.title:
        problem += f" If they are another shop, pick one as {source.name}:SHEET."
    return source.error(problem, sheet.place, options)


def _having(role: str, roles: dict[Sheet, str]) -> list[Sheet]:
    return [sheet for sheet, own in roles.items() if own == role]


def _tables(role: str, roles: dict[Sheet, str], source: Source) -> list[Table]:
    tables = []
    for sheet in _having(role, roles):
        field = source.role_given(sheet.name) or meaning_of(sheet.title).role
        cells = (
            [Row(row.number, [cell]) for row in sheet.rows for cell in row.filled]
            if role in (DETAILS, MACHINES)
            else []
        )
        is_a_list = (
            cells
            and all(row.has_values for row in cells)
            and (len(sheet.rows[0].filled) != 2 or not sheet.rows[1:])
        )
        table = (
            matrices.table_of(replace(sheet, rows=cells)) if is_a_list else table_in(sheet, source)
        )
        table = jobs.shown(_with_loose_rows(table, source).with_roles_given(source), source)
        # The title says what its only column of values is.
        plain = [
            one
            for one in table.having(TIMES, "date", "time", "unlikely")
            if one.has_values and one is not jobs.label_of(table)
        ]
        if field in (*NOUNS, "parallel") and plain and not table.having(field):
            plain[-1].role, plain[-1].is_told = field, source.role_given(sheet.name) is not None
            for column in plain[:-1][:1] if not table.has_header else ():
                column.role = "job"
        tables += [table] * bool(table.height)
    return tables


def _with_loose_rows(table: Table, source: Source) -> Table:
    """Titles and footers may give settings or a unit. They must not hold more of the shop."""
    sheet = table.sheet
    calendar.take_settings(list(filter(calendar.is_a_basic_setting, table.loose)), sheet, source)
    for row in table.loose:
        text, name = " ".join(map(text_of, row.filled)), jobs.row_name(table, row.number)
        place = ", ".join(filter(None, [sheet.place, f"row {row.number} ({quoted(text)})"]))
        if calendar.is_a_basic_setting(row):
            continue
        if said := re.search(
            rf"(?i)\b(?:times?|durations?|values|setups)\b[\w ]* (?:in|are) ({'|'.join(UNITS)})\b(?! per|/)",
            text,
        ):
            for column in table.having(TIMES, "time"):
                column.meaning = column.meaning._replace(
                    unit=column.meaning.unit or UNITS[said[1].lower()]
                )
        role, count = meaning_of(text_of(row.filled[0])).role, sum(map(is_number, row.filled))
        if {"factories", "plants"} & {*words(text)}:
            neighbours.check_factories(row.filled[-1], source, place)
        may_matter = (count > 3 and role not in (REMARK, "total")) or (
            role in (*_BY_TITLE[:3], "unsupported")
            and bool(re.search(r"\d", text))
            and row.has_values
        )
        if may_matter and source.layout != "matrix" and source.role_given(name) != IGNORED:
            raise source.error(
                "this stands outside the table, and may change the plan.",
                place,
                [{"ignore": (name,)}],
            )
        if count:
            source.leave_out(place, "it stands outside the table")
    return table
