"""Gives each column of a table of jobs its role, or asks for one.

Headings decide. Values may raise a question, and never answer one.
"""

import re
from typing import NamedTuple

import numpy as np

from ....errors import nearest
from ....problem.fields import NOUNS
from .. import neighbours
from ..cells.cell import Kind, counts_up, quoted, readings, roughly, whole_number
from ..cells.sheet import RECORDS
from ..headings import machines_in, meaning_of, number_in, words
from ..request import Options, Refusal, Source
from ..tables.dates import are_clocks
from ..tables.header import SURELY_NUMBERING
from ..tables.table import Column, Table
from ..vocabulary import TIMES
from .jobs import ends_in_sums, says_done

MAY_BE_A_MACHINE = "may or may not be a machine"
# Numbers under these headings change no plan.
_HARMLESS = "remark", "total", "name", "index", "job", "product", "step", "family", "unlikely"


class Doubt(NamedTuple):
    """Why a column stops the reading, and the `roles` that it may have. It may always be ignored."""

    reason: str
    roles: tuple[str, ...] = (TIMES,)


def machines_of(table: Table, label: Column | None, source: Source) -> list[Column]:
    """In route order. Every other column is then used, or changes no plan."""
    rest = [column for column in table.columns if column is not label]
    for column in rest:
        _refine(column, source)
    machines = _chosen(table.columns, source) if source.machines else _unchosen(rest, label, source)
    others = [column for column in rest if column not in machines]
    _attach_setups(
        machines, [one for one in others if one.role == "setups" and one.has_values], source
    )
    doubts = {
        one: doubt
        for one in rest
        if not one.is_told
        and (
            doubt := _as_a_machine(one, machines, source)
            if one in machines
            else _otherwise(one, machines, source)
        )
    }
    if label and not label.is_told and label.role == TIMES:
        _check_names(label, source)
    if not machines and table.having("from") and table.having("to"):
        raise source.error(
            "it is a timetable, and has no column of processing times.", table.sheet.place
        )
    if doubts:
        raise _question(doubts, [one for one in rest if one in machines or one in doubts], source)
    if not machines:
        raise source.error("no column holds processing times.", table.sheet.place)
    if not source.machines:
        _check_route(machines, source)
    for column in others:
        if (
            column.kind is Kind.BLANK
            or column.role not in (*NOUNS, "priority", "setups")
            or not (column.has_values or column.meaning.sure)
        ):
            reason = (
                "it is empty"
                if column.kind is Kind.BLANK
                else "it holds text"
                if column.kind is Kind.TEXT
                else "it is not a machine"
            )
            source.leave_out(column.place, reason)
            column.role = "remark"
    return machines


def _check_names(label: Column, source: Source) -> None:
    """`Order 54` is a name. But `A 54` above `B 83` may be a name and a time."""
    ends = [re.fullmatch(r"(.*\S)[\s:]+[\d.]+", name[:200]) for name in label.texts]
    if ends[1:] and all(ends) and len({end[1] for end in ends if end}) == len(ends):
        problem = f"{quoted(label.texts[0])} may be a name, or end in a time."
        raise source.error(problem, label.place, [{"role": (f"{label.name}=job",)}])


def _refine(column: Column, source: Source) -> None:
    """Some headings mean one thing over dates, and another over numbers."""
    is_dated = (
        column.kind is Kind.DATE or meaning_of(" ".join(words(column.heading)[-1:])).role == "date"
    )
    if column.role == "delivery":
        column.role = "due" if is_dated or are_clocks(column) else TIMES
    elif column.role == "lot":
        column.role = "quantities" if column.kind is Kind.NUMBER else "name"
    elif column.role == "time" or (
        column.role == "setups" and column.kind is Kind.TEXT and not column.is_spoiled
    ):
        column.role = TIMES if column.role == "time" else "family"


def _chosen(columns: list[Column], source: Source) -> list[Column]:
    """Those that --machines names: by heading, or else by the file's own column numbers."""
    found, by_number = [], {column.number: column for column in reversed(columns)}
    for word in source.machines or ():
        named = [one for one in columns if one.heading.casefold() == word.casefold()]
        named = named or [
            one
            for one in columns
            if re.sub(r"\s*[(\[].*", "", one.heading).casefold() == word.casefold()
        ]
        span = re.fullmatch(r"([0-9]{1,6})(?:-([0-9]{1,6}))?", word)
        numbers = range(int(span[1]), int(span[2] or span[1]) + 1) if span else range(0)
        if len(named) != 1 and not (numbers and all(number in by_number for number in numbers)):
            hint = nearest(word, [one.heading for one in columns])
            raise source.error(f"--machines names {word!r}, which is not one of its own.{hint}")
        found += named if len(named) == 1 else [by_number[number] for number in numbers]
    if len(set(found)) < len(found):
        raise source.error("--machines names one of them twice.")
    for column in found:
        column.role, column.is_told = TIMES, True
    return found


