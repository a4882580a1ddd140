"""Due dates, weights, release dates and quantities, from columns that stand beside the times."""

import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ....dynamic import Unchecked
from ....problem.fields import FIELDS, NOUNS
from ....problem.quantities import plural
from ..cells import dates, vocabulary
from ..cells.cell_grid import Grid, Row
from ..cells.numbers import PURE_NUMBERS, parse_numbers, value_of
from ..request import Draft, Refusal, Source, quoted
from .neighbours import ONLY_TIMES

_IF_ASKED = {
    "release": "to make jobs wait for it",
    "quantities": "the times are not multiplied by it. If they are for one piece",
}


def named_column(wanted: str | None, headings: list[str], grid: Grid) -> int | None:
    """By its heading, or else by the file's own column number."""
    folded = [heading.casefold() for heading in headings]
    if wanted is not None and folded.count(wanted.casefold()) == 1:
        return folded.index(wanted.casefold())
    return next((at for at, number in enumerate(grid.columns) if str(number) == wanted), None)


def asked_for(headings: list[str], grid: Grid) -> dict[int, str]:
    """The columns that the user's options name, each with its field."""
    found = {detail: named_column(getattr(grid.source, detail), headings, grid) for detail in NOUNS}
    return {at: detail for detail, at in found.items() if at is not None}


def take_columns(grid: Grid, headings: list[str], spare: dict[int, str], shop: Draft) -> None:
    """Uses each `spare` column, or notes the reason that comes with it. The rows are the jobs.

    Release dates and quantities change the makespan. So they count only when they are asked for, or
    when the headings leave no doubt.
    """
    source, asked = grid.source, asked_for(headings, grid)
    guessed = {at: vocabulary.detail_named(headings[at]) for at in spare if at not in asked}
    is_sure = dict.fromkeys(NOUNS, True)
    is_sure["quantities"] = any(map(vocabulary.is_per_piece, headings))
    is_sure["release"] = any(map(vocabulary.is_earliest_start, headings))
    for at, reason in spare.items():
        detail, flag = asked.get(at) or guessed[at], flag_value(headings, grid, at)
        if at in asked:
            take(asked[at], grid.with_columns([at]), headings[at], shop)
        elif detail not in NOUNS or getattr(source, detail) or not any(grid.column(at)):
            urgent = any(word.startswith("prio") for word in vocabulary.tokens(headings[at]))
            hint = f". If higher is more urgent, --weights {flag} uses it" * urgent
            leave_out(grid, at, headings[at], reason + hint)
        elif not is_sure[detail]:
            leave_out(grid, at, headings[at], f"{_IF_ASKED[detail]}, give --{detail} {flag}")
        elif list(guessed.values()).count(detail) > 1:
            reason = (
                f"another column may hold the {plural(NOUNS[detail])} too; give --{detail} {flag}"
            )
            shop.unusable[detail] = f"{source.name} has several; name one with --{detail}."
            leave_out(grid, at, headings[at], reason)
        else:
            take(detail, grid.with_columns([at]), headings[at], shop)
            if detail == "quantities" and set(grid.column(at)) != {"1"}:
                source.note(
                    f"the times are for one piece, and are multiplied: --quantities {flag}."
                )


def take(detail: str, column: Grid, heading: str, shop: Draft) -> None:
    """Reads the column as this field of the shop."""
    with if_it_fits(detail, shop, column.source):
        shop.details[detail] = _values(detail, column, heading, shop)
        give_role(column, 0, heading, NOUNS[detail])


@contextmanager
def if_it_fits(detail: str, shop: Draft, source: Source) -> Iterator[None]:
    """Due dates or weights that nobody asked for stop only a run that needs them."""
    try:
        yield
    except Refusal as refusal:
        if getattr(source, detail) is not None or detail not in ("due", "weights"):
            raise
        shop.unusable[detail] = str(refusal)
        source.note(f"left out the {NOUNS[detail]}s: {source.cause_of(refusal)}")


def take_list(detail: str, cells: list[Row], flag: str, shop: Draft, source: Source) -> None:
    """A number for each job, outside its table. With `flag`, the detail's option names it."""
    noun, jobs, asked = NOUNS[detail], len(shop.times), getattr(source, detail) == flag
    if detail == "quantities" and not (asked or flag == detail):
        hint = f"{_IF_ASKED[detail]}, give --quantities {shlex.quote(flag)}"
        return source.note(f"left out a list of quantities: {hint}.")
    if len(cells) != jobs:
        lacking = f": job {quoted(shop.job(len(cells)))} has none" if 0 < len(cells) < jobs else ""
        problem = f"there are {len(cells)} {plural(noun)} for {jobs} jobs{lacking}."
        raise source.error(problem, f"row {flag}" if flag.isdecimal() else "", ONLY_TIMES)
    take(detail, Grid.of(cells, source), "", shop)


def give_role(grid: Grid, at: int, heading: str, role: str) -> str:
    """Notes what a column was taken for, and gives its place in words."""
    place = grid.column_name(at) + (f" ({quoted(heading)})" if heading else "")
    grid.source.roles[place] = role
    return place


def give_roles(grid: Grid, columns: Sequence[int | None], headings: list[str], role: str) -> None:
    """The same for several."""
    for at in (at for at in columns if at is not None):
        give_role(grid, at, headings[at], role)


def leave_out(grid: Grid, at: int, heading: str, reason: str) -> None:
    """Notes that the column is not used, if there is a reason to tell."""
    if reason:
        grid.source.note(f"left out {give_role(grid, at, heading, 'left out')}: {reason}.")


def flag_value(headings: list[str], grid: Grid, at: int) -> str:
    """What names the column in an option, with nothing that a shell would need quoted."""
    plain = headings[at].isalpha() and named_column(headings[at], headings, grid) == at
    return headings[at] if plain else str(grid.columns[at])


def check_unit(heading: str, source: Source) -> None:
    """Refuses a heading whose unit is not that of the times."""
    unit = vocabulary.unit_of(heading)
    if unit and source.spelling.get("unit", unit) != unit:
        raise source.error(f"{quoted(heading)} and the times are in different units; use one.")


def _values(detail: str, column: Grid, heading: str, shop: Draft) -> Unchecked:
    noun, cells = NOUNS[detail], column.column(0)
    for at in (at for at, cell in enumerate(cells) if vocabulary.is_blank(cell)):
        raise column.error(at, 0, f"job {quoted(shop.job(at))} has no {noun}.")
    if noun not in PURE_NUMBERS:
        if any(map(dates.is_date, cells)):
            return dates.parse_dates(column, noun)
        check_unit(heading, column.source)
        if column.source.start and all(45_000 < value_of(cell) < 55_000 for cell in cells):
            column.source.note(f"the {noun}s count as times. If they are dates, format them so.")
    return parse_numbers(column, noun, signed=FIELDS[detail].is_signed)[:, 0]
