"""Compiles kernels with numba, and caches the machine code on disk.

numba's own cache misses edits to a callee in another file, shares one index file between
processes that may write at once, and loads the whole compiler on a hit. This one names each
file after a digest of everything that went into it.
"""

import hashlib
import logging
import pickle
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from ...files import cache_folder, replacing

log = logging.getLogger(__name__)

# Kernels allocate nothing, so they do without reference counts.
_OPTIONS = {"nopython": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_this_thread = threading.local()


def setup_seconds() -> float:
    """How long this thread has spent on compiling and loading kernels."""
    return getattr(_this_thread, "seconds", 0.0)


def kernel(function: Callable[..., Any]) -> Any:
    """A function that Python calls. It releases the GIL."""
    dispatcher = _TimedDispatcher(function, targetoptions={**_OPTIONS, "nogil": True})
    dispatcher._cache = _DiskCache(f"{function.__module__}.{function.__name__}")
    return dispatcher


def helper(function: Callable[..., Any]) -> Any:
    """A function that only kernels call."""
    options = {**_OPTIONS, "no_cpython_wrapper": True, "forceinline": True}
    return CPUDispatcher(function, targetoptions=options)


class _TimedDispatcher(CPUDispatcher):
    def _compile_for_args(self, *args: Any, **kwargs: Any) -> Any:
        started = time.perf_counter()
        try:
            return super()._compile_for_args(*args, **kwargs)
        finally:
            _this_thread.seconds = setup_seconds() + time.perf_counter() - started


class _DiskCache(NullCache):
    def __init__(self, name: str) -> None:
        self._name = name

    def _path(self, signature: Any, codegen: Any) -> Path:
        key = repr((self._name, signature, codegen.magic_tuple()))
        return cache_folder() / "cpu" / _build_digest() / _digest(key.encode())

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(OSError):
            checksum, _, code = (
                self._path(signature, context.codegen()).read_bytes().partition(b"\n")
            )
            if checksum.decode("latin-1") == _digest(code):
                rtsys.initialize(context)
                return CompileResult._rebuild(context, *pickle.loads(code))
        _announce_compilation()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        path = self._path(signature, compiled.codegen)
        code = numba.core.serialize.dumps(compiled._reduce())
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as draft:
                draft.write_bytes(_digest(code).encode() + b"\n" + code)
        except OSError as error:
            _announce_unwritable(error.strerror)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]


@cache
def _build_digest() -> str:
    here = Path(__file__).parent
    sources = [*sorted(here.glob("*.py")), here.parent / "protocol.py"]
    settings = numba.config.BOUNDSCHECK, str(numba.config.OPT)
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
