"""A column's numbers. A decimal mark belongs to the file, and a unit to the column."""

import re
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from ....dynamic import Cell
from ....problem.calendar import day_seconds
from ....problem.checks import MAX_TOTAL_TIME
from ..cells.cell import (
    MARKS,
    SECONDS,
    SIXTIES,
    UNSAVED,
    is_blank,
    is_infinite,
    quoted,
    readings,
    text_of,
)
from ..cells.sheet import RECORDS, SPACES
from ..headings import meaning_of
from ..request import Refusal, Source
from .table import Column

PLAIN = "plain"
EITHER_UNIT = [{"unit": unit} for unit in ("min", "h", "s")]


def settle_decimal(columns: Iterable[Column], source: Source) -> None:
    """By the first text that only one mark can read."""
    cells = (cell for column in columns for cell in dict.fromkeys(column.cells))
    marks = (list(readings(cell)) for cell in cells if isinstance(cell, str))
    sure = (own[0] for own in marks if len(own) == 1 and own[0] in MARKS)
    source.spelling.decimal = source.decimal or source.spelling.decimal or next(sure, None)


def numbers(
    column: Column, source: Source, noun: str, blank: float | None = None, signed: bool = False
) -> np.ndarray:
    """Those with no unit of time, such as quantities. An empty cell gives `blank`."""
    values, forms = _parsed(column, source, noun, blank, signed)
    for form, (cell, _) in forms.items():
        if form != PLAIN:
            raise not_a(noun, cell, column, source)
    return values


def amounts(
    column: Column, source: Source, noun: str, blank: float | None = None, signed: bool = False
) -> np.ndarray:
    """Times, in the shop's unit."""
    values, forms = _parsed(column, source, noun, blank, signed)
    spelling = source.spelling
    for form, (cell, chosen) in forms.items():
        plain_unit = unit_in(column) or spelling.plain_unit
        unit = plain_unit if form == PLAIN else _unit_of(form, column, source)
        if unit and not spelling.unit and _fits_the_times(values[chosen], noun, source):
            spelling.unit = spelling.plain_unit = unit
            source.note(f"the times are taken to be in {unit}, as {column.place} is.")
        if (unit is None) != (spelling.unit is None):
            problem = (
                f"this {noun} and the times may be in different units. "
                "--unit gives that of the numbers which name none."
            )
            raise column.error(source, cell, problem, EITHER_UNIT)
        if unit and spelling.unit and unit != spelling.unit:
            values[chosen] = scaled(values[chosen], factor(unit, spelling.unit, source))
    return values


def unit_in(column: Column) -> str | None:
    """The one that its heading names, or else the title of its sheet."""
    title = re.sub(r"\d+ ?\w+", "", column.sheet.title)  # `Next 5 days` names none.
    return column.meaning.unit or meaning_of(title).unit


def units_in(column: Column, source: Source) -> set[str | None]:
    """Those that its cells are in. None stands for one that is not named."""
    forms = {next(iter(own)) for own in map(readings, set(column.cells)) if any(own.values())}
    return {unit_in(column) if form in MARKS else _unit_of(form, column, source) for form in forms}


def factor(unit: str, into: str, source: Source) -> Fraction:
    """How many of `into` one `unit` has."""
    day = day_seconds(source.hours, source.day_hours) if "d" in (unit, into) else 0
    seconds = SECONDS | {"d": day}
    return Fraction(seconds[unit]) / seconds[into]


def scaled(values: np.ndarray, by: Fraction) -> np.ndarray:
    """1.1 hours are 66 minutes, and no hair more."""
    product = values * by.numerator / by.denominator
    return np.where(np.isclose(product, product.round(9), 1e-15, 0), product.round(9), product)


def not_a(noun: str, cell: Cell, column: Column, source: Source) -> Refusal:
    """The refusal for a cell that is missing or spoiled."""
    problem = f"{quoted(cell)} is not a {noun}." if cell != "" else f"the {noun} is missing."
    if cell == UNSAVED:
        problem = "this formula has no saved value. Open the workbook and save it again."
    elif noun in ("time", "setup") and is_blank(cell):
        problem += " Write a number, or 0 for no time."
    return column.error(
        source, cell, problem, [{"zeros": "skip"}] * (noun == "time" and is_blank(cell))
    )


def _unit_of(form: str, column: Column, source: Source) -> str:
    if form != SIXTIES:
        return form
    if column.meaning.unit == "min" and not source.unit:
        problem = "1:30 may be 90 minutes, or 90 seconds. Say which with --unit."
        raise source.error(problem, column.place, EITHER_UNIT[::2])
    return (
        "s" if "s" in (source.unit, column.meaning.unit) and column.meaning.unit != "h" else "min"
    )


def _fits_the_times(values: np.ndarray, noun: str, source: Source) -> bool:
    """Whether nothing speaks against the file's only unit being that of the times too."""
    typical, own = source.spelling.typical, np.median(abs(values))
    if noun == "setup":
        return bool(typical / 10 <= own <= 2.5 * typical)
    return bool(typical <= own <= 2 * source.spelling.total)


def _parsed(
    column: Column, source: Source, noun: str, blank: float | None, signed: bool
) -> tuple[np.ndarray, dict[str, tuple[Cell, np.ndarray]]]:
    """The values, and for each form a cell of it and which values have it. A zero has no form."""
    settle_decimal([column], source)
    found: dict[Cell, float] = {}
    forms: dict[str, dict[Cell, None]] = {}
    for cell in dict.fromkeys(column.cells):
        if type(cell) in (int, float) and 0 <= cell < MAX_TOTAL_TIME:
            form, found[cell] = PLAIN, cell
        elif blank is not None and is_blank(cell):
            form, found[cell] = "", blank
        elif noun in ("setup", "due date") and is_infinite(cell):
            form, found[cell] = "", np.inf
        else:
            form, found[cell] = _reading(cell, column, source, noun)
            if found[cell] < 0 and not signed:
                raise column.error(source, cell, f"{text_of(cell)} is negative.")
            if abs(found[cell]) >= MAX_TOTAL_TIME and noun != "setup":
                raise column.error(source, cell, f"{text_of(cell)} is too large.")
        if form and found[cell]:
            forms.setdefault(form, {})[cell] = None

    def having(cells: dict[Cell, None]) -> np.ndarray:
        return np.fromiter(map(cells.__contains__, column.cells), bool)

    values = np.fromiter(map(found.__getitem__, column.cells), float)
    return values, {form: (next(iter(cells)), having(cells)) for form, cells in forms.items()}


def _reading(cell: Cell, column: Column, source: Source, noun: str) -> tuple[str, float]:
    if not (own := readings(cell)):
        raise not_a(noun, cell, column, source)
    if not own.keys() & MARKS.keys():
        return next(iter(own.items()))
    mark = source.spelling.decimal
    # 1.250 may be 1250 where commas are free to be decimal marks.
    is_local = column.sheet.separator not in (",", "|", SPACES, RECORDS)
    if mark is None and len(set(own.values())) > 1 and ("," in cell or is_local):
        problem = f"{cell} can be read two ways: give --decimal point or --decimal comma."
        raise column.error(source, cell, problem, [{"decimal": one} for one in MARKS])
    if (mark or "point") not in own:
        raise column.error(source, cell, f"{quoted(cell)} is not a number with a decimal {mark}.")
    return PLAIN, own[mark or "point"]
