"""Writes a user's files, with errors that name the cause."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..backends.cache import replacing, try_writing_in
from ..errors import InputError


@contextmanager
def writing(path: Path, make_folder: bool = False) -> Iterator[Path]:
    """`replacing`, for a file whose failure the user must hear of."""
    try:
        if make_folder:
            path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            yield draft
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None


def check_writable(path: Path, suffixes: tuple[str, ...] = ()) -> None:
    """Refuses a path that cannot be written, or that has none of the suffixes."""
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {path}: its name must end in {', '.join(suffixes)}.")
    try:
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise InputError(f"Cannot write {path}: it is read-only, or not a plain file.")
        try_writing_in(Path(os.path.realpath(path)).parent)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
