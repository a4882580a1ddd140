"""Tables of settings, shifts and holidays. They fill in the options that the user has not given."""

import re
from datetime import date, datetime, timedelta

from ....dynamic import Cell
from ....errors import unknown
from ....problem.calendar import days_in
from ....problem.hours import DAYS, shifts_in
from ....problem.rules import constraints
from ..cells.cell import Kind, is_blank, is_number, is_value, kind_of, quoted, roughly, text_of
from ..cells.sheet import Row, Sheet
from ..cells.spelt_dates import SPAN, clock_in
from ..headings import meaning_of, words
from ..request import CHOICES, LISTS, PARTS, Source
from ..tables import dates
from ..tables.table import Column, Table
from ..vocabulary import IGNORED, SETTINGS, TIMES, UNITS

_KEYS = {
    tuple(phrase.split("-")): name for name, said in SETTINGS.items() for phrase in said.split()
}
_KEYS |= {
    (name,): name
    for name in (*PARTS, *LISTS, "zeros", "constraint", "dates", "decimal", "hidden")
    if name not in ("times", "machines")
}
_OFF = "off", "closed", "free", "no", "frei"


def setting_in(row: Row) -> str | None:
    """The option that a row such as `Working hours, Mon-Fri 06:00-14:00` sets."""
    return _KEYS.get(words(text_of(row.filled[0]))) if row.filled[1:] else None


def is_a_basic_setting(row: Row) -> bool:
    """Such a row counts wherever it stands, also above a table."""
    return (
        setting_in(row) in ("start", "unit", "hours", "objective", "holidays")
        and (not is_number(value := row.filled[1]) or clock_in(value) is not None)
        and (
            setting_in(row) in ("unit", "objective")
            or bool(re.search(r"\d|(?i:mon|daily)", text_of(value)))
        )
    )


def take_settings(rows: list[Row], sheet: Sheet, source: Source) -> None:
    """A name and a value in each row, or a row of names over one of values."""
    if len(rows) == 2 and sum(words(text_of(cell)) in _KEYS for cell in rows[0].cells) > 1:
        rows = [
            Row(rows[1].number, list(pair))
            for pair in zip(*(row.cells for row in rows), strict=False)
            if pair[0] != ""
        ]
    given: dict[str, list[Cell]] = {}
    for row in rows:
        (key, *cells), name = row.filled, setting_in(row)
        place = ", ".join(filter(None, [sheet.place, f"row {row.number} ({quoted(key)})"]))
        is_header = (
            words(text_of(cells[0]))[:1] in (("value",), ("values",), ("wert",)) if cells else True
        )
        if is_header or is_blank(cells[0]):
            continue
        if source.role_given(text_of(key)) == IGNORED or (
            not name and meaning_of(text_of(key)).role in ("remark", "name", "line", "unlikely")
        ):
            source.leave_out(place, "it is no setting")
        elif name is None:
            problem = f"this is none of the settings: {', '.join(SETTINGS)}."
            raise source.error(problem, place, [{"ignore": (text_of(key),)}])
        else:  # Text behind the value explains it.
            given.setdefault(name, []).extend([cells[0], *filter(is_value, cells[1:])])
            source.roles[place] = f"the setting {name}"
    with source.named_in_errors(sheet.place):
        for name, cells in given.items():
            if name != "holidays":
                source.settle(name, _setting(name, cells))
        for cell in given.get("holidays", ()):
            parts = (
                re.split(r"\s*[,;]\s*|(?<=-\d\d) (?=\d{4}-)", cell)
                if isinstance(cell, str)
                else [cell]
            )
            _add_holidays(Column("", parts, [rows[0].number] * len(parts), 2, sheet), None, source)


def _setting(name: str, cells: list[Cell]) -> Cell:
    text = " ".join(map(text_of, sorted(cells, key=lambda cell: clock_in(cell) is not None)))
    if name == "hours":
        clocks = [cell for cell in cells if clock_in(cell) is not None]
        spans = [as_hours(*clocks[at : at + 2]) for at in range(0, len(clocks), 2)]
        texts = sorted(
            (as_hours(text_of(cell)) for cell in cells if cell not in clocks),
            key=lambda one: bool(re.search(r"\d", one)),
        )
        shifts_in(hours := " ".join(texts + spans))
        return hours
    if name in LISTS:
        return tuple(part.strip() for cell in cells for part in text_of(cell).split(","))
    if name not in (*CHOICES, "constraint"):
        return roughly(cells[0]) if name == "day_hours" else text
    known = CHOICES.get(name) or tuple(constraints())
    plain = re.sub(r"^(minimi[sz]e-)?(total-)?", "", "-".join(words(text))).replace(
        "flow-time", "flowtime"
    )
    plain = UNITS.get(plain, plain) if name == "unit" else {"cmax": "makespan"}.get(plain, plain)
    if plain not in known:
        raise unknown(name, text, known)
    return plain


