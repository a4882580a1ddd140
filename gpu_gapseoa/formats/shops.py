"""`read`: from a name, a file or a DataFrame to an instance."""

import logging
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError, nearest
from ..problem import catalog
from ..problem.instance import Instance, is_frame
from ..solving.files import read_bytes
from .catalog import lookup
from .reading.contents import Members, instance_of, members_of
from .reading.layouts import data_frame
from .reading.request import Shop, Source

log = logging.getLogger(__name__)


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
        return _announced(data_frame.parse(source, options), "shop", options)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Cannot read a {type(source).__name__}; for a matrix, use Instance(times)."
        )
    text = os.fsdecode(source)
    path, member = _locate(text)
    if path is None and text != "-":
        return lookup.load(_entry(text), data_dir)
    options = replace(options, name=str(path or "standard input"))
    members = members_of(read_bytes(path), options, member)
    key = _pick(members, member, options)
    stem = catalog.canonical(path.stem) if path else "stdin"
    if member is not None:
        stem = key if key in catalog.entries() else f"{stem}:{key}"
    return _announced(members[key](), stem, options)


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
