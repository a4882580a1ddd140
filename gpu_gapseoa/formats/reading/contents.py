"""Tells a file's format from its contents, and finds the shops in it."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.lib import format as npy

from ...errors import InputError
from ...inputs import MAX_FILE_BYTES, read_bytes
from ...problem.checks import check_size
from ...solving.text import decode, parse_json
from . import neighbours, oversize
from .benchmarks import collection, sized
from .cells import delimited, workbook
from .cells.sheet import Sheet
from .decision import Reader
from .draft import Draft, known_rows
from .headings import meaning_of
from .request import Source
from .sheets import book, roles, settings
from .values import ampl, named, script

# A file's shops by name, each read only when it is wanted.
Members = dict[str, Reader]
PACKERS = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ\0": lzma.open}
IN_FILES = "setups", "down", "progress"
PACKED_SUFFIXES = ".gz", ".bz2", ".xz"


def members_of(data: bytes, source: Source, wanted: str | None = None) -> Members:
    """The contents decide the format, never the file's name."""
    data = _unpacked(data, source)
    if workbook.is_workbook(data):
        sheets = workbook.sheets_in(data, source)
        shops = roles.shops_among(sheets, wanted, replace(source))
        titles = (
            [wanted] if wanted in [one.title for one in sheets] else [one.title for one in shops]
        )
        return {
            str(title): partial(from_sheets, one, sheets, bool(wanted or shops[1:]))
            for title, one in zip(titles, shops, strict=True)
        }
    if data.startswith(b"\x93NUMPY"):
        return {"1": partial(_from_npy, data)}
    oversize.check(data, source)
    text = decode(data, source.name, source.encoding)
    if name := neighbours.format_of(text):
        return {"1": partial(neighbours.refuse_format, name)}
    if (document := _document(text, source)) is not None:
        return {
            key: partial(named.read, one) for key, one in named.shops_in(document, source).items()
        }
    if sections := collection.sections(text, source):
        return {key: partial(_from_text, section) for key, section in sections.items()}
    parts = collection.repeats_in(delimited.sheet_of(text, source))
    return {key: partial(from_sheets, part, [part], False) for key, part in parts.items()}


def from_sheets(main: Sheet, sheets: list[Sheet], is_picked: bool, source: Source) -> Draft:
    """The shop whose times are on the `main` one."""
    source.first_rows[:] = main.rows[:8]
    source.spelling.sheets += sheets
    others = roles.companions(main, sheets, is_picked, source)
    if found := sized.read(main, source):
        return book.read(found[0], found[1] + others, source)
    first, parts = book.main_part(main, source)
    return book.read(first, parts + others, source)


def completed(reader: Reader, source: Source) -> Draft:
    """With the files that options name, and what an earlier plan fills in."""
    named = [one for one in source.named if one[1] in IN_FILES and Path(one[0]).is_file()]
    files = {
        sheet: (name, role) for name, role in named for sheet in _sheets_in(name, role, source)
    }
    source.spelling.sheets += files
    draft = reader(source)
    settings.fill_in(source, "start", "unit", "hours", "day_hours", "holidays")
    source.spelling.unit = source.spelling.unit or source.unit
    source.spelling.plain_unit = source.spelling.plain_unit or source.unit
    own = {sheet: role for sheet, (name, role) in files.items() if name not in source.found}
    book.add_to(draft, own, source)
    source.found.update(name for name, _ in named)
    return draft


def _sheets_in(name: str, role: str, source: Source) -> list[Sheet]:
    own = Source(name, encoding=source.encoding)
    data = _unpacked(read_bytes(path := Path(name)), own)
    if not workbook.is_workbook(data):
        oversize.check_cells(data, own)
        sheet = delimited.sheet_of(decode(data, name, own.encoding), own)
        return [replace(sheet, title=path.stem, place=name, name=name)]
    sheets = [replace(one, place=f"{name}, {one.place}") for one in workbook.sheets_in(data, own)]
    return [one for one in sheets if meaning_of(one.title).role == role] or sheets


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


def _from_text(text: str, source: Source) -> Draft:
    sheet = delimited.sheet_of(text, source)
    return from_sheets(sheet, [sheet], False, source)


def _from_npy(data: bytes, source: Source) -> Draft:
    try:
        old = npy.read_magic(file := io.BytesIO(data)) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
        if len(shape) != 2 or dtype.kind not in "iuf":
            raise ValueError(f"expected a matrix of numbers, not {dtype} of shape {shape}")
        check_size(*sorted(shape, reverse=True))
        matrix = np.load(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # The header is Python text, and fails in as many ways.
        raise source.error(f"it is not a readable .npy file ({error}).") from None
    rows = source.rows or known_rows(matrix)
    times = matrix.T if rows == "machines" else matrix
    return Draft(times, f"rows are {rows or 'jobs'}", assumed_rows=None if rows else "jobs")
