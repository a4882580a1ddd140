"""A table of downtime: a machine, and a span that has dates, recurs, or has no end."""

import re
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from ....dynamic import Cell
from ....errors import InputError
from ....problem.calendar import as_datetime, end_of
from ....problem.hours import shifts_in
from ..cells.cell import Kind, is_blank, quoted, text_of
from ..cells.spelt_dates import as_hours, as_span, clock_in, dates_in
from ..draft import Draft, Stop
from ..request import Source
from ..tables import dates
from ..tables.numbers import amounts, factor, units_in
from ..tables.table import Column, Table
from ..vocabulary import TIMES

DAY, WEEK = timedelta(1), timedelta(7)
_EVERY = {"daily": DAY, "every day": DAY, "weekly": WEEK, "every week": WEEK}
_ONCE = "", "once", "no", "never", "one-off"
# From, to, and after how long it comes again.
Spans = list[tuple[Cell, Cell, timedelta | None]]


class Schema(NamedTuple):
    """The columns of each part of a stop. A date and its time of day may have one each."""

    starts: list[Column]
    ends: list[Column]
    day: list[Column]
    hours: list[Column]
    length: list[Column]
    repeat: list[Column]


class End(NamedTuple):
    """Of a stop: a date or a number, and a time of day."""

    moment: Cell = None
    clock: timedelta | None = None


def take(table: Table, draft: Draft, source: Source) -> None:
    """Adds a stop for each row, or refuses the row."""
    machine = table.first("machine") or next(c for c in table.columns if c.kind is not Kind.BLANK)
    schema = _schema(table.without([machine]))
    if not (schema.starts or schema.day):
        raise table.error(source, "downtime needs three columns: machine, from and to.")
    used = [machine, *table.having("day"), *(one for part in schema for one in part)]
    table.check_rest(used, source, "downtime")
    for row, name in enumerate(machine.texts):
        with source.named_in_errors(place := table.sheet.at(f"row {table.rows[row]}")):
            spans = _spans(schema, row, source)
            if is_blank(name):
                raise InputError("the machine is missing. Write `all` for the whole line.")
        is_general = name.isdecimal() or name.casefold() == "all"
        names = [name] if name in draft.route else re.split(r"\s*[,;&+]\s*", name)
        for one in (is_general and draft.machines_called(name, "0" in machine.texts)) or names:
            draft.stops += [Stop(one, *span, place) for span in spans]


def _schema(table: Table) -> Schema:
    """Without headings, the columns are from and to."""
    starts, ends = ([one for one in table.columns if one.role == r][:2] for r in ("from", "to"))
    timed, day = (
        table.having("time", "down", "unlikely"),
        (table.having("date") or table.having("day")),
    )
    length = [one for one in timed if one.kind is Kind.NUMBER][:1]
    hours = [one for one in table.having("time") if one not in length][:1]
    plain = [one for one in table.having(TIMES) if one.has_values]
    if not (starts or day):
        starts, ends, day = (plain[:1], plain[1:2], []) if plain[1:] else ([], ends, plain or hours)
    hours = [one for one in hours if one not in day]
    return Schema(starts, ends, day[:1], hours, length, table.having("repeat")[:1])


def _spans(schema: Schema, row: int, source: Source) -> Spans:
    own = Schema(*([one for one in part if not is_blank(one.cells[row])] for part in schema))
    start, end = _end(own.starts, row, source), _end(own.ends, row, source)
    day, hours = _day(own.day, row, source), "".join(text_of(one.cells[row]) for one in own.hours)
    length, on_the_clock = _length(own.length, row, source)
    every = _every("".join(one.texts[row] for one in own.repeat))
    first = day if start.moment is None else start.moment
    if isinstance(first, float):
        return [(first, first + length if own.length and not own.ends else _until(end), None)]
    if not (own.starts or own.day):
        raise InputError("this stop has no start.")
    opening = dates.needs_calendar(
        (own.day + own.starts)[0], source, "the stops are calendar dates"
    )
    if first is None and every != DAY:
        raise InputError("this stop has a time and no day. Give it a date, a weekday or `daily`.")
    if not isinstance(first, date):
        if start.clock is not None:
            if end.clock is None and not own.length:
                raise InputError("this stop has no end.")
            hours = as_span(start.clock, start.clock + on_the_clock if own.length else end.clock)
        return _weekly(f"{first or ''} {hours}", opening)
    since = as_datetime(first, "A date") + (start.clock or timedelta())
    if hours:
        start_second, end_second = shifts_in(as_hours(hours))[0]
        return [(since + timedelta(0, start_second), since + timedelta(0, end_second), every)]
    if end.clock is not None:
        last = end.moment if isinstance(end.moment, date) else since
        until = datetime.combine(last, time(), since.tzinfo) + end.clock
        return [(since, until + DAY * (end.moment is None and until <= since), every)]
    if own.ends or own.length:
        return [(since, _until(end) if own.ends else since + on_the_clock, every)]
    if not isinstance(first, datetime) and start.clock is None and not (own.starts and schema.ends):
        return [(since, end_of(first), every)]
    if every or not schema.ends:
        raise InputError("this stop has no end.")
    return [(since, None, None)]


def _until(end: End) -> Cell:
    return end_of(end.moment) if isinstance(end.moment, date) else end.moment


def _end(columns: list[Column], row: int, source: Source) -> End:
    end = End()
    for column in columns:
        if (clock := DAY if column.cells[row] == DAY else clock_in(column.cells[row])) is not None:
            end = end._replace(clock=clock)
        elif column.kinds[Kind.DATE]:
            end = end._replace(moment=_date(column, row, source))
        else:
            (moment,) = dates.moments(column.taken([row]), source, "time of downtime", signed=True)
            end = end._replace(moment=moment)
    return end


def _day(columns: list[Column], row: int, source: Source) -> date | str | None:
    """A date, or words such as `Mon` or `daily 12:00-12:30`."""
    for column in columns:
        is_worded = column.texts[row][0].isalpha() and not dates_in(column.texts[row])
        return column.texts[row] if is_worded else _date(column, row, source)
    return None


def _date(column: Column, row: int, source: Source) -> date | None:
    if len(dates_in(column.texts[row])) > 1:
        dates.settle_order(column, source)
    return dates.days(column.taken([row]), source, "date")[0]


def _length(columns: list[Column], row: int, source: Source) -> tuple[float, timedelta]:
    """In the shop's unit, and on the clock, where a day has 24 hours."""
    for column in (one.taken([row]) for one in columns):
        length, unit = amounts(column, source, "duration")[0], source.spelling.unit or "s"
        if {one or source.spelling.plain_unit for one in units_in(column, source)} == {"d"}:
            return length, timedelta(length * float(factor(unit, "d", source)))
        return length, timedelta(0, round(length * float(factor(unit, "s", source)), 3))
    return 0, timedelta()


def _every(text: str) -> timedelta | None:
    if text.casefold() not in (*_EVERY, *_ONCE):
        raise InputError(f"a stop recurs `daily` or `weekly`, and not {quoted(text)}.")
    return _EVERY.get(text.casefold())


def _weekly(text: str, start: datetime) -> Spans:
    """From the week before the start, whose last stop may reach into it."""
    monday = datetime.combine(start, time(), start.tzinfo) - timedelta(start.weekday()) - WEEK
    shifts = shifts_in(as_hours(text if re.search(r"\d", text) else f"{text} 00:00-24:00"))
    return [(monday + timedelta(0, a), monday + timedelta(0, b), WEEK) for a, b in shifts]
