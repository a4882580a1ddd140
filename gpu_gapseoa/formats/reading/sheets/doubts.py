"""The questions about a table of jobs. Values may raise one, and never answer one."""

import re
from typing import NamedTuple

import numpy as np

from ....problem.fields import NOUNS
from ..cells.cell import Kind, counts_up, quoted, readings, whole_number
from ..cells.sheet import RECORDS
from ..headings import core_of, number_in, words
from ..request import Options, Refusal, Source
from ..tables.dates import are_clocks
from ..tables.header import SURELY_NUMBERING
from ..tables.table import Column
from ..vocabulary import TIMES, UNITS
from .rows import ends_in_sums, says_done

MAYBE = "may or may not be a machine"
# Numbers under these headings change no plan, and under the first ones dates do not either.
_LABELS = "remark", "total", "name", "index", "job", "product", "step"
_HARMLESS = *_LABELS, "family", "unlikely"


class Doubt(NamedTuple):
    """Why a column stops the reading, and the `roles` that it may have if it is not ignored."""

    reason: str
    roles: tuple[str, ...] = (TIMES,)


def of_a_machine(column: Column, machines: list[Column], source: Source) -> Doubt | None:
    """Its heading makes it one."""
    others = [one for one in machines[:50] if one is not column]
    if column.is_hidden and not source.hidden:
        return Doubt(f"{MAYBE}: it is hidden")
    if column.sheet.place != machines[0].sheet.place:
        return Doubt(f"{MAYBE}: it is on another sheet than the others")
    if not column.heading and any(one.heading for one in others):
        row = column.rows[next(at for at, cell in enumerate(column.cells) if cell != "")]
        return Doubt(f"has a value in row {row}, column {column.number}, but no heading")
    if column.heading and any(
        _is_the_same(column, one) for one in others if one.number < column.number
    ):
        return Doubt(f"{MAYBE}: one before it has that name, and no job comes back to a machine")
    if others and _is_odd(column, others):
        return Doubt(f"{MAYBE}: it is not headed like the other times", ("due", TIMES))
    if not others or not column.is_unknown:
        return None
    if _is_like_due_dates(column, others) and (column.heading or column is machines[-1]):
        return Doubt(f"{MAYBE}: it looks like due dates, or like numbers of orders", ("due", TIMES))
    if _is_like_numbering(column):
        return Doubt(f"{MAYBE}: it may number the jobs")
    if column.heading and column.kinds[Kind.TEXT] > column.kinds[Kind.NUMBER] > 0:
        return Doubt(f"{MAYBE}: it holds both numbers and text")
    if column.heading and set(column.texts) == {"0", "1"}:
        return Doubt(f"{MAYBE}: it may say yes or no", ("done", TIMES))
    if column.heading and ends_in_sums(np.array([one.sample for one in machines]).T, 9):
        return Doubt(f"{MAYBE}: it is the sum of the others") if column is machines[-1] else None
    return None


def _is_the_same(one: Column, other: Column) -> bool:
    has_units = one.meaning.unit and other.meaning.unit
    return one.heading == other.heading or bool(
        has_units and core_of(one.heading) == core_of(other.heading)
    )


def _is_odd(column: Column, others: list[Column]) -> bool:
    """The other times have a unit, a name or a numbering that it lacks."""
    if not column.heading or column.meaning.unit or re.search(r"\d", column.heading):
        return False
    if all(one.meaning.unit for one in others):
        return column.is_unknown or len(others) > 1
    if column.meaning.role == "time":
        return any(one.meaning.role != "time" for one in others)
    numbered = sum(bool(re.fullmatch(r"\w+\W*\d+", one.heading)) for one in others)
    by_letter = len(column.heading) == 1 and numbered > 1  # As in p1, p2, r, d.
    machines = sum(number_in(one.heading, "machines") is not None for one in others)
    return by_letter or (column.is_unknown and 2 * machines > len(others) + 1)


def _is_like_due_dates(column: Column, others: list[Column]) -> bool:
    if are_clocks(column):
        return all("point" in readings(one.cells[0]) for one in others)
    values, rest = column.sample, np.array([one.sample for one in others])
    factor = 2 if column.meaning.role == "delivery" else 3 if len(values) > 3 else 30
    is_mostly_enough = 3 * (values >= rest.sum(axis=0)).sum() >= 2 * len(values)
    return bool(
        is_mostly_enough and values.mean() >= factor * rest.mean(axis=1).max() > 0 < len(values) - 1
    )


def _is_like_numbering(column: Column) -> bool:
    is_first = column.number == 1 and column.sheet.separator != RECORDS
    if is_first and len(column.cells) > 2 and counts_up(column.cells):
        return True
    numbers = sorted(whole_number(cell) or 0 for cell in column.cells)
    is_a_run = numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    return is_a_run and len(numbers) >= SURELY_NUMBERING and bool(column.heading or is_first)


