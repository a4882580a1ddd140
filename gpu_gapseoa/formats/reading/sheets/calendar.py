"""Tables of shifts and of holidays."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import groupby

import numpy as np

from ....errors import InputError
from ....problem.calendar import days_in
from ....problem.hours import DAY, DAYS, shifts_in
from ..cells.cell import Kind, is_blank, kind_of
from ..cells.spelt_dates import SPAN, as_hours, as_span
from ..headings import meaning_of, words
from ..request import Source
from ..tables import dates
from ..tables.table import Column, Table, filled_in
from ..vocabulary import NO, TIMES

MINUTES = DAY // 60
_OFF = "off", "closed", "free", "frei", *NO


def take_shifts(tables: list[Table], source: Source) -> None:
    """Each row has days and a span. A break is taken out of the shifts around it."""
    work, breaks = [], np.zeros(9 * MINUTES, bool)
    for table in tables:
        for is_a_break, start, end in _shifts(table, source):
            if is_a_break:
                breaks[start:end] = breaks[start + 7 * MINUTES : end + 7 * MINUTES] = True
            else:
                work.append((start, end))
    spans: dict[str, list[str]] = {}
    for start, end in sorted(work):
        edges = np.flatnonzero(np.diff(~breaks[start:end], prepend=False, append=False)) + start
        for since, until in edges.reshape(-1, 2).tolist():
            day, minute = divmod(since, MINUTES)
            span = as_span(timedelta(minutes=minute), timedelta(minutes=minute + until - since))
            spans.setdefault(DAYS[day % 7][:3].title(), []).append(span)
    if tables and source.hours is not None:
        source.leave_out(tables[0].sheet.place, "other working hours are given")
    elif tables:
        if not spans:
            raise tables[0].error(source, "shifts need three columns: day, from and to.")
        alike = groupby(spans, lambda day: ",".join(spans[day]))
        source.hours = "; ".join(f"{','.join(days)} {hours}" for hours, days in alike)


def _shifts(table: Table, source: Source) -> Iterator[tuple[bool, int, int]]:
    """Whether each is a break, and its from and to in minutes of the week."""
    for column in (one for one in table.having("machine", "remark") if len(set(one.cells)) > 1):
        if column.role == "machine" or "week" in words(column.heading):
            problem = (
                "one week of working hours holds for the whole line. Enter the rest as downtime."
            )
            raise source.error(problem, column.place)
    weekdays = [one for one in table.columns if _is_a_weekday(one.heading)]
    rest = [one for one in table.without(weekdays).columns if one.kind is not Kind.BLANK]
    named = (one for one in rest if _is_a_weekday(as_hours(one.texts[0])[:3]))
    days = table.first("day") or next(named, None)
    spans = [one for one in rest if one is not days and any(map(SPAN.match, one.texts))]
    ends = [
        one
        for one in rest
        if one not in spans and (dates.are_clocks(one) or _says(one, "from", "to"))
    ]
    ends = ends[::-1] if ends and ends[0].role == "to" else ends
    pairs = list(zip(ends[::2], ends[1::2], strict=False))
    # A count of hours beside a span only repeats it.
    spare = table.having("time") if pairs else []
    table.check_rest([days, *weekdays, *spans, *ends[: 2 * len(pairs)], *spare], source, "shifts")
    # A row that says `Break` where its days would be has those of the row above.
    named_days = [one * (meaning_of(one).role != "break") for one in days.texts] if days else []
    for row, day in enumerate(filled_in(named_days) or [""] * table.height):
        texts = {one: one.texts[row] for one in spans}
        texts |= {a: as_span(a.cells[row], b.cells[row]) for a, b in pairs}
        texts = {one: text for one, text in texts.items() if _is_on(text)}
        marks = {one.heading: one.texts[row] for one in weekdays if _is_on(one.texts[row])}
        day = " ".join(name for name, text in marks.items() if not SPAN.match(text)) or day
        own = [(False, f"{name} {text}") for name, text in marks.items() if SPAN.match(text)]
        if day or not weekdays:
            own += [(_says(one, "break"), f"{day} {text}") for one, text in texts.items()]
        is_a_break = any(meaning_of(one.texts[row]).role == "break" for one in rest)
        with source.named_in_errors(table.sheet.at(f"row {table.rows[row]}")):
            for is_off, text in own or [(False, day)] * bool(re.search(r"\d", day)):
                for start, end in shifts_in(as_hours(text)):
                    if start % DAY < DAY / 2 < end - start < DAY < start % DAY + end - start:
                        raise InputError(
                            f"{text} may end in the afternoon. Write 16:30 for 4:30 pm."
                        )
                    yield is_off or is_a_break, start // 60, end // 60


def _is_a_weekday(text: str) -> bool:
    return len(text) > 1 and any(name.startswith(text.casefold()) for name in DAYS)


def _is_on(text: str) -> bool:
    return (
        not is_blank(text)
        and (*words(text), text)[0] not in _OFF[:4]
        and text.casefold() not in _OFF
    )


def _says(column: Column, *roles: str) -> bool:
    return any(meaning_of(word).role in roles for word in words(column.heading))


def take_holidays(table: Table, source: Source) -> None:
    """A date in each row, or a first and a last."""
    if machine := table.first("machine"):
        problem = "holidays hold for the whole line. Enter those of one machine as downtime."
        raise source.error(problem, machine.place, [{"down": table.sheet.name}])
    dated = [
        one for one in table.having("from", "date", "day", "holidays", TIMES) if one.has_values
    ]
    dated = dated or [one for one in table.columns if re.search(r"\d", "".join(one.texts))]
    if not dated:
        raise table.error(source, "no column holds the dates of the holidays.")
    first = max(dated, key=lambda one: one.kinds[Kind.DATE])
    last = table.first("to") or next((c for c in dated if not c.heading and c is not first), None)
    lengths = [one for one in table.having("time") if last and one.meaning.unit == "d"]
    table.check_rest([first, last, *lengths], source, "holidays")
    add_holidays(first, last, source)


def add_holidays(first: Column, last: Column | None, source: Source) -> None:
    """A cell may also have a range."""
    between = re.compile(r"\s*\.\.\s*| (?:to|-|\u2013|bis) ")
    ranges = [between.split(c, 1) if kind_of(c) is Kind.TEXT else [c] for c in first.cells]
    sides = (replace(first, cells=[own[at] for own in ranges]) for at in (0, -1))
    starts, ends = (dates.days(side, source, "date") for side in sides)
    for at, day in enumerate(dates.days(last, source, "date") if last else ()):
        ends[at] = day or ends[at]
    for at, (start, end) in enumerate(zip(starts, ends, strict=True)):
        with source.named_in_errors(first.place_of(at)):
            if isinstance(start, datetime) or isinstance(end, datetime):
                raise InputError("a holiday is a whole day. Enter a part of one as downtime.")
            own = days_in([f"{start}..{end}"] if start else [])
        source.holidays = (*days_in(source.holidays), *own)
