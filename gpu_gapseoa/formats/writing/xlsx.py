"""Writes sheets of text, numbers and dates. openpyxl and XlsxWriter take several times as long."""

import re
import zipfile
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from functools import cache
from itertools import chain, count, islice
from pathlib import Path
from typing import IO, Any
from xml.sax.saxutils import escape, quoteattr

XLSX_ROWS = 2**20
LONGEST_TEXT = 32_767
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
# Day 0 of Excel's dates, from March 1900 on.
_EPOCH, _FIRST_DATE = datetime(1899, 12, 30), datetime(1900, 3, 1)
LONGEST_TITLE, WIDEST_COLUMN, DATE_WIDTH = 31, 60, 19

Rows = Iterable[Iterable[Any]]


def write_xlsx(path: Path, sheets: Sequence[tuple[str, Rows]]) -> None:
    """Titles and rows of up to 26 cells. The first row stays in view."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in _parts(_titles([title for title, _ in sheets])).items():
            archive.writestr(name, _HEAD + text)
        for number, (_, rows) in enumerate(sheets, 1):
            with archive.open(f"xl/worksheets/sheet{number}.xml", "w") as file:
                _write_sheet(file, iter(rows))


def _write_sheet(file: IO[bytes], rows: Any) -> None:
    first_rows = list(islice(rows, 200))
    widths = (
        f'<col min="{at}" max="{at}" width="{max(map(_width, cells)) + 2}" customWidth="1"/>'
        for at, cells in enumerate(zip(*first_rows, strict=False), 1)
    )
    pane = '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
    view = f'<sheetViews><sheetView workbookViewId="0">{pane}</sheetView></sheetViews>'
    file.write(
        f"{_HEAD}<worksheet {_MAIN}>{view}<cols>{''.join(widths)}</cols><sheetData>".encode()
    )
    typed, numbered = cache(_typed), enumerate(chain(first_rows, rows), 1)
    while some := list(islice(numbered, 2000)):
        file.write("".join(_row(number, row, typed) for number, row in some).encode())
    file.write(b"</sheetData></worksheet>")


def _width(cell: Any) -> int:
    return DATE_WIDTH if isinstance(cell, datetime) else min(max(len(str(cell)), 7), WIDEST_COLUMN)


def _titles(wanted: list[str]) -> list[str]:
    """As Excel takes them: short, unlike, and without some signs."""
    titles, taken = [], {"", "history"}
    for name in wanted:
        plain = re.sub(r"[][:*?/\\'\x00-\x1f\U00010000-\U0010ffff\ufffe\uffff]|_(?=x)", " ", name)
        endings = chain([""], (f" ({number})" for number in count(2)))
        options = ((plain[: LONGEST_TITLE - len(end)] + end).strip() for end in endings)
        titles.append(next(title for title in options if title.casefold() not in taken))
        taken.add(titles[-1].casefold())
    return titles


def _row(number: int, row: Iterable[Any], typed: Any) -> str:
    cells = [
        f'<c r="{column}{number}"><v>{value}</v></c>'
        if isinstance(value, int | float)
        else f'<c r="{column}{number}"{typed(value)}</c>'
        for column, value in zip("ABCDEFGHIJKLMNOPQRSTUVWXYZ", row, strict=False)
    ]
    return f'<row r="{number}">{"".join(cells)}</row>'


def _typed(value: str | datetime | None) -> str:
    """Style 2 is a date to the minute, and 3 to the second."""
    if isinstance(value, datetime) and value >= _FIRST_DATE:
        return f' s="{3 if value.second else 2}"><v>{(value - _EPOCH) / timedelta(1)}</v>'
    return ">" if value is None else _text(str(value))


def _text(value: str) -> str:
    """Style 1 keeps a name text even after someone edits its cell. Excel decodes _x000D_."""
    style = ' s="1"' * value.lstrip().startswith(("=", "+", "-", "@", "#"))
    plain = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", _NOT_IN_XML.sub(" ", value[:LONGEST_TEXT]))
    return f'{style} t="inlineStr"><is><t xml:space="preserve">{escape(plain)}</t></is>'


def _parts(titles: list[str]) -> dict[str, str]:
    def links(targets: list[tuple[str, str]]) -> str:
        each = (
            f'<Relationship Id="r{number}" Type="{_LINKS}/{kind}" Target="{target}"/>'
            for number, (kind, target) in enumerate(targets, 1)
        )
        space = f"{_SCHEMAS}/package/2006/relationships"
        return f'<Relationships xmlns="{space}">{"".join(each)}</Relationships>'

    numbered = list(enumerate(titles, 1))
    targets = [("worksheet", f"worksheets/sheet{number}.xml") for number, _ in numbered]
    targets.append(("styles", "styles.xml"))
    overrides = (
        f'<Override PartName="/xl/{name}" ContentType="{_TYPE}.{kind}+xml"/>'
        for kind, name in [("sheet.main", "workbook.xml"), *targets]
    )
    sheets = (f'<sheet name={quoteattr(t)} sheetId="{n}" r:id="r{n}"/>' for n, t in numbered)
    dates = (
        f'<xf numFmtId="{code}" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>'
        for code in (164, 165)
    )
    plain = 'numFmtId="0" fontId="0" fillId="0" borderId="0"'
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{"".join(overrides)}</Types>',
        "_rels/.rels": links([("officeDocument", "xl/workbook.xml")]),
        "xl/_rels/workbook.xml.rels": links(targets),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_LINKS}">'
        "<bookViews><workbookView/></bookViews>"
        f"<sheets>{''.join(sheets)}</sheets></workbook>",
        "xl/styles.xml": f'<styleSheet {_MAIN}><numFmts count="2">'
        '<numFmt numFmtId="164" formatCode="yyyy-mm-dd hh:mm"/>'
        '<numFmt numFmtId="165" formatCode="yyyy-mm-dd hh:mm:ss"/></numFmts><fonts count="1">'
        '<font><sz val="11"/><name val="Calibri"/></font></fonts><fills count="2">'
        '<fill><patternFill patternType="none"/></fill>'
        '<fill><patternFill patternType="gray125"/></fill></fills><borders count="1">'
        "<border><left/><right/><top/><bottom/><diagonal/></border></borders>"
        f'<cellStyleXfs count="1"><xf {plain}/></cellStyleXfs><cellXfs count="4">'
        f'<xf {plain} xfId="0"/><xf {plain} xfId="0" quotePrefix="1"/>{"".join(dates)}</cellXfs>'
        '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
        "</styleSheet>",
    }
