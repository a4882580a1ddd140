"""Times as people write them: decimal points or commas, grouped digits, exponents, durations."""

import math
import re
import unicodedata
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from ....dynamic import Cell
from ....problem.checks import MAX_TOTAL_TIME, check_size
from ....problem.fields import FIELDS
from ..request import UNIT_SECONDS, Source, quoted
from .vocabulary import UNITS, is_blank

if TYPE_CHECKING:
    from .cell_grid import Grid

_NUMBERS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+)(?:[{sign}][0-9]*)?"
        rf"|[{sign}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    )
    for mark, sign, group in (("point", ".", ","), ("comma", ",", "."))
}
_DURATION = re.compile(r"-?([0-9]{1,12}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?")
_PART = rf"([0-9]{{1,12}}(?:[.,][0-9]{{1,2}}|[.,][0-9]{{4,}})?) ?({'|'.join(UNITS)})\b\.? ?"
_SECONDS: dict[str, Cell] = {**UNIT_SECONDS, "ms": Fraction(1, 1000)}
LONGEST_NUMBER = 60
# These have no unit of time.
PURE_NUMBERS = (
    "step",
    *(field.noun for field in FIELDS.values() if field.noun and not field.is_time),
)


class Exact(str):
    """The text of a cell that was stored as a number, so that its point is a decimal point."""


def cell_of(value: object) -> str:
    """A value from a spreadsheet, a DataFrame or JSON, as the text of a cell."""
    if value is None:
        return ""
    if isinstance(value, int | float | np.number | Decimal) and not isinstance(value, bool):
        return Exact(str(value).removesuffix(".0"))
    if hasattr(value, "total_seconds"):
        seconds = value.total_seconds()
    elif hasattr(value, "microsecond") and not hasattr(value, "year"):  # A time of day.
        seconds = 3600 * value.hour + 60 * value.minute + value.second + value.microsecond / 1e6  # type: ignore[attr-defined]
    else:
        return unicodedata.normalize("NFC", str(value)).strip()
    if seconds != seconds:
        return ""
    minutes, rest = divmod(abs(seconds), 60)
    return f"{'-' * (seconds < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{rest:09.6f}"


def _plain(cell: str) -> str:
    if cell.isascii():
        return cell
    # Full-width digits and odd spaces count; superscripts and fractions do not.
    narrow = re.sub("[\uff01-\uff5e]|\\s", lambda m: unicodedata.normalize("NFKC", m[0]), cell)
    return narrow.replace("\u2212", "-").replace("\u2019", "'")


@lru_cache(maxsize=2**16)
def _readings(cell: str) -> dict[str, float]:
    """Its value with a decimal point, with a decimal comma, or as a duration in its last unit."""
    if len(cell) > LONGEST_NUMBER:
        return {}
    text = _plain(cell)
    if found := _DURATION.fullmatch(text):
        sign, minutes = -1 if text[0] == "-" else 1, 60 * int(found[1]) + int(found[2])
        if found[3] is None:
            return {"a:bb": sign * minutes}
        whole, _, fraction = found[3].replace(",", ".").partition(".")
        return {"s": sign * float(f"{60 * minutes + int(whole)}.{fraction}")}
    if text[-1:].isalpha() or text.endswith(".") or "h" in text:
        spelt = re.sub(r"(h ?[0-9]{1,2}) ?m?$", r"\1 min", text.lower())
        if re.fullmatch(f"(?:{_PART})+", spelt := re.sub(r"(?<=[a-z])(?=[0-9])", " ", spelt)):
            parts = [
                (Fraction(n.replace(",", ".")), UNITS[unit]) for n, unit in re.findall(_PART, spelt)
            ]
            last = parts[-1][1]
            return {last: float(sum(n * _SECONDS[unit] for n, unit in parts) / _SECONDS[last])}
    return {
        mark: float(re.sub(f"[ '{',' if mark == 'point' else '.'}]", "", text).replace(",", "."))
        for mark, pattern in _NUMBERS.items()
        if pattern.fullmatch(text)
    }


def is_infinite(cell: str) -> bool:
    """Whether the cell spells infinity."""
    return cell.lower() in ("inf", "+inf", "infinity", "∞")


def is_number(cell: str) -> bool:
    """Whether the cell is one under any decimal mark."""
    return bool(_readings(cell))


@lru_cache(maxsize=2**16)
def whole_number(cell: str) -> int | None:
    """The cell's value, if that is plainly a whole number of 0 or more."""
    value = _readings(cell).get("point")
    plain = value is not None and value.is_integer() and value >= 0 and "," not in cell
    return int(value) if plain and value is not None else None


