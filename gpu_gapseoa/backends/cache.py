"""The cache of compiled code and fetched files, which several processes may share."""

import hashlib
import json
import logging
import os
import secrets
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from platformdirs import user_cache_path

from ..dynamic import Json

# It gets the name of each kernel that is about to be compiled, for a progress bar to show.
compilations = logging.getLogger("gpu_gapseoa.compilations")


def cache_folder() -> Path:
    """GAPSEOA_CACHE, or else the system's folder for a user's caches."""
    try:
        return Path(os.environ.get("GAPSEOA_CACHE") or user_cache_path("gpu-gapseoa"))
    except (OSError, RuntimeError):  # A container's user may have no home.
        return Path(os.devnull)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a draft path that takes the place of `path` in one step, if the block succeeds."""
    path = Path(os.path.realpath(path))
    draft = path.with_name(f".{secrets.token_hex(6)}.draft{path.suffix}")
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if path.exists():
            draft.chmod(path.stat().st_mode)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def try_writing_in(folder: Path) -> None:
    """Raises what stops that. On Windows, `tempfile` would retry for hours (cpython#66305)."""
    probe = folder / f".{secrets.token_hex(6)}.probe"
    probe.open("xb").close()
    probe.unlink()


def has_locks(folder: Path) -> bool:
    """Whether files here can be locked.

    filelock falls back on a marker for only one of the errors that say no, and SQLite for none.
    """
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
    except OSError:  # Nobody can write here, so there is nothing to keep apart.
        return True
    with file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            fcntl.flock(file, fcntl.LOCK_UN)
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)  # The kind that SQLite takes.
        except OSError:  # Nobody else has this file. File systems refuse with many codes.
            return False
    return True


def recall(key: str) -> Json:
    """What `remember` stored, or None."""
    try:
        return json.loads(_note(key).read_text())
    except (OSError, ValueError):
        return None


def remember(key: str, value: Json) -> None:
    """A cache that cannot be written only costs time."""
    with suppress(OSError):
        _note(key).parent.mkdir(parents=True, exist_ok=True)
        with replacing(_note(key)) as draft:
            draft.write_text(json.dumps(value))


def _note(key: str) -> Path:
    return cache_folder() / "notes" / hashlib.sha256(key.encode()).hexdigest()[:24]
