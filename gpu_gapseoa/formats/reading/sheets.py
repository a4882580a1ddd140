"""The shops of a workbook, and the part that each other sheet plays for them."""

import shlex
from functools import partial

from ...problem.fields import NOUNS
from .cells import vocabulary, workbook
from .cells.workbook import Sheet
from .decision import Reader
from .details import blocks, downtime, setups
from .layouts.page import Page
from .layouts.recognisers import read_page
from .request import Draft, Refusal, Source

ROLES = {"down": "downtime", "parallel": "counts of machines", "setups": "setups", **NOUNS}


def shops_in(sheets: dict[str, Sheet], wanted: str | None) -> dict[str, Reader]:
    """A sheet of times is one that no other sheet needs, or the only one that is called so."""
    tables = workbook.tables_among(sheets)
    shops = [title for title in tables if not blocks.detail_in(title, sheets[title].rows)] or tables
    called = [title for title in shops if vocabulary.names_time(title)]
    titles = [wanted] if wanted in sheets else called if len(called) == 1 else shops
    return {
        title: partial(_read, sheets, title, shops == [title] and not wanted) for title in titles
    }


def _read(sheets: dict[str, Sheet], title: str, is_only: bool, source: Source) -> Draft:
    """Where a sheet was picked, the others may be another shop's, and so need not fit."""
    for name in sheets:
        source.roles[f"sheet {name!r}"] = "the times" if name == title else "left out"
    shop = read_page(Page(sheets[title].rows, workbook.SEPARATOR, source))
    details = {
        name: _detail(name, sheet, source) for name, sheet in sheets.items() if name != title
    }
    used, reasons = [title], dict[str, str]()
    for detail in dict.fromkeys(filter(None, details.values())):
        group = {name: sheets[name].rows for name in details if details[name] == detail}
        is_asked = getattr(source, detail) is not None
        if not (is_asked or is_only) and (detail == "setups" or len(group) > 1):
            hint = f" To use it, give --setups {shlex.quote(','.join(group))}."
            reasons |= dict.fromkeys(group, hint * (detail == "setups"))
            continue
        try:
            _take(detail, group, shop, source)
            used += group
        except Refusal as refusal:
            if is_asked or (is_only and detail != "down"):
                raise
            reasons |= dict.fromkeys(group, f" It does not fit: {source.cause_of(refusal)}")
    for name, sheet in sheets.items():
        if name in used:
            source.roles[f"sheet {name!r}"] = ROLES.get(details.get(name) or "", "the times")
            for kind, count in sheet.hidden.items():
                source.note(
                    f"{count} hidden {kind}(s) on the sheet {name!r} count like the others."
                )
            continue
        blocks.check_routes(blocks.in_sheets({name: sheet.rows}), shop, source)
        if sheet.rows_with_numbers() or name in reasons:
            hidden = "" if sheet.visible else "hidden "
            source.note(f"left out the {hidden}sheet {name!r}.{reasons.get(name, '')}")
    return shop


def _detail(title: str, sheet: Sheet, source: Source) -> str | None:
    """What the user names, or else what a visible sheet shows that it holds."""
    if title in (*(source.setups or ()), source.down):
        return "down" if title == source.down else "setups"
    detail = blocks.detail_in(title, sheet.rows) if sheet.visible else None
    return None if detail == "down" and source.down else detail


def _take(detail: str, group: dict[str, list], shop: Draft, source: Source) -> None:
    if detail == "down":
        downtime.take([row for rows in group.values() for row in rows], shop, source)
    elif detail == "setups" and (named := [t for t in group if t in (source.setups or ())]):
        setups.take(blocks.in_sheets({t: group[t] for t in named}), shop, source, named=True)
    else:
        blocks.account(blocks.in_sheets(group), shop, source)
