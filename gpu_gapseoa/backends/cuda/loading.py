"""Imports CuPy, and selects a device, without the side effects that each has by default."""

import importlib
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from ...errors import BackendError
from ..cache import cache_folder, try_writing_in
from . import driver


def import_cupy(card: driver.Card) -> ModuleType:
    """If that fails, the error says what to install for this card."""
    if "cupy" not in sys.modules:
        _find_cache_for_cupy()
    try:
        return importlib.import_module("cupy")
    except (ImportError, OSError) as error:
        raise BackendError(
            f"Found {card.name}, but CuPy cannot be imported ({first_line(error)}). {card.advice}"
        ) from error


def _find_cache_for_cupy() -> None:
    """CuPy makes its cache folder on import, and fails if it cannot, or cannot write there."""
    if _can_write(os.environ.get("CUPY_CACHE_DIR", os.path.expanduser("~/.cupy/kernel_cache"))):
        return
    if _can_write(ours := cache_folder() / "cupy"):
        os.environ["CUPY_CACHE_DIR"] = str(ours)
    else:  # The folder must still exist, though nothing is written to it.
        os.environ |= {"CUPY_CACHE_IN_MEMORY": "1", "CUPY_CACHE_DIR": str(Path(__file__).parent)}


def _can_write(folder: str | Path) -> bool:
    try:
        os.makedirs(folder, exist_ok=True)
        try_writing_in(Path(folder))
    except OSError:
        return False
    return True


@contextmanager
def selecting(cupy: ModuleType, number: int) -> Iterator[None]:
    """`with Device(n)` would select the earlier device again, which opens a context on it."""
    if (earlier := cupy.cuda.runtime.getDevice()) == number:
        yield
        return
    cupy.cuda.Device(number).use()
    try:
        yield
    finally:
        if driver.has_context(earlier):
            cupy.cuda.Device(earlier).use()


def first_line(error: BaseException) -> str:
    """Of an error's message, past any blank lines or rules."""
    return next((line.strip() for line in str(error).splitlines() if line.strip("= ")), "")
