"""Brings published benchmark files into the user's cache, once their matrices check out."""

import http.client
import io
import tarfile
import urllib.error
import urllib.request
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ...errors import InputError, unknown
from ...inputs import MAX_FILE_BYTES, read_bytes
from ...problem import catalog
from ...solving.files import writing
from ..reading.contents import members_of
from ..reading.decision import decide
from ..reading.request import Source
from .lookup import ORLIB_FILE, data_cache

ORLIB_URL = "https://people.brunel.ac.uk/~mastjjb/jeb/orlib/files/flowshop1.txt"
VRF_PAGE = "http://soa.iti.es/problem-instances"
# The authors' page has no lasting link, and is often down. This copy has all 480 files.
VRF_COPY = (
    "https://github.com/librallu/dogs-pfsp/archive/a483d9376cbbde5eec9e17e7205533861b132e95.zip"
)
MAX_ARCHIVE_BYTES = 2**29
TIMEOUT_SECONDS = 30
MAX_MEMBER_BYTES = 8 * 2**20
_ARCHIVE_ERRORS = zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError, OSError, RuntimeError


class Fetched(NamedTuple):
    """How many instances were stored, each equal to the published one, and where."""

    instances: int
    folder: str


def fetch(suite: str, origin: str | None = None) -> Fetched:
    """Stores nothing unless every instance is right."""
    if suite not in ("orlib", "vrf"):
        raise unknown("suite", suite, ("orlib", "vrf"))
    origin = origin or (ORLIB_URL if suite == "orlib" else VRF_COPY)
    remote = origin.startswith(("http://", "https://"))
    data = _download(origin, suite) if remote else read_bytes(Path(origin))
    files = {ORLIB_FILE: data} if suite == "orlib" else dict(_vrf_files(origin, data))
    entries = [entry for name, data in files.items() for entry in _checked(name, data, origin)]
    wanted = sum(name[:3] in ("car", "hel", "rec") for name in catalog.entries())
    if len(entries) < (wanted if suite == "orlib" else 1):
        raise InputError(
            f"{origin} holds {len(entries)} of the {suite} instances; nothing is stored."
        )
    folder = data_cache() / suite
    for name, data in files.items():
        with writing(folder / name, make_folder=True) as draft:
            draft.write_bytes(data)
    return Fetched(len(entries), str(folder))


def _download(url: str, suite: str) -> bytes:
    """pooch has no limit on the size of a download, nor on what an archive unpacks to."""
    other = (
        f"get the archive from there or from {VRF_PAGE},"
        if suite == "vrf"
        else "copy the file over"
    )
    try:
        with urllib.request.urlopen(url, timeout=TIMEOUT_SECONDS) as response:
            return response.read(MAX_ARCHIVE_BYTES if suite == "vrf" else MAX_FILE_BYTES)
    except (OSError, ValueError, http.client.HTTPException) as error:
        if isinstance(error, urllib.error.HTTPError):
            error.close()
        raise InputError(
            f"Cannot download {url} ({getattr(error, 'reason', error)}). If this machine is "
            f"offline, {other} and run: gapseoa fetch {suite} FILE"
        ) from None


def _checked(name: str, data: bytes, origin: str) -> Iterator[catalog.Entry]:
    source = Source(origin if name == ORLIB_FILE else f"{name} in {origin}")
    for key, reader in members_of(data, source).items():
        entry = catalog.entries().get(key if name == ORLIB_FILE else Path(name).stem)
        if entry is not None:
            shop = decide(reader, entry.name, replace(source)).instance
            if shop.digest != entry.digest:
                raise source.error(
                    f"{entry.name} differs from the published one; nothing is stored."
                )
            yield entry


def _vrf_files(archive: str, data: bytes, is_outer: bool = True) -> Iterator[tuple[str, bytes]]:
    """Each instance under the catalog's name, so that no path from the archive is ever used."""
    try:
        for member, content in _members(data):
            path = PurePosixPath(member.replace("\\", "/"))
            name = catalog.canonical(path.stem)
            if (
                path.parts[:1]
                and path.parts[0].startswith("dogs-pfsp")
                and "insts" not in path.parts
            ):
                continue  # That copy has solutions under the same names.
            if name.startswith("VFR") and name in catalog.entries():
                yield f"{name}.txt", content
            elif path.suffix.lower() == ".zip" and is_outer and "__MACOSX" not in path.parts:
                yield from _vrf_files(archive, content, is_outer=False)
    except _ARCHIVE_ERRORS:
        raise InputError(
            f"{archive} is not a readable zip or tar archive. "
            "Unpack it yourself, and name its folder with --data-dir or GAPSEOA_DATA."
        ) from None


def _members(data: bytes) -> Iterator[tuple[str, bytes]]:
    def limit(name: str) -> int:
        return MAX_FILE_BYTES if name.lower().endswith(".zip") else MAX_MEMBER_BYTES

    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as zipped:
            for info in zipped.infolist():
                if info.file_size <= limit(info.filename):
                    yield info.filename, zipped.read(info)
        return
    with tarfile.open(fileobj=io.BytesIO(data)) as tarred:
        for member in tarred:
            if (
                member.isfile()
                and member.size <= limit(member.name)
                and (file := tarred.extractfile(member))
            ):
                yield member.name, file.read()
