"""What each sheet of a workbook holds: by the user's word, by its title, or by its headings."""

import re
from dataclasses import replace

from ....problem.fields import NOUNS
from .. import neighbours
from ..cells.cell import Kind, quoted, roughly, text_of
from ..cells.sheet import Sheet
from ..headings import meaning_of, words
from ..request import Options, Refusal, Source
from ..tables.dates import are_clocks
from ..tables.header import FIRST_ROWS, table_in
from ..tables.parts import parts_of
from ..tables.table import Table
from ..vocabulary import IGNORED, TIMES
from . import settings
from .joins import are_orders
from .rows import EITHER_HIDDEN

DETAILS, MACHINES, REMARK, UNKNOWN = "details of the jobs", "machines", "remark", "unknown"
BY_TITLE = "setups", "down", "holidays", "shifts", "settings", "progress"
_OF_A_JOB = *NOUNS, "priority", "status", "done", "delivery", "family", "product"


def shops_among(sheets: list[Sheet], wanted: str | None, source: Source) -> list[Sheet]:
    """The sheets of times, or the only one that is called so. Orders stand for their products."""
    shown = [one for one in sheets if one.rows and not one.is_hidden]
    shops = [one for one in shown if _holds_times(one, source)]
    picked = [one for one in sheets if one.title == wanted]
    picked = picked or [one for one in sheets if source.role_given(one.name) == TIMES]
    if picked:
        return [one for one in shops if _orders_from(picked[0], one, source)][:1] or picked
    shops = [one for one in shops if not any(_orders_from(one, b, source) for b in shops)] or shops
    called = [one for one in shops if meaning_of(one.title).role in ("time", "job", "product")]
    shown.sort(key=lambda one: role_of(one, source) in (*BY_TITLE, REMARK, IGNORED))
    return (called if len(called) == 1 else shops) or [*shown, *sheets, Sheet([], "")][:1]


def companions(main: Sheet, sheets: list[Sheet], is_picked: bool, source: Source) -> list[Sheet]:
    """The tables on the other sheets, but for those of other shops."""
    found = []
    source.role_given(main.name)
    for sheet in (one for one in sheets if one is not main and one.rows):
        is_a_shop = _holds_times(sheet, source) and not _orders_from(sheet, main, source)
        if source.role_given(sheet.name) == IGNORED:
            source.leave_out(sheet.place, "--ignore names it")
        elif sheet.rows == main.rows or (is_a_shop and (is_picked or sheet.is_hidden)):
            _are_routes(sheet, source)
            source.leave_out(sheet.place, "it is a copy, or another shop")
        else:
            found += parts_of(sheet)
    return found


def role_of(sheet: Sheet, source: Source) -> str:
    """One of BY_TITLE, TIMES, DETAILS, MACHINES, REMARK, IGNORED or UNKNOWN."""
    title = meaning_of(sheet.title).role
    if told := source.role_given(sheet.name):
        return DETAILS if told in (*_OF_A_JOB, "job") else MACHINES if told == "machine" else told
    if title == "parallel" and not sheet.rows[1:]:
        return MACHINES
    if sum(map(settings.is_basic, sheet.rows[:50])) > (title != "setups" and len(sheet.rows) > 2):
        return "settings"
    table = _head(sheet, source)
    label, rest = table.label, table.without([table.label])
    numeric = [c for c in rest.having(TIMES, "time") if c.kind is Kind.NUMBER and not are_clocks(c)]
    is_by_job = label is not None and label.role in ("job", "lot", "product", "name")
    if title in BY_TITLE and not (is_by_job and numeric[1:] and title != "setups"):
        has_days_off = table.having("date", "holidays") and not any(map(are_clocks, table.columns))
        return "holidays" if title == "shifts" and has_days_off else title
    if role := _by_its_shape(table, [one.heading for one in numeric]):
        return role
    if title in NOUNS and not (numeric[1:] and table.has_header):
        return DETAILS
    is_a_remark = title in (REMARK, "total") or {"energy", "power"} & {*words(sheet.title)}
    if is_a_remark and not (is_by_job and table.having(*NOUNS)):
        return REMARK
    if numeric and table.height > (not table.has_header):
        return UNKNOWN if title == "unsupported" else TIMES
    if label and label.role == "machine" and rest.having("parallel", "quantities", "setups"):
        return MACHINES
    if label and label.role != "machine" and rest.having(*_OF_A_JOB, "setups"):
        return DETAILS
    return UNKNOWN if any(row.has_values for row in sheet.rows) else REMARK


