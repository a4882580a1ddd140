"""`read`: from a name or a path to an instance."""

import os
from pathlib import Path

from .. import catalog
from ..errors import InputError, nearest
from ..instance import Instance
from . import library, orlib, pairs, taillard


def read(
    source: str | os.PathLike[str], *, data_dir: str | os.PathLike[str] | None = None
) -> Instance:
    """Reads a catalog name, a file, or `FILE:NAME` from a file that holds several instances."""
    text = os.fspath(source)
    path, _, member = text.rpartition(":")
    if os.path.isfile(text):
        return _pick(read_all(Path(text)), text, None)
    if os.path.isfile(path):
        return _pick(read_all(Path(path)), path, member)
    entry = catalog.entries().get(catalog.canonical(text))
    if entry is None:
        raise InputError(
            f"{text} is neither a file nor a known name.{nearest(text, catalog.entries())}"
        )
    return library.load(entry, data_dir, read_all)


def read_all(path: Path) -> list[Instance]:
    lines = path.read_text("latin-1").splitlines()
    for reader in taillard, orlib:
        if reader.recognises(lines):
            return reader.parse(lines, path.name)
    return [
        Instance(pairs.parse(list(enumerate(lines, 1)), path.name), catalog.canonical(path.stem))
    ]


def _pick(shops: list[Instance], path: str, member: str | None) -> Instance:
    if member is None and len(shops) == 1:
        return shops[0]
    for shop in shops:
        if member is not None and catalog.canonical(member) == shop.name:
            return shop
    names = ", ".join(shop.name for shop in shops)
    raise InputError(f"Pick an instance as {path}:NAME. The file holds: {names}.")
