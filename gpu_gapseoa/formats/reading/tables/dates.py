"""A column's dates. Whether the day or the month comes first belongs to the whole file."""

from datetime import date, datetime, time, timedelta

import numpy as np

from ....dynamic import Cell
from ....problem.calendar import as_datetime
from ..cells.cell import LONGEST_VALUE, Kind, is_blank, kind_of, quoted, readings, roughly
from ..cells.spelt_dates import NO_YEAR, clock_in, dates_in
from ..request import Source
from .numbers import amounts, not_a
from .table import Column

ORDERS = "day-first", "month-first"
# A spreadsheet counts days from here. Those of the years 2017 to 2036 look like dates.
DAY_ZERO, SERIALS = datetime(1899, 12, 30), (42_736, 49_999)
# A moment is a date, or a time from the start.
Moment = date | float


def start_of(source: Source) -> datetime | None:
    """When the shop starts, in any form that a cell may have."""
    if isinstance(source.start, str):
        found = dates_in(source.start)
        if (
            len(set(found.values())) > 1
            and (order := source.dates or _shown_order(source)) in found
        ):
            found = {order: found[order]}
        if len(starts := set(found.values())) != 1 or min(starts).year == NO_YEAR:
            problem = f"the start must be a date such as 2027-01-04 06:00, not {source.start!r}."
            raise source.error(problem, options=[{"dates": one} for one in found if found and one])
        return as_datetime(starts.pop(), "start")
    return source.start and as_datetime(source.start, "start")


def needs_calendar(column: Column, source: Source, what: str) -> datetime:
    """The start, without which dates mean nothing."""
    if (start := start_of(source)) is None or source.spelling.unit is None:
        raise source.error(
            f"{what}. Give when the shop starts and the unit of its times, as in "
            f"--start '2027-01-04 06:00' --unit {source.spelling.unit or 'min'}.",
            column.place,
        )
    return start


def are_clocks(column: Column) -> bool:
    """Whether all its filled cells are times of day."""
    cells = [cell for cell in set(column.cells) if not is_blank(cell)]
    return bool(cells) and all(clock_in(cell) is not None for cell in cells)


def moments(column: Column, source: Source, noun: str, signed: bool = False) -> list[Moment | None]:
    """None for an empty cell. A time of day is on the day of the start, or in the night after."""
    if not (column.kinds[Kind.DATE] or are_clocks(column) or _are_serials(column, source)):
        values = amounts(column, source, noun, np.nan, signed).tolist()
        return [None if value != value else value for value in values]
    are = "times of day" if are_clocks(column) else "calendar dates"
    start = needs_calendar(column, source, f"the {noun}s are {are}")
    if not are_clocks(column):
        return list(days(column, source, noun))
    midnight = datetime.combine(start, time(), start.tzinfo)
    found = [None if is_blank(c) else midnight + (clock_in(c) or timedelta()) for c in column.cells]
    return [one and one + timedelta(start - one > timedelta(hours=12)) for one in found]


def days(column: Column, source: Source, noun: str) -> list[date | None]:
    """Dates, with or without a time of day. None for an empty cell."""
    start, found = start_of(source), dict[Cell, date | None]()
    for cell in dict.fromkeys(column.cells):
        own = dates_in(cell) if isinstance(cell, str) and kind_of(cell) is Kind.DATE else {}
        if is_blank(cell) or isinstance(cell, date):
            found[cell] = cell if isinstance(cell, date) else None
        elif serial := _serial(cell, source):
            found[cell] = serial
        elif not own:
            raise not_a(f"{noun} such as 2027-01-31", cell, column, source)
        else:
            order = _order(cell, column, source) if len(set(own.values())) > 1 else min(own)
            if source.dates in ORDERS and order and source.dates != order and len(own) == 1:
                raise column.error(source, cell, f"{quoted(cell)} is not {source.dates}.")
            found[cell] = _in_its_year(own[order], start, cell, column, source)
    return [found[cell] for cell in column.cells]


