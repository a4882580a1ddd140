"""Keeps the kernels' machine code on disk. This rests on numba's private interfaces.

numba's own cache misses edits to a callee in another file, shares one index file between
processes that may write at once, and loads the whole compiler on a hit. This one names each
file after a digest of everything that went into it. If numba changes, kernels are compiled anew
in each process, and nothing else is lost.
"""

import hashlib
import logging
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import llvmlite
import numba

from ...problem import dispatch
from ..cache import cache_folder, compilations, has_locks, replacing
from ..constants import all_constants

if TYPE_CHECKING:
    from numba.core.base import BaseContext
    from numba.core.codegen import Codegen
    from numba.core.compiler import CompileResult
    from numba.core.dispatcher import Dispatcher

log = logging.getLogger(__name__)

LONGEST_WAIT_SECONDS = 60
_at_a_miss: ContextVar[Callable[[], None] | None] = ContextVar("at a miss", default=None)


def attach(dispatcher: "Dispatcher", name: str) -> None:
    """Has this kernel's machine code kept under `name`."""
    if hasattr(dispatcher, "_cache"):
        dispatcher._cache = DiskCache(name, dispatcher._cache)
    else:
        _announce_no_cache()


def give_up(dispatcher: "Dispatcher") -> None:
    """After a compilation that did not end, so that other processes do not wait for it."""
    if isinstance(own := getattr(dispatcher, "_cache", None), DiskCache):
        own._turn.close()


@contextmanager
def at_the_first_miss(action: Callable[[], None]) -> Iterator[None]:
    """Calls `action` once a kernel has to be compiled within the block."""
    token = _at_a_miss.set(action)
    try:
        yield
    finally:
        _at_a_miss.reset(token)


class DiskCache:
    """Takes the place of numba's own cache, and has the methods that numba calls."""

    def __init__(self, name: str, no_cache: object) -> None:
        self._name, self._no_cache = name, no_cache
        self._turn = ExitStack()  # Held from a miss until the kernel is saved.

    def __getattr__(self, name: str) -> object:
        return getattr(self._no_cache, name)

    def _path(self, signature: object, codegen: "Codegen") -> Path:
        key = repr((self._name, signature, codegen.magic_tuple()))
        return cache_folder() / "cpu" / _build_digest() / _digest(key.encode())

    def load_overload(self, signature: object, context: "BaseContext") -> "CompileResult | None":
        """The compiled kernel, or None if numba is to compile it."""
        try:
            path = self._path(signature, context.codegen())
            if not path.exists():
                _announce_compilation()
                compilations.debug(self._name.rpartition(".")[2])
                self._wait_for_a_turn(path)
            compiled = _loaded(path, context)
        except OSError:
            return None
        except Exception:  # A changed private interface can fail in any way.
            _announce_no_cache()
            return None
        self._turn.close()
        return compiled

    def _wait_for_a_turn(self, path: Path) -> None:
        """Another process may be compiling the same kernel."""
        from filelock import FileLock

        self._turn.close()
        path.parent.mkdir(parents=True, exist_ok=True)
        if has_locks(path.parent):
            self._turn.enter_context(FileLock(f"{path}.lock", timeout=LONGEST_WAIT_SECONDS))
            if action := _at_a_miss.get():
                _at_a_miss.set(None)
                action()

    def save_overload(self, signature: object, compiled: "CompileResult") -> None:
        """A failure only costs the next run some time."""
        try:
            path = self._path(signature, compiled.codegen)
            code = numba.core.serialize.dumps(compiled._reduce())
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as draft:
                draft.write_bytes(_digest(code).encode() + b"\n" + code)
        except OSError as error:
            _announce_unwritable(error.strerror)
        except Exception:
            _announce_no_cache()
        finally:
            self._turn.close()


def _loaded(path: Path, context: "BaseContext") -> "CompileResult | None":
    from numba.core.compiler import CompileResult
    from numba.core.runtime import rtsys

    checksum, _, code = path.read_bytes().partition(b"\n")
    if checksum.decode("latin-1") != _digest(code):
        _announce_compilation()
        return None
    rtsys.initialize(context)
    return CompileResult._rebuild(context, *pickle.loads(code))


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]


@cache
def _build_digest() -> str:
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    sources.append(Path(dispatch.__file__))
    settings = all_constants(), numba.config.BOUNDSCHECK, str(numba.config.OPT)
    tools = repr((sys.version, numba.__version__, llvmlite.__version__, settings))
    return _digest(b"".join([tools.encode(), *(path.read_bytes() for path in sources)]))


@cache
def _announce_compilation() -> None:
    log.warning("Compiling for this CPU. This happens once, and no time limit counts it.")


@cache
def _announce_unwritable(cause: str) -> None:
    log.warning(
        "Cannot keep compiled code in %s (%s); set GAPSEOA_CACHE to a writable folder.",
        cache_folder(),
        cause,
    )


@cache
def _announce_no_cache() -> None:
    log.warning("Compiled code cannot be kept with numba %s; each run compiles.", numba.__version__)
