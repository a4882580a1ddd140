"""The errors that the package raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import gpu_gapseoa


class GapseoaError(Exception):
    """Base of every error below. The message is written for the user."""


class InputError(GapseoaError, ValueError):
    """A file, matrix, order or option is wrong."""


class BackendError(GapseoaError, RuntimeError):
    """The backend that was asked for cannot run, or its device failed."""


class StoreError(GapseoaError):
    """A sweep's store is in use, damaged, or cannot be written."""


class NoDevice(BackendError):
    """This machine has no CUDA device."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped `solve`. `result` holds the best schedule found until then."""

    def __init__(self, result: "gpu_gapseoa.Result") -> None:
        super().__init__(result)
        self.result = result


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known word, or nothing."""
    by_lower = {name.lower(): name for name in known}
    matches = get_close_matches(word.lower(), by_lower, n=1)
    return f" Did you mean {by_lower[matches[0]]}?" if matches else ""


def unknown(kind: str, word: object, known: Iterable[str]) -> InputError:
    """The error for a word that is none of the `known` ones of its kind."""
    names = list(known)
    choices = f" Choose from: {', '.join(names)}." if names else " There are none to set."
    return InputError(f"Unknown {kind} {word!r}.{nearest(str(word), names)}{choices}")
