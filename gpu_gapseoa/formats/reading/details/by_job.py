"""Due dates, weights and release dates, from columns that stand beside the times."""

import numpy as np

from ....problem.quantities import NOUNS
from ..cells import dates, vocabulary
from ..cells.cell_grid import Grid
from ..cells.numbers import parse_numbers
from ..request import Refusal, Shop, Source, quoted


def named_column(wanted: str | None, headings: list[str], grid: Grid) -> int | None:
    """By its heading, or else by the file's own column number."""
    folded = [heading.casefold() for heading in headings]
    if wanted is not None and folded.count(wanted.casefold()) == 1:
        return folded.index(wanted.casefold())
    return next((at for at, number in enumerate(grid.columns) if str(number) == wanted), None)


def asked_for(headings: list[str], grid: Grid) -> dict[int, str]:
    found = {detail: named_column(getattr(grid.source, detail), headings, grid) for detail in NOUNS}
    return {at: detail for detail, at in found.items() if at is not None}


def take_columns(grid: Grid, headings: list[str], spare: dict[int, str], shop: Shop) -> None:
    """Uses each `spare` column, or notes the reason that comes with it. The rows are the jobs.

    Release dates change the makespan, so a table's count only when they are asked for.
    """
    source, asked = grid.source, asked_for(headings, grid)
    guessed = {at: vocabulary.detail_named(headings[at]) for at in spare if at not in asked}
    for at, reason in spare.items():
        detail, flag = asked.get(at) or guessed[at], flag_value(headings, grid, at)
        if at in asked:
            take(asked[at], grid.with_columns([at]), headings[at], shop, asked=True)
        elif detail in ("due", "weights") and getattr(source, detail) is None:
            if list(guessed.values()).count(detail) > 1:
                reason = f"another column may hold the {NOUNS[detail]}s too; give --{detail} {flag}"
                shop.unusable[detail] = f"{source.name} has several; name one with --{detail}."
                leave_out(grid, at, headings[at], reason)
            else:
                take(detail, grid.with_columns([at]), headings[at], shop)
        elif detail == "release" and source.release is None:
            leave_out(grid, at, headings[at], f"to make jobs wait for it, give --release {flag}")
        elif reason:
            urgent = any(word.startswith("prio") for word in vocabulary.tokens(headings[at]))
            hint = f". If higher is more urgent, --weights {flag} uses it" * urgent
            leave_out(grid, at, headings[at], reason + hint)


def take(detail: str, column: Grid, heading: str, shop: Shop, asked: bool = False) -> None:
    """Due dates or weights that cannot be read stop only a run that needs them."""
    try:
        shop.details[detail] = _values(detail, column, heading, shop)
    except Refusal as refusal:
        if asked or detail == "release":
            raise
        shop.unusable[detail] = str(refusal)
        cause = str(refusal).removeprefix(column.source.name).lstrip(",: ")
        column.source.note(f"left out the {NOUNS[detail]}s: {cause}")


def leave_out(grid: Grid, at: int, heading: str, reason: str) -> None:
    title = f" ({quoted(heading)})" if heading else ""
    grid.source.note(f"left out {grid.column_name(at)}{title}: {reason}.")


def flag_value(headings: list[str], grid: Grid, at: int) -> str:
    """What names the column in an option, with nothing that a shell would need quoted."""
    plain = headings[at].isalpha() and named_column(headings[at], headings, grid) == at
    return headings[at] if plain else str(grid.columns[at])


def check_unit(heading: str, source: Source) -> None:
    unit = vocabulary.unit_of(heading)
    if unit and source.spelling.get("unit", unit) != unit:
        raise source.error(f"{quoted(heading)} and the times are in different units; use one.")


def _values(detail: str, column: Grid, heading: str, shop: Shop) -> np.ndarray:
    noun, cells = NOUNS[detail], column.column(0)
    for at in (at for at, cell in enumerate(cells) if vocabulary.is_blank(cell)):
        raise column.error(at, 0, f"job {quoted(shop.job(at))} has no {noun}.")
    if detail != "weights" and any(map(dates.is_date, cells)):
        times = dates.since_start(column, noun)
        return times if detail == "due" else np.maximum(times, 0)
    if detail != "weights":
        check_unit(heading, column.source)
    return parse_numbers(column, noun, signed=detail == "due")[:, 0]