def at_clock(day: date, cell: Cell, column: Column, source: Source) -> datetime:
    """The time of day in the cell, on that day."""
    if (clock := clock_in(cell)) is None and cell != timedelta(1):
        raise not_a("time of day", cell, column, source)
    return datetime.combine(day, time()) + (cell if clock is None else clock)


def _in_its_year(day: date, start: date | None, cell: str, column: Column, source: Source) -> date:
    if start and day.year == NO_YEAR and (day.month, day.day) != (2, 29):
        years = (day.replace(start.year + later) for later in (-1, 0, 1))
        return min(years, key=lambda one: abs(one.toordinal() - start.toordinal()))
    if day.year == NO_YEAR or (
        start and abs(day.year - start.year) > 3 and str(day.year) not in cell
    ):
        raise column.error(
            source, cell, f"the year of {quoted(cell)} is unclear. Write 2027-01-31."
        )
    return day


def _serial(cell: Cell, source: Source) -> date | None:
    """The date that a spreadsheet counts so, or that is written as 20270131 or 270131."""
    value = readings(cell).get(source.spelling.decimal or "point") or roughly(cell)
    if SERIALS[0] <= value <= SERIALS[1]:
        moment = DAY_ZERO + timedelta(seconds=60 * round(1440 * value))
        return moment if value % 1 else moment.date()
    value += 2e7 * (source.start is not None and 200_000 < value < 370_000)
    digits = f"{value:.0f}" if 2e7 < value < 2.1e7 else ""
    return dates_in(f"{digits[:4]}-{digits[4:6]}-{digits[6:]}").get("")


def _are_serials(column: Column, source: Source) -> bool:
    cells = [cell for cell in set(column.cells) if not is_blank(cell)]
    found = [day.toordinal() for cell in cells if (day := _serial(cell, source))]
    if source.dates == "numbers" or len(found) < max(len(cells), 1):
        return False
    if source.dates == "serial" or max(found) - min(found) > 2 * 366:
        return source.dates == "serial"
    start = start_of(source)
    is_near = start and min(found) - 366 < start.toordinal() < max(found) + 366
    if is_near and 2 * source.spelling.total < min(map(roughly, cells)):
        return True
    raise source.error(
        f"{quoted(cells[0])} may be a time, or a date that has lost its format. Format the cells "
        "as dates, or give --dates serial or --dates numbers.",
        column.place,
        [{"dates": "serial"}, {"dates": "numbers"}],
    )


def _order(cell: str, column: Column, source: Source) -> str:
    if (order := settle_order(column, source)) is None:
        problem = (
            f"{quoted(cell)} does not show which is the day and which the month. "
            "Give --dates day-first or --dates month-first."
        )
        raise column.error(source, cell, problem)
    return order


def settle_order(column: Column, source: Source) -> str | None:
    """Whether the file has the day or the month first, if anything tells."""
    spelling, told = source.spelling, source.dates if source.dates in ORDERS else None
    spelling.dates = told or spelling.dates or _shown_order(source) or _near_order(column, source)
    return spelling.dates


def _shown_order(source: Source) -> str | None:
    """That of the dates, anywhere in the file, which can be read in one way only."""
    cells = {cell for one in source.spelling.sheets for row in one.rows for cell in row.cells}
    texts = (c for c in {*cells, source.start} if isinstance(c, str) and 5 < len(c) < LONGEST_VALUE)
    orders = {min(own) for own in map(dates_in, texts) if len(own) == 1} - {""}
    return orders.pop() if len(orders) == 1 else None


def _near_order(column: Column, source: Source) -> str | None:
    """That under which the dates fall in the month after the start, if else they are far away."""
    if (start := start_of(source)) is None:
        return None
    both = [own for own in map(dates_in, set(column.texts)) if len(own) == 2]
    if not both:
        return None
    away = {one: [own[one].toordinal() - start.toordinal() for own in both] for one in ORDERS}
    for near, far in ORDERS, ORDERS[::-1]:
        is_near = min(away[near]) >= -7 and 0 <= max(away[near]) <= 31
        is_far = max(map(abs, away[far])) >= max(45, 3 * max(away[near])) or max(away[far]) < -7
        if is_near and is_far:
            source.note(f"dates are read as {near}, since they then follow the start.")
            return near
    return None
