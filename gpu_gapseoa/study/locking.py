"""Keeps a second writer out of a store, on file systems with locks and without."""

import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, SoftFileLock, Timeout

from ..errors import StoreError


def has_locks(folder: Path) -> bool:
    """Asks the system, since filelock's releases each answer a lack of locks in their own way."""
    if os.name != "posix":
        return True
    import fcntl

    try:
        with tempfile.TemporaryFile(dir=folder) as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            fcntl.flock(file, fcntl.LOCK_UN)
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)  # The kind that SQLite takes.
    except OSError as error:
        return error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)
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
