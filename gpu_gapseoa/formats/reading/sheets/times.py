"""The shop in a table of jobs: its times in one unit, and what it has for each job."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from ....dynamic import Unchecked
from ....problem.checks import check_size
from ....problem.fields import FIELDS, NOUNS, Shape
from ....problem.line import without_unit
from ....problem.quantities import plural
from ..cells.cell import SECONDS, Kind, is_blank, quoted, whole_number
from ..draft import Draft
from ..headings import BATCH, PIECE, RATE
from ..request import Refusal, Source
from ..tables import dates
from ..tables.numbers import (
    amounts,
    factor,
    not_a,
    numbers,
    scaled,
    settle_decimal,
    unit_in,
    units_in,
)
from ..tables.table import Column, Table
from ..vocabulary import PRIORITIES
from .columns import machines_of
from .jobs import label_of

# A fault in these stops only a run that needs them.
FOR_OBJECTIVES = "due", "weights"


def draft_of(table: Table, source: Source) -> Draft:
    """Every column is then used, or is known to change no plan."""
    if not table.height:
        raise source.error("no job is left to plan.", table.sheet.place)
    label = label_of(table)
    keys = [
        one
        for one in table.columns
        if one is not label
        and (one.role in ("job", "lot", "name", "product", "family") or one.kind is Kind.TEXT)
    ]
    machines = machines_of(table, label, source)
    check_size(*sorted((table.height, len(machines)), reverse=True))
    settle_decimal([*machines, *table.having(*NOUNS, "setups")], source)
    _settle_unit(machines, source)
    quantities = _quantities(table, machines, source)
    times = np.column_stack([_piece_times(one, quantities, source) for one in machines])
    draft = Draft(
        times, table.layout, assumed_rows=table.assumed_rows, keys=[*filter(None, [label]), *keys]
    )
    whole = times if quantities is None else times * quantities[:, None]
    source.spelling.typical, source.spelling.total = (
        np.median(whole[whole > 0] if whole.any() else 0),
        whole.sum(),
    )
    draft.details["quantities"] = quantities
    if label and label not in machines:
        draft.job_names = [name or str(number) for number, name in enumerate(label.texts, 1)]
        source.roles.setdefault(label.place, "job name")
    if all(one.heading for one in machines):
        draft.machine_names = [_name(one, quantities is not None, source) for one in machines]
        draft.zeros_skip = not (table.is_bare or all(name.isdecimal() for name in draft.route))
    _take_extras(machines, draft, source)
    for name in (name for name in NOUNS if name != "quantities"):
        try:
            draft.details[name] = _by_job(name, table, draft, source)
        except Refusal as refusal:
            put_off(name, refusal, source)
    return draft


def put_off(name: str, refusal: Refusal, source: Source) -> None:
    """Due dates and weights that nobody asked for change no makespan."""
    if name not in FOR_OBJECTIVES or getattr(source, name) is not None:
        raise refusal
    source.unusable[name] = str(refusal)
    source.note(f"left out the {NOUNS[name]}s: {source.cause_of(refusal)}")


def _settle_unit(machines: list[Column], source: Source) -> None:
    """The shop's is the user's, or else the least that the times have."""
    spelling, headed = source.spelling, {unit_in(one) for one in machines}
    named = {unit for one in machines for unit in units_in(one, source) if unit} or headed - {None}
    least = min(map(str, named), key=SECONDS.__getitem__, default=None)
    spelling.unit = source.unit or ("s" if least == "ms" else least)
    # Plain numbers elsewhere are in the unit of the times, if all headings name one.
    is_one = len(headed) == 1 and not any(one.meaning.per == RATE for one in machines)
    spelling.plain_unit = (is_one and headed.pop()) or source.unit


def _quantities(table: Table, machines: list[Column], source: Source) -> np.ndarray | None:
    columns = [one for one in table.having("quantities") if one.has_values]
    columns = [one for one in columns if one.is_told] or columns
    said = {one.meaning.per for one in machines}
    if not columns and RATE in said:
        raise source.error(
            "some times are rates, and no column has the quantities. Name it with --quantities."
        )
    if not columns and PIECE in said:
        source.note(
            "the times are for one piece, and no column has quantities: each job is one piece."
        )
    if not columns or (said == {BATCH} and not columns[0].is_told):
        for column in columns:
            source.leave_out(column.place, "the times are for whole jobs")
        return None
    column, is_clear = columns[0], columns[0].is_told or None not in said
    if columns[1:] or not (is_clear or set(column.texts) == {"1"}):
        names = tuple(one.name for one in columns)
        problem = (
            f"{' and '.join(one.place for one in columns)} may hold quantities, and nothing tells "
            + (
                "which does."
                if is_clear
                else "whether the times are for one piece or for the whole job. A heading such as `Saw (min per piece)` or `Oven (min per job)` would."
            )
        )
        raise source.error(
            problem,
            options=[
                *({"quantities": name} for name in names),
                *[{"ignore": names}] * (RATE not in said),
            ],
        )
    source.roles[column.place] = "quantity"
    return numbers(column, source, "quantity")


def _piece_times(column: Column, quantities: np.ndarray | None, source: Source) -> np.ndarray:
    meaning, blank = column.meaning, 0 if source.zeros == "skip" else None
    unit, per = unit_in(column), {PIECE: " per piece", BATCH: " per job"}.get(meaning.per or "", "")
    role = (
        f"pieces per {unit}"
        if meaning.per == RATE
        else f"processing time{f' in {unit}' * bool(unit)}{per}"
    )
    source.roles[column.place] = role
    if meaning.per == RATE:
        rates, length = (
            numbers(column, source, "rate", blank),
            float(factor(str(unit), str(source.spelling.unit), source)),
        )
        return np.divide(length, rates, out=np.zeros(len(rates)), where=rates > 0)
    times = amounts(column, source, "time", blank)
    if meaning.per == BATCH and quantities is not None:
        return np.divide(times, quantities, out=np.zeros(len(times)), where=quantities > 0)
    return scaled(times, Fraction(1, meaning.pieces)) if meaning.pieces > 1 else times


def _name(column: Column, has_quantities: bool, source: Source) -> str:
    """Without a unit that is no longer true of its times."""
    is_changed = (column.meaning.per and has_quantities) or column.meaning.unit not in (
        None,
        source.spelling.unit,
    )
    return without_unit(column.heading) if is_changed else column.heading


def _take_extras(machines: list[Column], draft: Draft, source: Source) -> None:
    counts = [one.extras.get("parallel") for one in machines]
    if any(counts):
        cells = [next((c for c in one.cells if not is_blank(c)), 1) if one else 1 for one in counts]
        draft.details["parallel"] = [whole_number(cell) or cell for cell in cells]
    for at, machine in enumerate(machines):
        if column := machine.extras.get("setups"):
            if column.meaning.per in (PIECE, RATE) and column.number != machine.number:
                raise source.error(
                    "a setup is for a whole job, and not for a piece.",
                    column.place,
                    [{"ignore": (column.name,)}],
                )
            draft.setups[at] = amounts(column, source, "setup", 0)
            source.roles.setdefault(column.place, f"setup of {draft.route[at]}")


def _by_job(name: str, table: Table, draft: Draft, source: Source) -> Unchecked:
    field, columns = FIELDS[name], table.having(name)
    told = [one for one in table.columns if one.role == name and one.is_told]
    for column in set(columns) - set(told) if told else ():
        source.leave_out(column.place, f"--{name} names another")
    columns = list({tuple(one.texts): one for one in told or columns}.values())
    if name == "weights" and (not columns or columns[0].kind is Kind.TEXT):
        return _priorities(columns[0] if columns else table.first("priority"), source)
    if not columns:
        return None
    clocks = [one for one in columns if dates.are_clocks(one)]
    column, *others = sorted(columns, key=lambda one: one in clocks)
    if others and not (others == clocks[:1] and column.kind is Kind.DATE):
        problem = f"{column.place} and {others[0].place} may both hold the {plural(field.noun)}; name one with --{name}."
        raise source.error(problem, options=[{name: one.name} for one in columns])
    source.roles |= {one.place: field.noun for one in columns}
    if field.shape is Shape.BY_JOB:
        for at in (at for at, cell in enumerate(column.cells) if is_blank(cell)):
            raise source.error(
                f"job {quoted(draft.job(at))} has no {field.noun}.", column.place_of(at)
            )
        parse: Callable[..., np.ndarray] = amounts if field.is_time else numbers
        return parse(column, source, field.noun)
    moments = dates.moments(column, source, field.noun, field.is_deadline)
    for clock in others:
        moments = [
            day if day is None or is_blank(cell) else dates.at_clock(day, cell, clock, source)
            for day, cell in zip(moments, clock.cells, strict=True)
        ]  # type: ignore[arg-type]
    return [(np.inf if field.is_deadline else 0) if one is None else one for one in moments]


def _priorities(column: Column | None, source: Source) -> list[int] | None:
    """High, medium and low weigh 3, 2 and 1. A number may be a rank, in which 1 is the highest."""
    if column is None:
        return None
    if column.kind is Kind.NUMBER:
        problem = f"priority 1 may be the highest or the lowest. If more is more urgent, give --weights {column.name}."
        raise source.error(problem, column.place)
    for cell, text in zip(column.cells, column.texts, strict=True):
        if text.casefold() not in PRIORITIES:
            raise not_a("priority such as high, medium or low", cell, column, source)
    source.roles[column.place] = "weight: 3 for high, 2 for medium, 1 for low"
    return [PRIORITIES[text.casefold()] for text in column.texts]