def _unchosen(columns: list[Column], label: Column | None, source: Source) -> list[Column]:
    """A plain heading over numbers is a machine. Job numbers and totals show in their values."""
    machines = [
        one
        for one in columns
        if one.role == TIMES
        and (
            one.is_told
            or (
                one.kind is not Kind.DATE
                and (one.has_values or one.is_spoiled or _starts_with_numbers(one))
            )
            or (
                one.kind is Kind.TEXT
                and (one.meaning.unit or number_in(one.heading, "machines") is not None)
            )
        )
    ]
    if source.hidden == "skip":
        machines = [one for one in machines if not _is_hidden(one)]
    first, last = machines[:1], machines[-1:]
    if (
        machines[1:]
        and _is_unknown(first[0])
        and len(first[0].cells) >= SURELY_NUMBERING
        and counts_up(first[0].cells)
        and (first[0] is columns[0])
    ):
        machines.pop(0).role = "index"
    if (
        machines[2:]
        and _is_unknown(last[0])
        and ends_in_sums(np.array([_values(one) for one in machines]).T)
    ):
        machines.pop().role = "total"
    return machines


def _starts_with_numbers(column: Column) -> bool:
    """As in `12 # rush`."""
    return all(re.match(r"[\d.]+(?:\)|\s+(?:[#(]|//))", text) for text in column.texts)


def _is_hidden(column: Column) -> bool:
    return column.number in column.sheet.hidden_columns and not column.is_turned


def _is_unknown(column: Column) -> bool:
    """Whether nothing in its heading shows that it is a machine."""
    return (
        not (column.is_told or column.meaning.is_work)
        and number_in(column.heading, "machines") is None
    )


def _values(column: Column) -> np.ndarray:
    return np.array(list(map(roughly, column.cells[:200])))


def _attach_setups(machines: list[Column], columns: list[Column], source: Source) -> None:
    """To the machine that each names, or else to all in their turn."""
    if told := [column for column in columns if column.is_told]:
        for column in set(columns) - set(told):
            column.role = "remark"
        columns = told
    names = [machine.heading for machine in machines]
    named = [machines_in(column.heading, names) for column in columns]
    if columns and not any(named) and (len(columns) == len(machines) or len(told) == 1):
        named = (
            [[at] for at in range(len(machines))] if columns[1:] else [list(range(len(machines)))]
        )
    for column, own in zip(columns, named, strict=True):
        if (
            own
            and (column.is_told or meaning_of(column.heading).role == "setups")
            and not any("setups" in machines[at].extras for at in own)
        ):
            column.is_told = True
            for at in own:
                machines[at].extras["setups"] = column
        else:
            column.is_told = False


def _as_a_machine(column: Column, machines: list[Column], source: Source) -> Doubt | None:
    others = [one for one in machines[:50] if one is not column]
    if _is_hidden(column) and not source.hidden:
        return Doubt(f"{MAY_BE_A_MACHINE}: it is hidden")
    if any(one.sheet.place != column.sheet.place for one in machines[:1]):
        return Doubt(f"{MAY_BE_A_MACHINE}: it is on another sheet than the others")
    if not column.heading and any(one.heading for one in others):
        row = next(row for row, cell in zip(column.rows, column.cells, strict=True) if cell != "")
        return Doubt(f"has a value in row {row}, column {column.number}, but no heading")
    if not others or not _is_unknown(column):
        return None
    values, rest = _values(column), np.array([_values(one) for one in others])
    has_units = all(one.meaning.unit for one in others) and not column.meaning.unit
    are_numbered = 2 * sum(number_in(one.heading, "machines") is not None for one in others) > len(
        machines
    )
    is_delivery = column.meaning.role == "delivery"
    is_far_above = values.mean() >= (2 if is_delivery else 3) * rest.mean(axis=1).max() and 3 * (
        values >= rest.sum(axis=0)
    ).sum() >= 2 * len(values)
    wholes = sorted(whole_number(cell) or 0 for cell in column.cells)
    is_first = column is machines[0] and column.number == 1 and column.sheet.separator != RECORDS
    is_counting = wholes == list(range(wholes[0], wholes[0] + len(wholes))) and (
        len(wholes) >= SURELY_NUMBERING if column.heading or is_first else False
    )
    if column.heading and (
        has_units
        or are_numbered
        or (column.meaning.role == "time") > all(one.meaning.role == "time" for one in others)
    ):
        return Doubt(
            f"{MAY_BE_A_MACHINE}: it is not headed like the other times",
            ("due", TIMES)[not is_far_above :],
        )
    if (
        is_far_above
        and (len(values) > 3 or is_delivery)
        and (column.heading or column is machines[-1])
    ) or (are_clocks(column) and all("point" in readings(one.cells[0]) for one in others)):
        return Doubt(f"{MAY_BE_A_MACHINE}: it looks like due dates", ("due", TIMES))
    if is_counting or (is_first and len(values) > 2 and counts_up(column.cells)):
        return Doubt(f"{MAY_BE_A_MACHINE}: it may number the jobs")
    if column.heading and (column.kinds[Kind.TEXT] > column.kinds[Kind.NUMBER] > 0):
        return Doubt(f"{MAY_BE_A_MACHINE}: it holds both numbers and text")
    return None


