"""Settings in a file. They fill in the options that the user has not given."""

import re

from ....dynamic import Cell
from ....errors import unknown
from ....problem.hours import shifts_in
from ....problem.objectives import OBJECTIVES
from ....problem.rules import constraints
from ..cells.cell import is_blank, is_number, is_value, quoted, roughly, text_of
from ..cells.sheet import Row, Sheet
from ..cells.spelt_dates import as_hours, as_span, clock_in
from ..headings import meaning_of, words
from ..request import CHOICES, LISTS, PARTS, VALUES, Source
from ..tables.table import Column
from ..vocabulary import IGNORED, SETTINGS, UNITS
from .calendar import add_holidays

_OTHERS = {*PARTS, *VALUES, *LISTS, "dates", "decimal", "hidden"} - {
    "times",
    "machines",
    "min_wait",
    "max_wait",
}
_NAMES: dict[tuple[str, ...], str] = {(name,): name for name in _OTHERS}
_NAMES |= {
    (*one.split("-"),): name for name, phrases in SETTINGS.items() for one in phrases.split()
}


def is_basic(row: Row) -> bool:
    """Whether a row has one of the settings that count wherever they stand."""
    key, value, *_ = *row.filled, ""
    if (name := _NAMES.get(words(text_of(key)))) in ("unit", "objective"):
        return value != "" and not is_number(value)
    is_a_count = is_number(value) and clock_in(value) is None
    is_dated = re.search(r"(?i)\d|mon|daily", text_of(value)) and not is_a_count
    return name in ("start", "hours", "holidays") and bool(is_dated)


def pairs_in(sheet: Sheet) -> list[Row]:
    """A sheet has a name and a value in each row, or a row of names over one of values."""
    rows = sheet.rows
    if len(rows) != 2 or sum(words(text_of(cell)) in _NAMES for cell in rows[0].cells) < 2:
        return rows
    pairs = zip(rows[0].cells, rows[1].cells, strict=False)
    return [Row(rows[1].number, [name, value]) for name, value in pairs if name != ""]


def take(rows: list[Row], sheet: Sheet, source: Source) -> None:
    """Each row has a name and a value. Text behind the value explains it."""
    given: dict[str, list[Cell]] = {}
    for row in rows:
        key, value, *more = *row.filled, ""
        key, name = text_of(key), _NAMES.get(words(text_of(key)))
        place = sheet.at(f"row {row.number} ({quoted(key)})")
        if is_blank(value) or words(text_of(value)) in (("value",), ("values",), ("wert",)):
            continue
        is_a_remark = not name and meaning_of(key).role in ("remark", "name", "line", "unlikely")
        if is_a_remark or source.role_given(key) == IGNORED:
            source.leave_out(place, "it is no setting")
        elif name is None:
            problem = f"this is none of the settings: {', '.join(SETTINGS)}."
            raise source.error(problem, place, [{"ignore": (key,)}])
        else:
            given.setdefault(name, []).extend([value, *filter(is_value, more)])
            source.roles[place] = f"the setting {name}"
    holidays = [day for cell in given.pop("holidays", ()) for day in _apart(cell)]
    with source.named_in_errors(sheet.place):
        for name, cells in given.items():
            source.settle(name, _setting(name, cells))
    if holidays:
        add_holidays(Column("", holidays, [rows[0].number] * len(holidays), 2, sheet), None, source)


def _apart(cell: Cell) -> list[Cell]:
    return re.split(r"\s*[,;]\s*|(?<=-\d\d) (?=\d{4}-)", cell) if isinstance(cell, str) else [cell]


def _setting(name: str, cells: list[Cell]) -> Cell:
    """A date and its time, or days and their hours, may each have a row."""
    clocks = [cell for cell in cells if clock_in(cell) is not None]
    texts = [text_of(cell) for cell in cells if cell not in clocks]
    if name == "hours":
        texts.sort(key=lambda text: bool(re.search(r"\d", text)))
        texts += map(as_span, clocks[::2], [*clocks[1::2], ""])
        shifts_in(hours := as_hours(" ".join(texts)))
        return hours
    text = " ".join([*texts, *map(text_of, clocks)])
    if name in LISTS:
        return tuple(part.strip() for part in ",".join(texts).split(","))
    if name == "objective":  # Several may stand in one cell, or each in its own.
        parts = filter(None, re.split(r"(?i)\s*(?:[,;]|\bthen\b|\band\b)\s*", ",".join(texts)))
        return ",".join(_choice(name, part, tuple(OBJECTIVES)) for part in parts)
    if name not in (*CHOICES, "constraint"):
        return roughly(cells[0]) if name == "day_hours" else text
    return _choice(name, text, CHOICES.get(name) or tuple(constraints()))


def _choice(name: str, text: str, known: tuple[str, ...]) -> str:
    plain = re.sub(r"^(minimi[sz]e-)?(total-)?", "", "-".join(words(text)))
    plain = plain.replace("flow-time", "flowtime").replace("cmax", "makespan")
    if (plain := UNITS.get(plain, plain)) not in known:
        raise unknown(name, text, known)
    return plain


def fill_in(source: Source, *names: str) -> None:
    """What neither the options nor the file say comes from the calendar of an earlier plan."""
    for name in names if source.calendar else ():
        source.settle(name, source.calendar and source.calendar.to_dict().get(name))
