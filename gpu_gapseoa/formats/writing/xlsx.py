"""Writes one sheet of text and numbers. openpyxl and XlsxWriter take several times as long."""

import re
import zipfile
from collections.abc import Iterable
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

XLSX_ROWS = 2**20
LONGEST_TEXT = 32_767
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_TARGETS = {"worksheet": "worksheets/sheet1.xml", "styles": "styles.xml"}


def write_xlsx(path: Path, title: str, rows: Iterable[Iterable[Any]]) -> None:
    """Up to 26 columns. The first row stays in view."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in _parts(title).items():
            archive.writestr(name, _HEAD + text)
        with archive.open(f"xl/{_TARGETS['worksheet']}", "w") as sheet:
            pane = '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
            view = f'<sheetViews><sheetView workbookViewId="0">{pane}</sheetView></sheetViews>'
            sheet.write(f"{_HEAD}<worksheet {_MAIN}>{view}<sheetData>".encode())
            as_text, numbered = cache(_text), enumerate(rows, 1)
            while some := list(islice(numbered, 2000)):
                sheet.write("".join(_row(number, row, as_text) for number, row in some).encode())
            sheet.write(b"</sheetData></worksheet>")


def _row(number: int, row: Iterable[Any], text: Any) -> str:
    cells = [
        f'<c r="{column}{number}"{text(value)}</c>'
        if isinstance(value, str)
        else f'<c r="{column}{number}"><v>{value}</v></c>'
        for column, value in zip("ABCDEFGHIJKLMNOPQRSTUVWXYZ", row, strict=False)
    ]
    return f'<row r="{number}">{"".join(cells)}</row>'


def _text(value: str) -> str:
    """Style 1 keeps a name text even after someone edits its cell. Excel decodes _x000D_."""
    style = ' s="1"' * value.lstrip().startswith(("=", "+", "-", "@", "#"))
    plain = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", _NOT_IN_XML.sub(" ", value[:LONGEST_TEXT]))
    return f'{style} t="inlineStr"><is><t xml:space="preserve">{escape(plain)}</t></is>'


def _parts(title: str) -> dict[str, str]:
    def links(targets: dict[str, str]) -> str:
        each = (
            f'<Relationship Id="{k}" Type="{_LINKS}/{k}" Target="{t}"/>' for k, t in targets.items()
        )
        space = f"{_SCHEMAS}/package/2006/relationships"
        return f'<Relationships xmlns="{space}">{"".join(each)}</Relationships>'

    kinds = {"sheet.main": "workbook.xml", **_TARGETS}
    overrides = (
        f'<Override PartName="/xl/{n}" ContentType="{_TYPE}.{k}+xml"/>' for k, n in kinds.items()
    )
    plain = 'numFmtId="0" fontId="0" fillId="0" borderId="0"'
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{"".join(overrides)}</Types>',
        "_rels/.rels": links({"officeDocument": "xl/workbook.xml"}),
        "xl/_rels/workbook.xml.rels": links(_TARGETS),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_LINKS}">'
        "<bookViews><workbookView/></bookViews>"
        f'<sheets><sheet name="{escape(title)}" sheetId="1" r:id="worksheet"/></sheets></workbook>',
        "xl/styles.xml": f'<styleSheet {_MAIN}><fonts count="1">'
        '<font><sz val="11"/><name val="Calibri"/></font></fonts><fills count="2">'
        '<fill><patternFill patternType="none"/></fill>'
        '<fill><patternFill patternType="gray125"/></fill></fills><borders count="1">'
        "<border><left/><right/><top/><bottom/><diagonal/></border></borders>"
        f'<cellStyleXfs count="1"><xf {plain}/></cellStyleXfs><cellXfs count="2">'
        f'<xf {plain} xfId="0"/><xf {plain} xfId="0" quotePrefix="1"/></cellXfs>'
        '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
        "</styleSheet>",
    }
