"""`read`: from a name, a file or a table to an instance."""

import logging
import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..errors import InputError, nearest
from ..problem import catalog
from ..problem.instance import Instance, is_frame
from ..solving.files import read_bytes
from .catalog import lookup
from .reading.cells import frames
from .reading.contents import PACKED_SUFFIXES, Members, members_of, with_setup_file
from .reading.decision import DETAILS, Reader, decide, read_page
from .reading.layouts.page import RECORDS, Page
from .reading.request import Shop, Source, size_of
from .reading.summary import summary

log = logging.getLogger(__name__)

MOST_LISTED = 40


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
    times: object = None,
    due: object = None,
    weights: object = None,
    release: object = None,
    setups: str | os.PathLike[str] | Sequence[object] | None = None,
    constraint: str | None = None,
    start: object = None,
    unit: str | None = None,
) -> Instance:
    """Reads a catalog name, a file, `FILE:NAME`, `-` for standard input, or a DataFrame.

    The options settle what a file may leave open; docs/formats.md explains each.
    """
    decimal = {".": "point", ",": "comma"}.get(str(decimal), decimal)
    options = Source(
        "DataFrame",
        rows=rows,
        layout=layout,
        header=header,
        machines=_names(machines),
        decimal=decimal,
        encoding=encoding,
        times=_name(times),
        due=_name(due),
        weights=_name(weights),
        release=_name(release),
        setups=_names(setups),
        constraint=constraint,
        start=None if start is None else str(start),
        unit=unit,
    )
    if is_frame(source):
        return _announced(partial(_from_frame, source), "shop", options)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Cannot read a {type(source).__name__}; for a matrix, use Instance(times)."
        )
    text = os.fsdecode(source)
    path, member = _locate(text)
    if path is None and text != "-":
        return _from_catalog(text, data_dir, replace(options, name=text))
    options = replace(options, name=str(path or "standard input"))
    members = members_of(read_bytes(path), options, member)
    key = _pick(members, member, options)
    if path and path.suffix.lower() in PACKED_SUFFIXES:
        path = path.with_suffix("")
    stem = catalog.canonical(path.stem) if path else "stdin"
    if member is not None:
        stem = key if key in catalog.entries() else f"{stem}:{key}"
    shop = _announced(members[key], stem, options)
    if member is not None and key.isdigit() and shop.catalog_entry and shop.name == stem:
        shop.name = shop.catalog_entry.name
    return shop


def _name(value: object) -> str | None:
    if value is None:
        return None
    if not isinstance(value, str | int | os.PathLike):
        raise InputError(
            "read takes the name of a column; for the numbers themselves, use Instance."
        )
    return str(value).strip()


def _names(given: Any) -> tuple[str, ...] | None:
    if given is None:
        return None
    if isinstance(given, int | os.PathLike) or (isinstance(given, str) and os.path.isfile(given)):
        return (str(given),)
    return tuple(
        str(name).strip() for name in (given.split(",") if isinstance(given, str) else given)
    )


def _from_frame(frame: Any, source: Source) -> Shop:
    page = Page(frames.rows_in(frame, source), RECORDS, source, usual_rows="jobs")
    return with_setup_file(read_page(page), source)


def _from_catalog(name: str, data_dir: Any, source: Source) -> Instance:
    shop = lookup.load_named(name, data_dir) or _unknown(name)
    for detail in DETAILS:
        if getattr(source, detail) is not None:
            raise InputError(f"--{detail} names part of a file, and {name} is from the catalog.")
    return shop.changed(constraint=source.constraint) if source.constraint else shop


def _locate(text: str) -> tuple[Path | None, str | None]:
    path, _, member = text.rpartition(":")
    if text != "-" and os.path.exists(text) and not os.path.isdir(text):
        return Path(text), None
    return (Path(path), member) if os.path.isfile(path) else (None, None)


def _unknown(text: str) -> Instance:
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
    listed = []
    for key, reader in members.items():
        try:
            shop = decide(reader, key, replace(source)).instance
        except InputError:
            listed.append(key)
            continue
        # Taillard's files number their instances; the matrices tell which they are.
        name = shop.catalog_entry.name if shop.catalog_entry and key.isdigit() else key
        if member is not None and name == catalog.canonical(member):
            return key
        listed.append(f"{name} ({size_of(shop.times)})")
    shown = ", ".join(listed[:MOST_LISTED]) + ", …" * (len(listed) > MOST_LISTED)
    example = listed[0].partition(" (")[0]
    lacking = "" if member is None else f"it has no {member!r}. "
    raise source.error(
        f"{lacking}It holds {len(listed)} shops: {shown}. Pick one, as {source.name}:{example}."
    )


def _announced(reader: Reader, name: str, source: Source) -> Instance:
    reading = decide(reader, name, source)
    log.info("%s", summary(reading, source.name))
    for note in reading.notes:
        log.warning("%s: %s", source.name, note)
    return reading.instance