def of_text(column: Column) -> Doubt | None:
    """Most text needs no question."""
    is_varied = len(set(column.cells)) > 1
    if column.role == "day" or (column.role in ("line", "machine") and is_varied):
        return Doubt("may say where or when a job is made, and all go through one line", ())
    if column.role == "done" or says_done(column) or (column.role == "hold" and is_varied):
        return Doubt("may say which jobs are not to be planned", ("status", "done"))
    if is_varied and (column.role == "unit" or {*map(str.lower, column.texts)} <= UNITS.keys()):
        return Doubt("may give each row a unit of its own", ("unit",))
    return None


def of_values(column: Column, machines: list[Column], source: Source) -> Doubt | None:
    """A column of numbers or dates that is no machine."""
    role, is_sure = column.role, column.meaning.sure
    if role in ("release", "due") and set(column.texts) <= {"0", "1"} and len(column.cells) > 2:
        return Doubt("may say yes or no", (role,))
    if role in (*NOUNS, "priority"):
        field = role if role in NOUNS else "weights"
        is_by_week = {"week", "cw", "kw"} & {*words(column.heading)}
        reason = f"may or may not hold the {NOUNS[field]} of each job"
        return None if is_sure else Doubt(reason, () if is_by_week else (field, TIMES))
    if role == "setups":
        return Doubt("names no machine of its own, and may hold the setups of all", (role, TIMES))
    if role in ("from", "to", "date") or (column.kind is Kind.DATE and role not in _LABELS):
        roles = {"from": ("release",), "to": ("due",)}.get(role, ("due", "release"))
        reason = "may hold due dates, release dates, or a plan"
        return Doubt(reason, roles + (TIMES,) * (column.kind is Kind.NUMBER))
    if source.machines or column.is_hidden:
        return None
    if role in ("line", "machine", "day"):
        return (doubt := of_text(column)) and doubt._replace(roles=(TIMES,))
    if role == "unknown":
        return Doubt("holds numbers, and nothing tells what they are", ("due", "quantities"))
    if role not in _HARMLESS:
        return Doubt(f"{MAYBE}, and may change the plan in a way that is not read")
    means = [one.sample.mean() for one in machines[:50] or [column]]
    is_like_times = min(means) / 3 <= column.sample.mean() <= 3 * max(means)
    return Doubt(MAYBE) if is_like_times and (role == "unlikely" or not is_sure) else None


def question(doubts: dict[Column, Doubt], columns: list[Column], source: Source) -> Refusal:
    """One for all. `columns` are the machines and the doubts. An answer ignores what it leaves."""

    def answer(options: Options, used: list[Column]) -> Options:
        names = tuple(one.name for one in doubts if one not in used)
        return options | ({"ignore": names} if names else {})

    answers = [answer({}, [])]
    for column, doubt in list(doubts.items())[:2]:
        roles = [role for role in doubt.roles if role != TIMES]
        answers += [answer(source.option_for(column.name, role), [column]) for role in roles]
    route = [one for one in columns if one not in doubts or TIMES in doubts[one].roles]
    if any(one in doubts for one in route):
        answers.append(answer({"machines": names_of(route)}, route))
    reasons = [f"{column.place} {doubt.reason}" for column, doubt in doubts.items()]
    return source.error(
        f"{'; '.join(reasons[:6])}{'; and so on' * bool(reasons[6:])}.", "", answers
    )


def names_of(columns: list[Column]) -> tuple[str, ...]:
    """As --machines takes them."""
    headings, numbers = [one.heading for one in columns], [one.number for one in columns]
    if all(one.name == one.heading for one in columns) and len(set(headings)) == len(headings) <= 8:
        return tuple(headings)
    is_a_run = numbers[1:] and numbers == list(range(numbers[0], numbers[-1] + 1))
    return (f"{numbers[0]}-{numbers[-1]}",) if is_a_run else tuple(map(str, numbers))


def check_names(label: Column, source: Source) -> None:
    """`Order 54` is a name. But `A 54` above `B 83` may be a name and a time."""
    ends = [re.fullmatch(r"(.*\S)[\s:]+[\d.]+", name[:200]) for name in label.texts]
    if ends[1:] and all(ends) and len({end[1] for end in ends if end}) == len(ends):
        problem = f"{quoted(label.texts[0])} may be a name, or end in a time."
        raise source.error(problem, label.place, [source.option_for(label.name, "job")])


def check_route(machines: list[Column], source: Source) -> None:
    """Refuses machines that stand against their numbers."""
    as_they_stand = {"machines": names_of(machines)}
    numbers = {one: _number_of(one) for one in machines}
    if -1 not in numbers.values() and machines != (
        route := sorted(machines, key=numbers.__getitem__)
    ):
        names = ", ".join(one.heading for one in machines[:6])
        problem = f"the machines stand as {names}, against their numbers."
        raise source.error(problem, options=[{"machines": names_of(route)}, as_they_stand])


def _number_of(machine: Column) -> int:
    text = machine.extras["step"].texts[0] if "step" in machine.extras else machine.heading
    number = whole_number(text) if text.isdecimal() else number_in(text, "machines")
    return -1 if number is None else number