def _by_its_shape(table: Table, numeric: list[str]) -> str | None:
    """Spans of a machine may be when it is down or when it is there, so they need a title."""
    size, ends = len(table.columns), table.having("from")[:1] + table.having("to")[:1]
    is_square = numeric[1:] and set(numeric) <= set(table.columns[0].texts)
    is_stacked = not table.has_header and size > 2 and table.height % size == 0
    if is_stacked and not any(roughly(one.cells[at]) for at, one in enumerate(table.columns)):
        return "setups"
    if is_square or (ends[1:] and not any(one.has_values for one in ends)):
        return "setups"
    if table.having("left") or (
        table.having("status") and table.having("job") and table.having("machine") and not numeric
    ):
        return "progress"
    if table.having("holidays"):
        return "holidays"
    if ends[1:] and not numeric[1:]:
        is_weekly = table.having("day", "shifts") and not table.having("machine")
        return "shifts" if is_weekly else UNKNOWN
    return None


def checked_role(sheet: Sheet, main: Table, source: Source) -> str:
    """Stops at a sheet that could change the plan, and has no role."""
    role, is_told = role_of(sheet, source), source.role_given(sheet.name) is not None
    if role == TIMES and are_orders(_head(sheet, source), main):
        role = DETAILS
    is_like_routes = role in (TIMES, UNKNOWN) and len(sheet.rows) >= main.height > 1
    is_a_block = sheet.name != sheet.title
    is_skipped = sheet.is_hidden and (role == UNKNOWN or source.hidden == "skip")
    reasons = {
        "--ignore names it": role == IGNORED,
        "it changes no plan": role == REMARK,
        "--layout matrix says so": not is_told and source.layout == "matrix" and is_a_block,
        "it is hidden": not is_told and is_skipped,
        "--setups names others": not is_told and role == "setups" and source.setups,
        "it repeats the route": is_like_routes and _are_routes(sheet, source),
    }
    if reason := next((reason for reason, holds in reasons.items() if holds), None):
        source.roles[sheet.place] = "left out"
        if any(row.has_values for row in sheet.rows):
            source.leave_out(sheet.place, reason)
        return REMARK
    if sheet.is_hidden and not (is_told or source.hidden):
        raise source.error("it is hidden. Give --hidden use or skip.", sheet.place, EITHER_HIDDEN)
    if role not in (*BY_TITLE, DETAILS, MACHINES):
        raise _question(sheet, role == TIMES and not is_a_block, source)
    source.roles[sheet.place] = {"down": "downtime"}.get(role, role)
    return role


def _question(sheet: Sheet, may_be_a_shop: bool, source: Source) -> Refusal:
    table = _head(sheet, source)
    rest = table.without([table.label]).columns
    if table.having("from", "date", "day") or any(one.kind is Kind.DATE for one in table.columns):
        roles: tuple[str, ...] = "down", "holidays", "shifts"
    elif not all(one.has_values for one in rest):
        roles = ()
    else:
        roles = ("due", "weights", "release") if 1 in (table.height, len(rest)) else ("setups",)
    options: list[Options] = [source.option_for(sheet.name, role) for role in (IGNORED, *roles)]
    first = quoted(", ".join(map(text_of, sheet.rows[0].filled[:6])))
    problem = (
        f"nothing tells what these {len(sheet.rows)} rows are, which start with {first}. "
        "A title such as `setups` or `downtime` would."
    )
    advice = f" If they are another shop, pick one as {source.name}:SHEET." * may_be_a_shop
    return source.error(problem + advice, sheet.place, options)


def _head(sheet: Sheet, source: Source) -> Table:
    """Enough of its first table to tell what that is. The user hears nothing of it."""
    quiet = Source(source.name, **{one: getattr(source, one) for one in ("ignore", "role", *NOUNS)})
    first = parts_of(replace(sheet, rows=sheet.rows[: 5 * FIRST_ROWS]))[0]
    return table_in(first, quiet).with_roles_given(quiet)


def _holds_times(sheet: Sheet, source: Source) -> bool:
    parts = parts_of(replace(sheet, rows=sheet.rows[:FIRST_ROWS]))
    return any(role_of(part, source) == TIMES for part in parts)


def _orders_from(orders: Sheet, products: Sheet, source: Source) -> bool:
    return orders is not products and are_orders(_head(orders, source), _head(products, source))


def _are_routes(sheet: Sheet, source: Source) -> bool:
    table = _head(sheet, source)
    columns = [one.texts for one in table.without([table.label]).columns]
    rows = ([re.sub(r"^\D+", "", text) for text in row] for row in zip(*columns, strict=True))
    return bool(columns and table.height) and neighbours.are_routes(rows, source, sheet.place)
