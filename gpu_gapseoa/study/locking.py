"""Keeps a second writer out of a store, and a second timed run off a card."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, SoftFileLock, Timeout

from ..backends.cache import cache_folder, has_locks
from ..backends.cuda import driver
from ..errors import StoreError

log = logging.getLogger(__name__)

# It is there while a sweep runs in a folder that has no locks.
MARKER = "sweep.running"


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """Refuses a folder in which another sweep is running."""
    lock: FileLock | SoftFileLock = FileLock(folder / "sweep.lock", timeout=0)
    advice = ""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not has_locks(folder):
            lock = SoftFileLock(folder / MARKER, timeout=0)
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
            held.enter_context(FileLock(folder / f"{driver.identity_of(device)}.lock"))
        except OSError as error:
            log.warning("Timed runs may share a card, since %s is of no use: %s.", folder, error)
        yield
