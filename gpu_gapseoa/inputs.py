"""Reads a user's file, up to a limit."""

import os
import sys
from pathlib import Path

from .errors import InputError

MAX_FILE_BYTES = 64 * 2**20


def read_bytes(path: Path | None) -> bytes:
    """A file's contents, or standard input's."""
    try:
        if path is None:
            data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        else:
            with path.open("rb") as file:
                too_large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
                data = bytes(MAX_FILE_BYTES + 1) if too_large else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path or 'standard input'}: {error.strerror}.") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(
            f"{path or 'Standard input'} is past the limit of {MAX_FILE_BYTES >> 20} MB."
        )
    return data
