"""Finds the matrix that belongs to a catalog name."""

import logging
import os
from collections.abc import Iterator
from pathlib import Path

from ...backends.cache import cache_folder
from ...errors import InputError
from ...inputs import read_bytes
from ...problem import catalog
from ...problem.instance import Instance
from ..reading.contents import members_of
from ..reading.decision import decide
from ..reading.request import Source
from .taillard import taillard_times

log = logging.getLogger(__name__)

ORLIB_FILE = "flowshop1.txt"


def data_cache() -> Path:
    """The folder into which `fetch` puts benchmark files."""
    return cache_folder() / "data"


def load_named(name: str, data_dir: str | os.PathLike[str] | None) -> Instance | None:
    """None for a name that the catalog lacks."""
    if entry := catalog.entries().get(catalog.canonical(name)):
        return load(entry, data_dir)
    if all(best.name != name for best in catalog.variants()):
        return None
    for path in _candidates(name, data_dir):
        if shop := _member(path, name):
            return shop
    raise InputError(
        f"{name} needs its authors' file, as {name}.txt; docs/formats.md says where to get it. "
        "Name its folder with --data-dir or GAPSEOA_DATA."
    )


def load(entry: catalog.Entry, data_dir: str | os.PathLike[str] | None) -> Instance:
    """Taillard's instances are generated. For the others, a file with the right matrix wins."""
    if entry.taillard_seed is not None:
        times = taillard_times(entry.taillard_seed, entry.jobs, entry.machines)
        return Instance(times, entry.name)
    namesakes, failures = [], []
    for path in _candidates(entry.name, data_dir):
        try:
            shop = _member(path, entry.name)
        except InputError as error:
            failures.append(error)
            continue
        if shop is not None:
            if shop.digest == entry.digest:
                return shop
            namesakes.append((path, shop))
    if namesakes:
        path, shop = namesakes[0]
        log.warning(
            "The %s in %s differs from the published one, so it has no best-known value.",
            entry.name,
            path,
        )
        return shop
    if failures:
        raise failures[0]
    suite = "vrf" if entry.name.startswith("VFR") else "orlib"
    raise InputError(
        f"{entry.name} needs its authors' file. Run `gapseoa fetch {suite}`, "
        "or name a folder that holds it with --data-dir or GAPSEOA_DATA."
    )


def _candidates(wanted: str, data_dir: str | os.PathLike[str] | None) -> Iterator[Path]:
    given = data_dir or os.environ.get("GAPSEOA_DATA")
    if given and not os.path.isdir(given):
        raise InputError(f"The data folder {given} does not exist.")
    for root in filter(None, (given, data_cache())):
        for folder, subfolders, names in os.walk(root):
            subfolders.sort()
            for path in sorted(Path(folder, name) for name in names):
                in_orlib = path.name.lower() == ORLIB_FILE and wanted[:3] in ("car", "hel", "rec")
                if in_orlib or catalog.canonical(path.stem) == wanted:
                    yield path


def _member(path: Path, name: str) -> Instance | None:
    source = Source(str(path))
    members = members_of(read_bytes(path), source)
    reader = members.get(name) or (members.get("1") if len(members) == 1 else None)
    return decide(reader, name, source).instance if reader else None
