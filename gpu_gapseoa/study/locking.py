"""Keeps a second writer out of a store, and a second timed run off a card."""

import logging
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, SoftFileLock, Timeout

from ..backends.cache import cache_folder
from ..backends.cuda import driver
from ..errors import StoreError

log = logging.getLogger(__name__)


def has_locks(folder: Path) -> bool:
    """Asks the system, since filelock's releases each answer a lack of locks in their own way."""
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


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    lock: FileLock | SoftFileLock = FileLock(folder / "sweep.lock", timeout=0)
    advice = ""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not has_locks(folder):
            lock = SoftFileLock(folder / "sweep.running", timeout=0)
            advice = (
                f" This file system has no locks, so if it was killed, delete {lock.lock_file}."
            )
        lock.acquire()
    except Timeout:
        raise StoreError(f"Another sweep is running in {folder}.{advice}") from None
    except OSError as error:
        raise StoreError(f"Cannot write to {folder}: {error.strerror}.") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def sole_user_of(device: int) -> Iterator[None]:
    """Waits for any other of this user's processes that has a timed run on the same card."""
    folder = cache_folder() / "cards"
    with ExitStack() as held:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if not has_locks(folder):
                raise OSError("it has no locks")
            held.enter_context(FileLock(folder / f"{driver.address_of(device)}.lock"))
        except OSError as error:
            log.warning("Timed runs may share a card, since %s is of no use: %s.", folder, error)
        yield
