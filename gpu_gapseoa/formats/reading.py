"""`read`: from a name, a file or a DataFrame to an instance."""

import logging
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from .. import catalog
from ..errors import InputError, nearest
from ..instance import Instance, is_frame
from . import collection, delimited, frame, json_file, library, npy, sized, table, xlsx
from .grid import Row
from .source import Shop, Source
from .text import decode, read_bytes

log = logging.getLogger(__name__)

# A file's instances by name, each parsed only when it is wanted.
Members = dict[str, Callable[[], Shop]]


def read(
    source: Any,
    *,
    data_dir: str | os.PathLike[str] | None = None,
    rows: str | None = None,
    layout: str | None = None,
    header: bool | None = None,
    machines: str | Sequence[object] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Reads a catalog name, a file, `FILE:NAME`, `-` for standard input, or a pandas DataFrame.

    The options settle what a file may leave open; docs/formats.md explains each.
    """
    listed = machines.split(",") if isinstance(machines, str) else machines
    route = None if listed is None else tuple(str(name).strip() for name in listed)
    decimal = {".": "point", ",": "comma"}.get(str(decimal), decimal)
    options = Source("DataFrame", rows, layout, header, route, decimal, encoding)
    if is_frame(source):
        return _announced(frame.parse(source, options), "shop", options)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Cannot read a {type(source).__name__}; for a matrix, use Instance(times)."
        )
    text = os.fsdecode(source)
    path, member = _locate(text)
    if path is None and text != "-":
        shop = library.load(_entry(text), data_dir, _library_member)
        log.info("Read %s: %s; rows are jobs.", shop.name, _size(shop))
        return shop
    options = replace(options, name=str(path or "standard input"))
    members = members_of(read_bytes(path), options, member)
    key = _pick(members, member, options)
    stem = catalog.canonical(path.stem) if path else "stdin"
    if member is not None:
        stem = key if key in catalog.entries() else f"{stem}:{key}"
    return _announced(members[key](), stem, options)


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
    if found._entry and re.fullmatch(r".*:\d+", found.name):
        found.name = found._entry.name
    return found


def _from_text(text: str, source: Source) -> Shop:
    rows, separator = delimited.split(text, source)
    return _from_rows(rows, source, separator)


def _from_rows(rows: list[Row], source: Source, separator: str) -> Shop:
    spaced = separator == delimited.SPACES
    if source.layout != "long" and (shop := sized.parse(rows, source, spaced)):
        if source.machines:
            raise source.error("--machines needs a table, and this file has a size line.")
        return shop
    return table.parse(rows, source, spaced, local=separator in (";", "\t", "xlsx"))


def _locate(text: str) -> tuple[Path | None, str | None]:
    path, _, member = text.rpartition(":")
    if text != "-" and os.path.exists(text) and not os.path.isdir(text):
        return Path(text), None
    return (Path(path), member) if os.path.isfile(path) else (None, None)


def _entry(text: str) -> catalog.Entry:
    if entry := catalog.entries().get(catalog.canonical(text)):
        return entry
    if os.path.isdir(text):
        raise InputError(f"{text} is a folder; name a file in it.")
    hint = nearest(catalog.canonical(text), catalog.entries())
    raise InputError(f"{text} is neither a file nor a known instance.{hint}")


def _pick(members: Members, member: str | None, source: Source) -> str:
    if member is None and len(members) == 1:
        return next(iter(members))
    for name in (member, catalog.canonical(member)) if member is not None else ():
        if name in members:
            return name
    # Taillard's files number their instances; the matrices tell which they are.
    names = {
        key: instance_of(parse(), f":{key}", source).name.lstrip(":") if key.isdigit() else key
        for key, parse in members.items()
    }
    for key, name in names.items():
        if member is not None and name == catalog.canonical(member):
            return key
    raise source.error(f"pick one of {', '.join(names.values())}, as {source.name}:NAME.")


def _library_member(path: Path, name: str) -> Instance | None:
    source = Source(str(path))
    members = members_of(read_bytes(path), source)
    parse = members.get(name) or (members.get("1") if len(members) == 1 else None)
    return instance_of(parse(), name, source) if parse else None


def _announced(shop: Shop, name: str, source: Source) -> Instance:
    found = instance_of(shop, name, source)
    route = ""
    if shop.machine_names and shop.machine_names != [f"M{n + 1}" for n in range(found.machines)]:
        route = f" ({', '.join(shop.machine_names[:6])}{', …' * (found.machines > 6)})"
    log.info("Read %s: %s%s; %s.", source.name, _size(found), route, shop.layout)
    return found


def _size(shop: Instance) -> str:
    counts = {"job": shop.jobs, "machine": shop.machines}
    return ", ".join(f"{count} {noun}{'s' * (count > 1)}" for noun, count in counts.items())
