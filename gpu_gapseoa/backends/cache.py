"""The cache of compiled code and fetched files, which several processes may share."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from platformdirs import user_cache_path


def cache_folder() -> Path:
    return Path(os.environ.get("GAPSEOA_CACHE") or user_cache_path("gpu-gapseoa"))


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