def as_hours(*cells: Cell) -> str:
    """Days and spans, or the two ends of a span, as --hours takes them."""
    if len(cells) == 2:
        ends = (
            cell
            if isinstance(cell, timedelta)
            else clock_in(
                re.sub(r"^(\d\d?)(?:\.(\d\d))?$", lambda m: f"{m[1]}:{m[2] or '00'}", text_of(cell))
            )
            for cell in cells
        )
        minutes = [None if end is None else round(end.total_seconds() / 60) for end in ends]
        return "-".join(
            text_of(cell) if end is None else f"{end // 60 - 24 * (end > 1440):02}:{end % 60:02}"
            for cell, end in zip(cells, minutes, strict=True)
        )
    text = re.sub(r"(?i)\b(?:every ?day|daily)\b", "Mon-Sun", text_of(cells[0]))
    text = re.sub(r"(?i)\bweekdays\b", "Mon-Fri", re.sub(r"(?i)\bweekends?\b", "Sat-Sun", text))
    text = re.sub(r"(?i)\b(?:every|each|weekly|on|and|from)\b|(?<=day)s\b|[&/]", " ", text)
    text = re.sub(r"(?i)(?<=\d) ?[ap]m\b", lambda m: m[0].strip(), re.sub(r" to ", "-", text))
    return re.sub(
        r"(?i)([\d:]+[ap]m) ?- ?([\d:]+[ap]m)", lambda m: as_hours(m[1], m[2]), text
    ).strip()


