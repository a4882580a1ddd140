"""Tells a file's format from its contents, and finds the instances in it."""

import re
from collections.abc import Callable
from functools import partial

from ...errors import InputError
from ...problem.instance import Instance
from ...solving.text import decode
from .cells import collection, delimited, xlsx
from .cells.cell_grid import Row
from .layouts import json_file, npy, size_line, table
from .request import Shop, Source

# A file's instances by name, each parsed only when it is wanted.
Members = dict[str, Callable[[], Shop]]


def members_of(data: bytes, source: Source, wanted: str | None = None) -> Members:
    """The contents decide the format, never the file's name."""
    if data.startswith(b"PK\x03\x04"):
        sheets = xlsx.sheets(data, source, wanted)
        return {title: partial(_from_rows, rows, source, "xlsx") for title, rows in sheets.items()}
    if data.startswith(b"\x93NUMPY"):
        return {"1": partial(npy.parse, data, source)}
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.error("it is an old or encrypted Excel file. Save it as plain xlsx or CSV.")
    text = decode(data, source.name, source.encoding)
    code = re.sub(r"(?m)^[ \t]*//.*$", "", text)
    if re.match(r'\s*(?:\{|\[\s*[\[\]{"\d-])', code):
        return {"1": partial(json_file.parse, code, source)}
    sections = collection.sections(text, source) or {"1": text}
    return {name: partial(_from_text, section, source) for name, section in sections.items()}


def instance_of(shop: Shop, name: str, source: Source) -> Instance:
    """A catalog matrix takes the catalog's name; any other keeps the file's."""
    try:
        found = Instance(
            shop.times,
            shop.name or name,
            job_names=shop.job_names,
            machine_names=shop.machine_names,
        )
    except InputError as error:
        raise source.error(str(error)) from None
    if found.catalog_entry and re.fullmatch(r".*:\d+", found.name):
        found.name = found.catalog_entry.name
    return found


def _from_text(text: str, source: Source) -> Shop:
    rows, separator = delimited.split(text, source)
    return _from_rows(rows, source, separator)


def _from_rows(rows: list[Row], source: Source, separator: str) -> Shop:
    spaced = separator == delimited.SPACES
    if source.layout != "long" and (shop := size_line.parse(rows, source, spaced)):
        if source.machines:
            raise source.error("--machines needs a table, and this file has a size line.")
        return shop
    return table.parse(rows, source, spaced, local=separator in (";", "\t", "xlsx"))