def counts_up(cells: list[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    first = whole_number(cells[0]) if cells else None
    return first in (0, 1) and all(whole_number(c) == n for n, c in enumerate(cells, first or 0))


def value_of(cell: str) -> float:
    """Roughly, for judging what a number may be. `parse_numbers` reads it."""
    return next(iter(_readings(cell).values()), 0.0)


def parse_times(grid: "Grid") -> np.ndarray:
    """The matrix of processing times, whose spelling then holds for the rest of the file."""
    check_size(*sorted(grid.shape, reverse=True))
    return parse_numbers(grid)


def parse_numbers(grid: "Grid", noun: str = "time", signed: bool = False) -> np.ndarray:
    """One decimal mark and one unit hold for all cells."""
    cells = dict.fromkeys((type(cell) is Exact, cell) for row in grid.cells for cell in row)
    values = {key: math.inf for key in cells if noun == "setup" and is_infinite(key[1])}
    if noun in ("time", "setup") and grid.source.zeros == "skip":
        values |= {key: 0 for key in cells if is_blank(key[1]) and not key[1].startswith("#")}
    cells = {key: None for key in cells if key not in values}
    for _, cell in cells:
        if not _readings(cell):
            problem = f"{quoted(cell)} is not a {noun}." if cell else f"the {noun} is missing."
            advice = " Write a number, or 0 for no time." * (noun in ("time", "setup"))
            skips = [{"zeros": "skip"}] * (noun == "time" and is_blank(cell))
            raise grid.error_at(cell, problem + advice, skips)
    mark = _decimal_mark(grid, [cell for exact, cell in cells if not exact])
    forms, examples = {}, {}
    for exact, cell in cells:
        readings = _readings(cell)
        form = forms[exact, cell] = next((one for one in readings if one not in _NUMBERS), "plain")
        kind = form if form != "plain" else "point" if exact else mark
        if kind not in readings:
            raise grid.error_at(cell, f"{quoted(cell)} is not a number with a decimal {mark}.")
        value = values[exact, cell] = readings[kind]
        if not (signed or value >= 0) or (abs(value) >= MAX_TOTAL_TIME and noun != "setup"):
            raise grid.error_at(cell, f"{cell} is {'negative' if value < 0 else 'too large'}.")
        if value:
            examples[form] = cell
    if noun not in PURE_NUMBERS and examples:
        factors = _factors(grid, examples)
        for key in (key for key in cells if factors.get(forms[key], 1) != 1):
            values[key] = float(Fraction(repr(values[key])) * factors[forms[key]])
    return np.array([[values[type(cell) is Exact, cell] for cell in row] for row in grid.cells])


def _factors(grid: "Grid", examples: dict[str, str]) -> dict[str, Cell]:
    """What brings each form into the shop's unit. Unless that is stated, it is the times' least."""
    source, spelling = grid.source, grid.source.spelling
    spelt = [form for form in examples if form in _SECONDS]
    if "form" not in spelling:
        spelling["form"], spelling["example"] = next(iter(examples.items()))
        if "plain" not in examples:  # A heading then tells less than the cells do.
            last_part = {"h": "min"}.get(spelling.pop("unit", ""))
            if unit := source.unit or min(spelt, key=_SECONDS.__getitem__, default=last_part):
                spelling |= {"unit": unit} | ({} if source.unit else {"guessed": unit})
    unit, forms = (
        spelling.get("unit", source.unit),
        {spelling["form"]: spelling["example"]} | examples,
    )
    is_stated = unit and "guessed" not in spelling
    if len(forms) > 1 and not (is_stated or forms.keys() <= _SECONDS.keys()):
        one, other = sorted(forms.values(), key=lambda cell: cell not in examples.values())[:2]
        problem = f"{one} and {other} may be in different units. Name theirs with --unit."
        raise grid.error_at(one, problem, [{"unit": one} for one in ("min", "s")])
    clock = "s" if unit == "s" else "min"
    if "a:bb" in examples:
        source.note(
            f"a duration such as 1:30 is read as 90 {clock if unit else 'of its last unit'}."
        )
    elif spelt and not is_stated:
        source.note(f"durations are read as {'seconds' if unit == 's' else unit}.")
    units = {form: clock if form == "a:bb" else form for form in examples.keys() - {"plain"}}
    return {form: Fraction(_SECONDS[units[form]]) / _SECONDS[unit] for form in units if unit}


def _decimal_mark(grid: "Grid", cells: list[str]) -> str:
    source: Source = grid.source
    if mark := source.decimal or source.spelling.get("decimal"):
        return mark
    either, plain_seen = None, "form" in source.spelling or Exact in map(type, grid.cells[0])
    for cell in cells:
        readings = _readings(cell)
        if len(readings) == 1 and (only := next(iter(readings))) in _NUMBERS:
            return source.spelling.setdefault("decimal", only)
        if len(set(readings.values())) > 1:
            either = either or cell
        else:
            plain_seen = True
    # 1.250 among whole numbers may be 1250 where commas are free to be decimal marks.
    if either and ("," in either or (grid.may_group_by_points and plain_seen)):
        options = [{"decimal": mark} for mark in _NUMBERS]
        raise grid.error_at(
            either,
            f"{either} can be read two ways: give --decimal point or --decimal comma.",
            options,
        )
    return "point"
