"""The shop in a table of jobs: its times in one unit, and its quantities."""

import re
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ....problem.checks import check_size
from ....problem.fields import NOUNS
from ....problem.line import without_unit
from ..cells.cell import SECONDS, Kind, is_blank, is_infinite, whole_number
from ..draft import Draft
from ..headings import BATCH, PIECE, RATE
from ..request import Source
from ..tables.numbers import amounts, factor, numbers, scaled, settle_decimal, unit_in, units_in
from ..tables.table import Column, Table
from . import between, by_job, unlike
from .columns import machines_of
from .doubts import check_route


def draft_of(table: Table, source: Source) -> Draft:
    """Every column is then used, or is known to change no plan."""
    if not table.height:
        raise source.error("no job is left to plan.", table.sheet.place)
    label, keys, machines = table.label, table.keys, machines_of(table, source)
    check_size(*sorted((table.height, len(machines)), reverse=True))
    if not (stages := unlike.stages_of(table, machines, source)) and not source.machines:
        check_route(machines, source)
    _check_rows(table, machines, source)
    settle_decimal([*machines, *table.having(*NOUNS, "setups")], source)
    _settle_unit(machines, source)
    quantities = _quantities(table, machines, source)
    times = np.column_stack(
        [_piece_times(one, quantities, source, bool(stages)) for one in machines]
    )
    draft = Draft(times, table.layout, assumed_rows=table.assumed_rows, keys=keys)
    draft.details["quantities"] = quantities
    whole = np.where(np.isinf(times), 0, times) * (1 if quantities is None else quantities[:, None])
    source.spelling.typical = np.median(whole[whole > 0]) if whole.any() else 0
    source.spelling.total = whole.sum()
    if label and label not in machines:
        draft.job_names = [name or str(number) for number, name in enumerate(label.texts, 1)]
        source.roles.setdefault(label.place, "job name")
    if all(one.heading for one in machines):
        draft.machine_names = [_name(one, quantities is not None, source) for one in machines]
        draft.zeros_skip = not (table.is_bare or all(map(str.isdecimal, draft.route)))
    _take_extras(machines, draft, source)
    if stages:
        unlike.fold(draft, stages, source)
    between.take(
        [own for _, own in stages] if stages else [[one] for one in machines], draft, source
    )
    by_job.take(table, draft, source)
    return draft


def _check_rows(table: Table, machines: list[Column], source: Source) -> None:
    """A row with no time at all is more likely a caption than a job that skips every machine."""
    for at in range(table.height) if machines[0].kinds[Kind.BLANK] else ():
        if all(one.cells[at] == "" for one in machines) and not machines[0].is_turned:
            options = [{"ignore": (machines[0].sheet.row_name(machines[0].rows[at]),)}]
            raise source.error(
                "all times of this row are missing.", machines[0].place_of(at), options
            )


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
    said, names = {one.meaning.per for one in machines}, tuple(one.name for one in columns)
    if not columns:
        if RATE in said:
            raise source.error("some times are rates. Name the quantities with --quantities.")
        return None
    column, options = columns[0], [{"quantities": name} for name in names]
    if columns[1:]:
        places = " and ".join(one.place for one in columns)
        problem = f"{places} may each hold the quantities. A job is made in one batch."
        raise source.error(problem, options=[*options, {"ignore": names}])
    if said == {BATCH} and not column.is_told:
        source.leave_out(column.place, "the times are for whole jobs")
        return None
    if None in said and not column.is_told and set(column.texts) != {"1"}:
        raise source.error(
            f"{column.place} may hold quantities, and nothing tells whether the times are for one "
            "piece or for the whole job. Headings such as `Saw (min per piece)` and "
            "`Oven (min per job)` would.",
            options=[*options, {"ignore": names}],
        )
    measures = {one.meaning.measure for one in (column, *machines)} - {None}
    if len(measures) > 1 or re.search(r"[(\[].*\d", column.heading):
        problem = "the quantities are counted in another way than the times are. Use one for both."
        raise source.error(problem, column.place)
    source.roles[column.place] = "quantity"
    return numbers(column, source, "quantity")


def _piece_times(
    column: Column, quantities: np.ndarray | None, source: Source, is_unlike: bool
) -> np.ndarray:
    """Among unlike machines a blank becomes `inf`: that one cannot do the job."""
    if is_unlike:
        unable = [is_blank(cell) or is_infinite(cell) for cell in column.cells]
        cells = [
            0 if is_unable else cell for is_unable, cell in zip(unable, column.cells, strict=True)
        ]
        return np.where(
            unable, np.inf, _piece_times(replace(column, cells=cells), quantities, source, False)
        )
    meaning, unit, blank = column.meaning, unit_in(column), 0 if source.zeros == "skip" else None
    if meaning.per == RATE:
        source.roles[column.place] = f"pieces per {unit}"
        rates = numbers(column, source, "rate", blank)
        length = float(factor(str(unit), str(source.spelling.unit), source))
        return np.divide(length, rates, out=np.zeros(len(rates)), where=rates > 0)
    per = {PIECE: " per piece", BATCH: " per job"}.get(meaning.per or "", "")
    source.roles[column.place] = f"processing time{f' in {unit}' * bool(unit)}{per}"
    times = amounts(column, source, "time", blank)
    if meaning.per == BATCH and quantities is not None:
        return np.divide(times, quantities, out=np.zeros(len(times)), where=quantities > 0)
    return scaled(times, Fraction(1, meaning.pieces)) if meaning.pieces > 1 else times


def _name(column: Column, has_quantities: bool, source: Source) -> str:
    """Without a unit that is no longer true of its times."""
    is_converted = column.meaning.unit not in (None, source.spelling.unit)
    is_multiplied = column.meaning.per and has_quantities
    return without_unit(column.heading) if is_converted or is_multiplied else column.heading


def _take_extras(machines: list[Column], draft: Draft, source: Source) -> None:
    if any("parallel" in one.extras for one in machines):
        given = (
            one.extras["parallel"].cells if "parallel" in one.extras else [] for one in machines
        )
        counts = (next((cell for cell in cells if not is_blank(cell)), 1) for cells in given)
        draft.details["parallel"] = [whole_number(cell) or cell for cell in counts]
    for at, machine in enumerate(machines):
        if column := machine.extras.get("setups"):
            if column.meaning.per in (PIECE, RATE):
                problem = "a setup is for a whole job, and not for a piece."
                raise source.error(problem, column.place, [{"ignore": (column.name,)}])
            draft.setups[at] = amounts(column, source, "setup", 0)
            source.roles.setdefault(column.place, f"setup of {draft.route[at]}")
