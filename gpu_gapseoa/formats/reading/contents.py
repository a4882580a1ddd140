"""Tells a file's format from its contents, and finds the shops in it."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from functools import partial
from pathlib import Path

from ...errors import InputError
from ...problem.checks import MAX_FILE_BYTES
from ...solving.files import read_bytes
from ...solving.text import decode, parse_json
from . import oversize, sheets
from .cells import collection, delimited, workbook
from .cells.cell_grid import Row
from .decision import Reader
from .details import blocks, downtime, setups
from .layouts import named_values, npy, size_line
from .layouts.page import Page
from .layouts.recognisers import read_page, read_sighting
from .other_formats import naming_its_format, refuse_lekin
from .request import Draft, Source
from .values import ampl, script

# A file's shops by name, each read only when it is wanted.
Members = dict[str, Reader]
PACKERS = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ\0": lzma.open}
PACKED_SUFFIXES = ".gz", ".bz2", ".xz"


def members_of(data: bytes, source: Source, wanted: str | None = None) -> Members:
    """The contents decide the format, never the file's name."""
    data = _unpacked(data, source)
    if workbook.is_workbook(data):
        return sheets.shops_in(workbook.sheets(data, source), wanted)
    if data.startswith(b"\x93NUMPY"):
        return {"1": partial(npy.read, data)}
    oversize.check(data, source)
    text = decode(data, source.name, source.encoding)
    refuse_lekin(text, source)
    if (document := _document(text, source)) is not None:
        shops = named_values.shops_in(document, source)
        return {name: partial(_from_values, shop) for name, shop in shops.items()}
    if sections := collection.sections(text, source):
        return {name: partial(_from_text, section) for name, section in sections.items()}
    rows, separator = delimited.split(text, source)
    parts = size_line.shops_in(rows) or {"1": rows}
    return {
        name: naming_its_format(partial(from_rows, part, separator), text)
        for name, part in parts.items()
    }


def from_rows(rows: list[Row], separator: str, source: Source) -> Draft:
    """The shop in rows of text that were split at `separator`."""
    return read_page(Page(rows, separator, source))


def _unpacked(data: bytes, source: Source) -> bytes:
    for mark, opened in PACKERS.items():
        if data.startswith(mark) and (mark != b"BZh" or data[4:10] == b"1AY&SY"):
            try:
                data = opened(io.BytesIO(data)).read(MAX_FILE_BYTES + 1)  # type: ignore[operator]
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise source.error(f"it is compressed, and damaged ({error}).") from None
            if len(data) > MAX_FILE_BYTES:
                raise source.error(f"it unpacks past the limit of {MAX_FILE_BYTES >> 20} MB.")
    if data[257:262] == b"ustar":
        raise source.error("it is a tar archive. Unpack it, and name a file from it.")
    return data


def _document(text: str, source: Source) -> object:
    """The values of JSON, of a solver's data file or of a script. None for any other text."""
    code = re.sub(r"(?m)^[ \t]*//.*$", "", text) if "//" in text else text
    if re.match(r'\s*(?:\{|\[\s*[\[\]{"\d-])', code):
        try:
            return parse_json(code, source.name)
        except InputError as error:
            if "not valid JSON" not in str(error) or (found := script.literal_in(text)) is None:
                raise
            return found
    if ampl.resembles(text):
        return ampl.values_in(text, source)
    return script.values_in(text, source) if script.resembles(text) else None


def _from_values(document: object, source: Source) -> Draft:
    return read_sighting(named_values.recognise(document, source), source)


def _from_text(text: str, source: Source) -> Draft:
    return from_rows(*delimited.split(text, source), source)


def with_named_files(reader: Reader, source: Source) -> Draft:
    """--setups and --down may name files, if they name nothing in the shop's own."""
    shop, paths = reader(source), [Path(name) for name in source.setups or ()]
    if paths and "setups" not in shop.details and all(path.is_file() for path in paths):
        parts = {title: rows for path in paths for title, rows in _tables_in(path, source).items()}
        setups.take(blocks.in_sheets(parts), shop, source, named=True)
    if source.down and "down" not in shop.details and Path(source.down).is_file():
        tables = _tables_in(Path(source.down), source)
        title = next((t for t in tables if blocks.detail_in(t, []) == "down"), next(iter(tables)))
        downtime.take(tables[title], shop, source)
    return shop


def _tables_in(path: Path, source: Source) -> dict[str, list[Row]]:
    own = Source(str(path), encoding=source.encoding)
    data = _unpacked(read_bytes(path), own)
    if workbook.is_workbook(data):
        return {title: sheet.rows for title, sheet in workbook.sheets(data, own).items()}
    oversize.check_cells(data, own)
    return {path.name: delimited.split(decode(data, own.name, own.encoding), own)[0]}
