"""A cell is text, a number, a date, a time of day or a duration. An empty one is empty text."""

import math
import re
import unicodedata
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum, auto
from fractions import Fraction
from functools import lru_cache

import numpy as np

from ....dynamic import Cell
from ....problem.calendar import UNIT_SECONDS
from ..vocabulary import UNITS
from .spelt_dates import SPAN, clock_in, dates_in

SECONDS: dict[str, Cell] = {**UNIT_SECONDS, "ms": Fraction(1, 1000)}
# `1:30` is 90 of a unit that it does not name.
SIXTIES = "a:bb"
UNSAVED = "#UNSAVED!"
LONGEST_VALUE = 60
MARKS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+)(?:[{sign}][0-9]*)?"
        rf"|[{sign}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    )
    for mark, sign, group in (("point", ".", ","), ("comma", ",", "."))
}
_CLOCKED = re.compile(r"-?([0-9]{1,12}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?")
_PART = rf"([0-9]{{1,12}}(?:[.,][0-9]{{1,2}}|[.,][0-9]{{4,}})?) ?({'|'.join(UNITS)})\b\.? ?"
_BLANK = re.compile(r"(?i)|n/?a|n\.a\.|nan|nat|null|none|[-\u2013\u2014]+")
_FAULT = re.compile(r"(?i)#[\w/]+[!?]|#n/?a|#nv|#{3,}|err:\d+|\?+|tb[acd]")


class Kind(Enum):
    """What a cell holds, however it was stored."""

    BLANK = auto()  # Also what people write for nothing, such as a dash.
    FAULT = auto()  # A value should be here: #N/A, or a question mark.
    TEXT = auto()
    NUMBER = auto()  # Also a duration.
    DATE = auto()


def cell_of(value: Cell) -> Cell:
    """A value from a spreadsheet, a DataFrame or JSON."""
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return value
    if value is None or value != value:
        return ""
    if isinstance(value, np.number | Decimal):  # By way of text, a float32 0.1 stays 0.1.
        return cell_of(int(value) if isinstance(value, np.integer) else float(str(value)))
    if isinstance(value, date):
        moment = datetime.fromisoformat(value.isoformat())
        if 1899 <= value.year <= 1904:  # A spreadsheet shows 26 hours as a time on its day 1.
            zero = (1904, 1, 1) if value.year == 1904 else (1899, 12, 31)
            is_past_leap_day = value.year < 1904 and moment >= datetime(
                1900, 3, 1, tzinfo=moment.tzinfo
            )
            return moment - datetime(*zero, tzinfo=moment.tzinfo) + timedelta(is_past_leap_day)
        # Neither a spreadsheet nor pandas tells a day from its first moment.
        return moment if moment.time() != time() or moment.tzinfo else moment.date()
    if isinstance(value, time | timedelta):
        return value
    return unicodedata.normalize("NFC", str(value)).strip()


def text_of(cell: Cell) -> str:
    """As a name, or in a message."""
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def quoted(cell: Cell) -> str:
    """For a message, cut short if it is long."""
    return repr(text if len(text := text_of(cell)) <= 40 else text[:39] + "…")


def kind_of(cell: Cell) -> Kind:
    """Text counts as what it spells."""
    if isinstance(cell, str):
        return _kind_of_text(cell)
    return Kind.DATE if isinstance(cell, date) else Kind.NUMBER


@lru_cache(maxsize=2**16)
def _kind_of_text(text: str) -> Kind:
    if len(text) > LONGEST_VALUE:
        return Kind.TEXT
    if _BLANK.fullmatch(text):
        return Kind.BLANK
    if _readings_of_text(text) or is_infinite(text):
        return Kind.NUMBER
    if dates_in(text) or clock_in(text) is not None or SPAN.fullmatch(text):
        return Kind.DATE
    return Kind.FAULT if _FAULT.fullmatch(text) else Kind.TEXT


def is_number(cell: Cell) -> bool:
    """Under any decimal mark."""
    return kind_of(cell) is Kind.NUMBER


def is_value(cell: Cell) -> bool:
    """A number or a date."""
    return kind_of(cell) in (Kind.NUMBER, Kind.DATE)


def is_blank(cell: Cell) -> bool:
    """Empty, or as good as that."""
    return kind_of(cell) is Kind.BLANK


def is_infinite(cell: Cell) -> bool:
    """Whether the cell spells infinity."""
    return isinstance(cell, str) and cell.lower() in ("inf", "+inf", "infinity", "∞")


def readings(cell: Cell) -> dict[str, float]:
    """Its value under each decimal mark that it allows, or as a duration in its last unit."""
    if isinstance(cell, str):
        return _readings_of_text(cell) if len(cell) <= LONGEST_VALUE else {}
    if isinstance(cell, time | timedelta):
        length = cell if isinstance(cell, timedelta) else clock_in(cell)
        return {"s": round((length or timedelta()).total_seconds(), 3)}
    return (
        {} if isinstance(cell, date) else dict.fromkeys(MARKS, float(max(-1e200, min(cell, 1e200))))
    )


@lru_cache(maxsize=2**16)
def _readings_of_text(cell: str) -> dict[str, float]:
    # Full-width digits and odd spaces count; superscripts and fractions do not.
    text = re.sub("[\uff01-\uff5e]|\\s", lambda m: unicodedata.normalize("NFKC", m[0]), cell)
    text = text.replace("\u2212", "-").replace("\u2019", "'")
    if found := _CLOCKED.fullmatch(text):
        sign, sixties = -1 if text[0] == "-" else 1, 60 * int(found[1]) + int(found[2])
        if found[3] is None:
            return {SIXTIES: sign * sixties}
        return {"s": sign * float(60 * sixties + Fraction(found[3].replace(",", ".")))}
    if text[-1:].isalpha() or text.endswith(".") or "h" in text:
        spelt = re.sub(r"(h ?[0-9]{1,2}) ?m?$", r"\1 min", text.lower())
        if re.fullmatch(f"(?:{_PART})+", spelt := re.sub(r"(?<=[a-z])(?=[0-9])", " ", spelt)):
            parts = [(Fraction(n.replace(",", ".")), UNITS[u]) for n, u in re.findall(_PART, spelt)]
            last = parts[-1][1]
            if len(parts) == 1 or all(unit != "d" for _, unit in parts):  # A day's length varies.
                return {last: float(sum(n * SECONDS[unit] for n, unit in parts) / SECONDS[last])}
    return {
        mark: float(re.sub(f"[ '{',' if mark == 'point' else '.'}]", "", text).replace(",", "."))
        for mark, pattern in MARKS.items()
        if pattern.fullmatch(text)
    }


def roughly(cell: Cell) -> float:
    """For judging what a number may be. tables/numbers.py reads it."""
    return next(iter(readings(cell).values()), 0.0)


def whole_number(cell: Cell) -> int | None:
    """The cell's value, if that is plainly a whole number of 0 or more."""
    value = readings(cell).get("point", -1)
    is_plain = 0 <= value < math.inf and value == int(value) and "," not in str(cell)
    return int(value) if is_plain else None


def counts_up(cells: Sequence[Cell]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    first = whole_number(cells[0]) if cells else None
    return first in (0, 1) and all(whole_number(c) == n for n, c in enumerate(cells, first or 0))
