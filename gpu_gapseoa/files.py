"""Where the package's own files live, and how files are written."""

import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from platformdirs import user_cache_path

from .errors import InputError


def packaged(folder: str) -> Traversable:
    """The `kernels` or `instances` folder."""
    try:
        return files(f"{__package__}.{folder}")
    except ModuleNotFoundError:
        # Python started in a checkout imports the package from there, beside these folders.
        return Path(__file__).parent.parent / folder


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
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {path}: its name must end in {', '.join(suffixes)}.")
    try:
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise InputError(f"Cannot write {path}: it is read-only, or not a plain file.")
        tempfile.TemporaryFile(dir=Path(os.path.realpath(path)).parent).close()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