def take_shifts(tables: list[Table], source: Source) -> None:
    """Each row has days and a span. A break is taken out of the shifts around it."""
    week = [shift for table in tables if table.height for shift in _shifts(table, source)]
    if week and source.hours is not None:
        source.leave_out(tables[0].sheet.place, "other working hours are given")
    minutes = {minute for is_work, a, b in week if is_work for minute in range(a // 60, b // 60)}
    minutes -= {
        minute + later
        for is_work, a, b in week
        if not is_work
        for minute in range(a // 60, b // 60)
        for later in (0, 7 * 1440)
    }
    spans: dict[str, list[str]] = {}
    for _, start, end in sorted(one for one in week if one[0]):
        own = [minute for minute in range(start // 60, end // 60) if minute in minutes]
        edges = zip(
            [m for m in own if m - 1 not in minutes or m == own[0]],
            [m + 1 for m in own if m + 1 not in minutes or m == own[-1]],
            strict=True,
        )
        for a, b in edges:
            spans.setdefault(DAYS[a // 1440 % 7][:3].title(), []).append(
                as_hours(timedelta(minutes=a % 1440), timedelta(minutes=a % 1440 + b - a))
            )
    if spans:
        source.settle("hours", "; ".join(f"{day} {','.join(own)}" for day, own in spans.items()))


def _shifts(table: Table, source: Source) -> list[tuple[bool, int, int]]:
    """Whether each is work or a break, and its from and to in seconds of the week."""
    if (machine := table.first("machine")) and len(set(machine.cells)) > 1:
        raise source.error(
            "working hours hold for the whole line. Enter what one machine lacks as downtime.",
            machine.place,
        )
    weekdays = [
        one
        for one in table.columns
        if len(one.heading) > 1 and any(name.startswith(one.heading.casefold()) for name in DAYS)
    ]
    rest = [one for one in table.columns if one not in weekdays and one.kind is not Kind.BLANK]
    days = next(
        (
            one
            for one in rest
            if one.role == "day"
            or (
                one.kind is Kind.TEXT
                and as_hours(one.texts[0])[:3].casefold() in [name[:3] for name in DAYS]
            )
        ),
        None,
    )
    spans = [one for one in rest if one is not days and any(SPAN.match(text) for text in one.texts)]
    ends = [
        one
        for one in rest
        if one not in spans
        and one is not days
        and (
            dates.are_clocks(one)
            or one.role in ("from", "to")
            or {"from", "to"} & {meaning_of(word).role for word in words(one.heading)}
        )
    ]
    if ends[:1] and ends[0].role == "to":
        ends.reverse()
    ends = ends[: len(ends) // 2 * 2]
    # A count of hours beside a span only repeats it.
    table.check_rest(
        [
            days,
            *weekdays,
            *spans,
            *ends,
            *table.having("shifts"),
            *(table.having("time") if ends else ()),
        ],
        source,
        "shifts",
    )
    found = []
    for row in range(table.height):
        is_a_break = any(
            one.kind is Kind.TEXT and meaning_of(one.texts[row]).role == "break" for one in rest
        )
        own = [(one, one.texts[row]) for one in spans] + [
            (
                a,
                as_hours(a.cells[row], b.cells[row])
                if not (is_blank(a.cells[row]) and is_blank(b.cells[row]))
                else "",
            )
            for a, b in zip(ends[::2], ends[1::2], strict=True)
        ]
        own = [
            (one, text)
            for one, text in own
            if not is_blank(text) and not text.casefold().startswith(_OFF)
        ]
        named = next((text for text in days.texts[row::-1] if text), "") if days else ""
        marked = {
            one.heading: one.texts[row]
            for one in weekdays
            if not is_blank(one.cells[row])
            and one.texts[row].casefold() not in (*_OFF, "0", "false")
        }
        listed = [(is_a_break, f"{day} {text}") for day, text in marked.items() if SPAN.match(text)]
        named = (
            " ".join(day for day, text in marked.items() if not SPAN.match(text))
            if weekdays
            else named
        )
        listed += [
            (
                is_a_break or "break" in {meaning_of(w).role for w in words(one.heading)},
                f"{named} {text}",
            )
            for one, text in own
            if named or not weekdays
        ]
        listed += [(is_a_break, named)] * bool(not own and re.search(r"\d", named))
        with source.named_in_errors(f"{table.sheet.place}, row {table.columns[0].rows[row]}"):
            found += [
                (not is_off, *span) for is_off, text in listed for span in shifts_in(as_hours(text))
            ]
    if not found:
        raise source.error(
            "shifts need three columns: day, from and to.",
            table.sheet.place,
            [{"ignore": (table.sheet.name,)}],
        )
    return found


def take_holidays(table: Table, source: Source) -> None:
    """A date in each row, or a first and a last."""
    dated = [
        one
        for one in table.columns
        if one.has_values and one.role in ("from", "date", "day", "holidays", TIMES)
    ]
    dated = dated or [
        one for one in table.columns if any(re.search(r"\d", text) for text in one.texts)
    ]
    if machine := table.first("machine"):
        raise source.error(
            "holidays hold for the whole line. Enter those of one machine as downtime.",
            machine.place,
            [{"down": table.sheet.name}],
        )
    if table.height and not dated:
        raise source.error(
            "no column holds the dates of the holidays.",
            table.sheet.place,
            [{"ignore": (table.sheet.name,)}],
        )
    if dated:
        first = max(dated, key=lambda one: one.kinds[Kind.DATE])
        last = table.first("to") or next(
            (one for one in dated if not one.heading and one is not first), None
        )
        table.check_rest([first, last, *table.having("time")], source, "holidays")
        _add_holidays(first, last, source)


def _add_holidays(first: Column, last: Column | None, source: Source) -> None:
    ranges = [
        re.split(r"\s*\.\.\s*| (?:to|-|\u2013|bis) ", cell, maxsplit=1)
        if isinstance(cell, str) and kind_of(cell) is Kind.TEXT
        else [cell]
        for cell in first.cells
    ]
    starts, ends = (
        dates.days(
            Column("", [own[at] for own in ranges], first.rows, first.number, first.sheet),
            source,
            "date",
        )
        for at in (0, -1)
    )
    ends = (
        [own or end for own, end in zip(dates.days(last, source, "date"), ends, strict=True)]
        if last
        else ends
    )
    for at, day in enumerate(starts + ends):
        if isinstance(day, datetime):
            raise source.error(
                "a holiday is a whole day. Enter a part of one as downtime.",
                first.place_of(at % len(starts)),
            )
    with source.named_in_errors(first.sheet.place):
        own = days_in(
            [f"{a}..{b}" for a, b in zip(starts, ends, strict=True) if isinstance(a, date)]
        )
    source.holidays = (*days_in(source.holidays), *own)


def fill_in(source: Source) -> None:
    """What neither the options nor the file say comes from the calendar of an earlier plan."""
    for name, value in (source.calendar.to_dict() if source.calendar else {}).items():
        source.settle(name, value)
