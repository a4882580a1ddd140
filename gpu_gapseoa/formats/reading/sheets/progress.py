"""A table of progress: where the line differs from the old plan."""

from ....problem.fields import Report
from ....problem.line import DONE, NOT_BEGUN
from ..cells.cell import is_blank, quoted
from ..draft import Draft
from ..headings import machines_in, meaning_of, words
from ..request import Source
from ..tables.numbers import amounts, numbers
from ..tables.table import Table
from . import rows


def take(table: Table, draft: Draft, source: Source) -> None:
    """Each row has a job, perhaps a machine, and a status or what is left there."""
    job, machine = table.first("job", "lot", "name", "product"), table.first("machine", "step")
    status, time = table.first("status", "progress"), table.first("left")
    counts = (one for one in table.having("quantities") if "left" in _roles_in(one.heading))
    pieces = next(counts, None)
    if not job or not (status or time or pieces):
        raise table.error(source, "progress needs the columns job, machine, status and left.")
    table.check_rest([job, machine, status, time, pieces], source, "progress")
    times = amounts(time, source, "time", -1) if time else [-1] * table.height
    counted = numbers(pieces, source, "quantity", -1) if pieces else [-1] * table.height
    names, reports = {draft.job(at).casefold(): at for at in range(len(draft.times))}, []
    for row, name in enumerate(job.texts):
        place, left = table.sheet.at(f"row {table.rows[row]}"), float(times[row])
        where = machine.texts[row] if machine and not is_blank(machine.cells[row]) else None
        if (at := names.get(name.casefold())) is None:
            raise source.error(f"{quoted(name)} is none of the jobs to plan.", place)
        if left < 0 <= counted[row]:
            stages = machines_in(where or "", draft.route)
            if draft.details.get("quantities") is None or len(stages) != 1:
                raise source.error("pieces that are left need a machine, and quantities.", place)
            left = float(counted[row] * draft.times[at, stages[0]])
        state = _state(status.texts[row] if status else "", left)
        if state is None:
            problem = "give the status `done` or `not begun`, or how much is left."
            raise source.error(problem, place)
        report: Report = draft.job(at), where, state
        reports.append(report)
    draft.details["progress"] = [*(draft.details.get("progress") or ()), *reports]


def _roles_in(heading: str) -> set[str]:
    return {meaning_of(word).role for word in words(heading)}


def _state(status: str, left: float) -> str | float | None:
    """None if the two cells say nothing, or contradict each other."""
    first = (*words(status), "")[0]
    if first in rows.DONE:
        return DONE if left <= 0 else None
    if first in ("not", "open", "waiting", "pending"):
        return NOT_BEGUN if left < 0 else None
    return left if left >= 0 and first in ("", *rows.BEGUN) else None
