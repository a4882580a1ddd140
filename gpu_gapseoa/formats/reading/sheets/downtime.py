"""A table of downtime: a machine, and a span that has dates, recurs, or has no end."""

import re
from datetime import date, datetime, time, timedelta

from ....dynamic import Cell
from ....problem.calendar import as_datetime, end_of
from ....problem.hours import shifts_in
from ..cells.cell import Kind, is_blank, quoted, text_of, whole_number
from ..cells.spelt_dates import clock_in, dates_in
from ..draft import Draft, Stop
from ..request import Refusal, Source
from ..tables import dates
from ..tables.numbers import amounts, factor, units_in
from ..tables.table import Column, Table
from ..vocabulary import TIMES
from .calendar import as_hours

DAY, WEEK = timedelta(1), timedelta(7)
_EVERY = {
    "daily": DAY,
    "day": DAY,
    "every day": DAY,
    "weekly": WEEK,
    "week": WEEK,
    "every week": WEEK,
}
_ONCE, _ALL = ("once", "no", "never", "one-off"), ("all", "all machines", "line", "whole line", "*")


class _Schema:
    """Which column is which. Without headings they are machine, from and to."""

    def __init__(self, table: Table, source: Source) -> None:
        filled = [one for one in table.columns if one.kind is not Kind.BLANK]
        self.machine = table.first("machine") or filled[0]
        rest = [one for one in table.columns if one is not self.machine]
        self.repeat = table.first("repeat")
        self.length = next(
            (
                one
                for one in rest
                if one.role in ("time", "down", "unlikely") and one.kind is Kind.NUMBER
            ),
            None,
        )
        plain = [one for one in rest if one.role == TIMES and one.has_values]
        self.starts, self.ends = (
            [one for one in rest if one.role == role] for role in ("from", "to")
        )
        self.day = table.first("date", "day") or next(
            (one for one in rest if one.role == "time" and one.kind in (Kind.TEXT, Kind.DATE)), None
        )
        if not (self.starts or self.day or self.length) and len(plain) > 1:
            self.starts, self.ends = plain[:1], plain[1:2]
        elif not (self.starts or self.day) and len(plain) == 1:
            self.day = plain[0]
        if (
            self.length
            and dates.are_clocks(self.length)
            and not self.starts
            and self.length.meaning.unit is None
        ):
            self.starts, self.length = [self.length], None
        self.span = next(
            (
                one
                for one in rest
                if one is not self.day and one.role == "time" and one.kind is Kind.DATE
            ),
            None,
        )
        if not (self.starts or self.day):
            raise source.error(
                "downtime needs three columns: machine, from and to.", table.sheet.place
            )
        used = [
            self.machine,
            self.repeat,
            self.length,
            self.day,
            self.span,
            *self.starts[:2],
            *self.ends[:2],
            *table.having("day"),
        ]
        table.check_rest(used, source, "downtime")


def take(table: Table, draft: Draft, source: Source) -> None:
    """Adds a stop for each row, or refuses the row."""
    if not table.height:
        return
    schema = _Schema(table, source)
    names = schema.machine.texts
    for row, name in enumerate(names):
        place = ", ".join(filter(None, [table.sheet.place, f"row {schema.machine.rows[row]}"]))
        with source.named_in_errors(place):
            spans = _spans(schema, row, place, source)
        if is_blank(name):
            raise source.error("the machine is missing. Write `all` for the whole line.", place)
        for machine in _machines(name, "0" not in names, draft, source):
            draft.stops += [Stop(machine, *span, place) for span in spans]


def _machines(name: str, first: int, draft: Draft, source: Source) -> list[str | int]:
    if name in draft.route:
        return [name]
    if name.casefold() in _ALL:
        return list(range(len(draft.route)))
    if (number := whole_number(name)) is None:
        return list(re.split(r"\s*[,;&+]\s*", name))
    source.note(f"the numbers of the machines that are down are taken to count from {first:d}.")
    return [number - first]


