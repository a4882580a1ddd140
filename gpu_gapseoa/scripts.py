"""A user's code in a file, named as mine.py:Mine, and the errors of users' code."""

import hashlib
import inspect
import sys
import traceback
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from .dynamic import Unchecked
from .errors import BackendError, InputError, unknown
from .inputs import read_bytes


class Script(NamedTuple):
    """The text travels with it, so a worker needs no shared folder."""

    path: str
    text: bytes
    name: str

    @classmethod
    def of(cls, word: str) -> "Script":
        """From FILE.py:NAME."""
        path, _, name = word.rpartition(":") if ".py:" in word else (word, "", "")
        return cls(str(Path(path).absolute()), read_bytes(Path(path)), name)

    def load(self) -> Unchecked:
        """What has that name. This runs the file, once."""
        names = vars(_module(self.path, self.text))
        if self.name not in names:
            own = [name for name, value in names.items() if _can_be_named(value)]
            raise unknown(f"function or class in {Path(self.path).name}:", self.name, own)
        return names[self.name]


def _can_be_named(value: object) -> bool:
    return inspect.isfunction(value) or hasattr(value, "step") or hasattr(value, "function")


def is_script(word: object) -> bool:
    """Whether the word names a file of Python."""
    return isinstance(word, str) and (".py:" in word or word.endswith(".py"))


def described(error: BaseException) -> str:
    """With the last line of the user's own on the way to it."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    ours = str(Path(__file__).parent / "_")[:-1]
    frames = [frame for frame in frames if not frame.filename.startswith(ours)] or frames
    where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{where}"


def called(what: str, call: Callable[[], Unchecked]) -> Unchecked:
    """A failure of the user's code becomes an error that says `what` failed, and where."""
    try:
        return call()
    except (BackendError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        raise InputError(f"{what} failed with {described(error)}") from error


@cache
def _module(path: str, text: bytes) -> ModuleType:
    module = ModuleType(f"gapseoa_script_{hashlib.sha256(text).hexdigest()[:12]}")
    module.__file__, sys.modules[module.__name__] = path, module
    if (folder := str(Path(path).parent)) not in sys.path:  # It may import its neighbours.
        sys.path.append(folder)
    try:
        with redirect_stdout(sys.stderr):
            exec(compile(text, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"Cannot load {Path(path).name}: {described(error)}.") from None
    return module
