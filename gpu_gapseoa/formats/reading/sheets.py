"""The shops of a workbook, and the part that each other sheet plays for them."""

from collections import Counter
from functools import partial

from .cells import vocabulary, workbook
from .cells.workbook import Sheet
from .decision import Reader, read_page
from .details import blocks, downtime, setups
from .layouts.page import Page
from .request import Refusal, Shop, Source


def shops_in(sheets: dict[str, Sheet], wanted: str | None) -> dict[str, Reader]:
    """A sheet of times is one that no other sheet needs. If just one is called so, it is the one."""
    tables = workbook.tables_among(sheets)
    shops = [title for title in tables if not blocks.detail_in(title, sheets[title].rows)] or tables
    called = [title for title in shops if vocabulary.names_time(title)]
    titles = [wanted] if wanted in sheets else called if len(called) == 1 else shops
    return {title: partial(_read, sheets, title, shops == [title]) for title in titles}


def _read(sheets: dict[str, Sheet], title: str, is_only: bool, source: Source) -> Shop:
    source.roles[f"sheet {title!r}"] = "the times"
    shop = read_page(Page(sheets[title].rows, workbook.SEPARATOR, source))
    others = {name: sheet for name, sheet in sheets.items() if name != title}
    details = {name: _detail(name, sheet, source) for name, sheet in others.items()}
    used = [title]
    for detail, count in Counter(filter(None, details.values())).items():
        group = {name: others[name].rows for name in others if details[name] == detail}
        is_asked = getattr(source, detail) is not None
        try:
            if is_asked or is_only or count == 1 or detail == "setups":
                _take(detail, group, shop, source)
                used += group
        except Refusal as refusal:
            if is_asked or (is_only and detail != "down"):
                raise
            source.note(f"left out the sheet {next(iter(group))!r}: {source.cause_of(refusal)}")
    for name, sheet in sheets.items():
        if name in used:
            source.roles.setdefault(f"sheet {name!r}", str(details.get(name)))
            for kind, count in sheet.hidden.items():
                source.note(
                    f"{count} hidden {kind}(s) on the sheet {name!r} count like the others."
                )
        else:
            blocks.check_routes(blocks.in_sheets({name: sheet.rows}), shop, source)
            source.roles[f"sheet {name!r}"] = "left out"
            if sheet.rows_with_numbers() and not any(repr(name) in note for note in source.notes):
                source.note(f"left out the {'' if sheet.visible else 'hidden '}sheet {name!r}.")
    return shop


def _detail(title: str, sheet: Sheet, source: Source) -> str | None:
    """What the user names, or else what a visible sheet shows that it holds."""
    if title in (*(source.setups or ()), source.down):
        return "down" if title == source.down else "setups"
    detail = blocks.detail_in(title, sheet.rows) if sheet.visible else None
    return None if detail == "down" and source.down else detail


def _take(detail: str, group: dict[str, list], shop: Shop, source: Source) -> None:
    if detail == "down":
        downtime.take([row for rows in group.values() for row in rows], shop, source)
    elif detail == "setups" and (named := [t for t in group if t in (source.setups or ())]):
        setups.take(blocks.in_sheets({t: group[t] for t in named}), shop, source, named=True)
    else:
        blocks.account(blocks.in_sheets(group), shop, source)