def _spans(
    schema: _Schema, row: int, place: str, source: Source
) -> list[tuple[Cell, Cell, timedelta | None]]:
    def cell(column: Column | None) -> Cell:
        return "" if column is None or is_blank(column.cells[row]) else column.cells[row]

    day, every = _day(schema.day, row, source), _every(text_of(cell(schema.repeat)), place, source)
    start, end = (_parts(columns, row, source) for columns in (schema.starts, schema.ends))
    first = start[0] if start[0] is not None else day
    if isinstance(day, str) or cell(schema.span) or (first is None and start[1] is not None):
        words = f"{day if isinstance(day, str) else ''} {cell(schema.span)}".strip()
        if isinstance(day, date):
            since, until = (timedelta(seconds=one) for one in shifts_in(as_hours(words))[0])
            return [(as_datetime(day, "A day") + since, as_datetime(day, "A day") + until, every)]
        if not (isinstance(day, str) or every == DAY):
            raise source.error(
                "this stop has a time and no day. Give it a date, a weekday or `daily`.", place
            )
        return _weekly(
            words, start[1], end[1], _length(schema.length, row, source), schema.machine, source
        )
    if first is None:
        raise source.error("this stop has no start.", place)
    length = _length(schema.length, row, source)
    if not isinstance(first, date):
        if length is not None and end[0] is None:
            return [(first, first + length[0], None)]
        return [(first, end_of(end[0]) if isinstance(end[0], date) else end[0], None)]
    dates.needs_calendar(schema.day or schema.starts[0], source, "the stops are calendar dates")
    since = as_datetime(first, "A date") + (start[1] or timedelta())
    if end[1] is not None:
        until = (
            datetime.combine(end[0] if isinstance(end[0], date) else since, time(), since.tzinfo)
            + end[1]
        )
        return [(since, until + DAY * (end[0] is None and until <= since), every)]
    if end[0] is not None:
        return [(since, end_of(end[0]) if isinstance(end[0], date) else end[0], every)]
    if length is not None:
        return [(since, since + length[1], every)]
    if (
        not isinstance(first, datetime)
        and start[1] is None
        and (start[0] is None or not schema.ends)
    ):
        return [(since, end_of(first), every)]
    if not (schema.ends or schema.length) or every:
        raise source.error("this stop has no end.", place)
    source.note(f"the stop in {place} has no end, so its machine does not come back.")
    return [(since, None, None)]


def _day(column: Column | None, row: int, source: Source) -> date | str | None:
    """A date, or words such as `Mon` or `daily 12:00-12:30`."""
    if column is None or is_blank(cell := column.cells[row]):
        return None
    if isinstance(cell, str) and re.match(r"[^\W\d]", cell) and not dates_in(cell):
        return cell
    return _date(column, row, source)


def _date(column: Column, row: int, source: Source) -> date | None:
    if len(dates_in(column.texts[row])) > 1:
        dates.settle_order(column, source)
    return dates.days(column.taken([row]), source, "date")[0]


def _parts(columns: list[Column], row: int, source: Source) -> tuple[Cell, timedelta | None]:
    """The date or the number, and the time of day, that one or two columns have."""
    moment = clock = None
    for column in (one for one in columns[:2] if not is_blank(one.cells[row])):
        if (own := clock_in(cell := column.cells[row])) is not None or cell == DAY:
            clock = DAY if own is None else own
        elif column.kinds[Kind.DATE]:
            moment = _date(column, row, source)
        else:
            moment = dates.moments(column.taken([row]), source, "time of downtime", True)[0]
    return moment, clock


def _length(column: Column | None, row: int, source: Source) -> tuple[float, timedelta] | None:
    """In the shop's unit, and on the clock."""
    if column is None or is_blank(column.cells[row]):
        return None
    length, unit = amounts(column.taken([row]), source, "duration")[0], source.spelling.unit or "s"
    seconds = length * float(factor(unit, "s", source))
    is_in_days = "d" in units_in(column.taken([row]), source) or (
        unit == "d" and not column.meaning.unit
    )
    return length, timedelta(
        seconds / float(factor("d", "s", source))
    ) if is_in_days else timedelta(seconds=round(seconds, 3))


def _every(text: str, place: str, source: Source) -> timedelta | None:
    if text and text.casefold() not in (*_EVERY, *_ONCE):
        raise source.error(f"a stop recurs `daily` or `weekly`, and not {quoted(text)}.", place)
    return _EVERY.get(text.casefold())


def _weekly(
    words: str,
    since: timedelta | None,
    until: timedelta | None,
    length: tuple[float, timedelta] | None,
    column: Column,
    source: Source,
) -> list[tuple[Cell, Cell, timedelta | None]]:
    start = dates.needs_calendar(column, source, "the stops are on days of the week")
    if since is not None:
        if until is None and length is None:
            raise Refusal(f"{source.name}, {column.sheet.place}: a stop that recurs has no end.")
        words += f" {as_hours(since, since + length[1] if until is None and length else until)}"
    words = as_hours(words if re.search(r"\d", words) else f"{words} 00:00-24:00")
    monday = datetime.combine(start, time(), start.tzinfo) - timedelta(start.weekday()) - WEEK
    return [
        (monday + timedelta(seconds=a), monday + timedelta(seconds=b), WEEK)
        for a, b in shifts_in(words)
    ]