def _otherwise(column: Column, machines: list[Column], source: Source) -> Doubt | None:
    """The doubt about a column that is no machine."""
    role, is_sure = column.role, column.meaning.sure
    if column.kind is Kind.BLANK:
        return None
    if role == "varying":
        return Doubt("differs between the operations of a job", ())
    if role == "day" or (role in ("line", "machine") and len(set(column.cells)) > 1):
        reason = "may say where or when a job is made, and all go through one line"
        return (
            None
            if source.machines and column.has_values
            else Doubt(reason, (TIMES,) * column.has_values)
        )
    if not column.has_values:
        return Doubt("may be a status", ("status",)) if says_done(column) else None
    if role in (*NOUNS, "priority"):
        return (
            None
            if is_sure
            else Doubt(
                f"may or may not hold the {NOUNS.get(role, 'weight')} of each job",
                ("weights" if role == "priority" else role, TIMES),
            )
        )
    if role == "setups":
        return Doubt(
            "names no machine of its own, and may hold the setups of all", ("setups", TIMES)
        )
    if role in ("from", "to", "date") or (
        column.kind is Kind.DATE and not (is_sure and role in _HARMLESS[:-2])
    ):
        roles = {"from": ("release",), "to": ("due",)}.get(role, ("due", "release"))
        return Doubt(
            "may hold due dates, release dates, or a plan",
            roles + (TIMES,) * (column.kind is Kind.NUMBER),
        )
    if source.machines or role in ("line", "machine") or _is_hidden(column):
        return None
    if role == "unknown":
        return Doubt("holds numbers, and nothing tells what they are", ("due", "quantities"))
    if role not in _HARMLESS:
        return Doubt(f"{MAY_BE_A_MACHINE}, and may change the plan in a way that is not read")
    means = [_values(one).mean() for one in machines[:50]] or [_values(column).mean()]
    is_like_times = min(means) / 3 <= _values(column).mean() <= 3 * max(means)
    return (
        Doubt(MAY_BE_A_MACHINE) if is_like_times and (role == "unlikely" or not is_sure) else None
    )


def _question(doubts: dict[Column, Doubt], route: list[Column], source: Source) -> Refusal:
    """One for all of them. Each answer ignores the columns that it gives no role."""

    def ignoring(used: list[Column]) -> Options:
        return (
            {"ignore": names}
            if (names := tuple(one.name for one in doubts if one not in used))
            else {}
        )

    answers = [
        (
            {role: (one.name,) if role == "setups" else one.name}
            if hasattr(source, role)
            else {"role": (f"{one.name}={role}",)}
        )
        | ignoring([one])
        for one, doubt in list(doubts.items())[:2]
        for role in doubt.roles
        if role != TIMES
    ]
    timed = [one for one in route if one not in doubts or TIMES in doubts[one].roles]
    sure = [one for one in route if one not in doubts]
    for columns in [timed] * (timed != sure) + [sure] * (
        len(timed) > len(sure) > 0 and not any(one.heading for one in route)
    ):
        answers.append({"machines": _names(columns)} | ignoring(timed))
    first, *more = (f"{one.place} {doubt.reason}" for one, doubt in doubts.items())
    problem = f"{'; '.join([first, *more[:5]])}{'; and so on' * bool(more[5:])}."
    return source.error(problem, options=[ignoring([]), *answers])


def _names(columns: list[Column]) -> tuple[str, ...]:
    """As --machines takes them."""
    headings, numbers = [one.heading for one in columns], [one.number for one in columns]
    if all(one.name == one.heading for one in columns) and len(set(headings)) == len(headings) <= 8:
        return tuple(headings)
    return (
        (f"{numbers[0]}-{numbers[-1]}",)
        if numbers[1:] and numbers == list(range(numbers[0], numbers[-1] + 1))
        else tuple(map(str, numbers))
    )


def _check_route(machines: list[Column], source: Source) -> None:
    """Refuses machines that stand side by side in one stage, or out of their order."""
    names, stages = [one.heading for one in machines], [one.above for one in machines]
    if (
        all(stages)
        and 1 < len(set(stages)) < len(stages)
        and not all(
            words(one.above)[0] in words(one.heading) and one.meaning.role == "time"
            for one in machines
        )
    ):
        refusal = neighbours.hybrid(source, machines[0].sheet.place)
        raise Refusal(
            f"{refusal} If each job visits them all, give the route.",
            [{"machines": _names(machines)}],
        )
    if all(names) and len(set(names)) < len(names):
        twice = quoted(next(name for name in names if names.count(name) > 1))
        problem = f"{twice} heads two columns. A job cannot come back to a machine; if they are two, give the route."
        raise source.error(problem, options=[{"machines": _names(machines)}])
    numbers = [
        whole_number(name) if name.isdecimal() else number_in(name, "machines") for name in names
    ]
    if None not in numbers and numbers != sorted(filter(lambda n: n is not None, numbers)):  # type: ignore[type-var]
        routes = [name for _, name in sorted(zip(numbers, names, strict=True))], names
        problem = f"the machines stand as {', '.join(names[:6])}, against their numbers."
        raise source.error(problem, options=[{"machines": tuple(route)} for route in routes])
