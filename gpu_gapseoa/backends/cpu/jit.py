"""Compiles kernels with numba, and keeps count of the time that takes."""

import gc
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar, cast

import numba
import numpy.ma  # noqa: F401  numba imports it at a first call, where a time limit would count it.
from numba.core import event
from numba.extending import register_jitable

from ...signals import uninterrupted
from . import disk_cache, unfit_numba
from .pipelines import HelperCompiler, KernelCompiler

# Kernels allocate nothing, so they do without reference counts.
_SHARED = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
# Of a function that only kernels call.
OPTIONS = {"no_cpython_wrapper": True, "pipeline_class": HelperCompiler, **_SHARED}
Function = TypeVar("Function", bound=Callable[..., object])


class _Setup(threading.local):
    """What this thread has spent on compiling and loading kernels."""

    seconds = cpu_seconds = 0.0
    depth = 0

    def add_clocks(self, sign: int) -> None:
        self.seconds += sign * time.perf_counter()
        self.cpu_seconds += sign * time.thread_time()


setup = _Setup()


class _SetupTimer(event.Listener):
    """numba holds its compiler's lock both to compile and to load from a cache."""

    def on_start(self, event: event.Event) -> None:
        if not setup.depth:
            setup.add_clocks(-1)
        setup.depth += 1

    def on_end(self, event: event.Event) -> None:
        setup.depth -= 1
        if not setup.depth:
            setup.add_clocks(1)


event.register("numba:compiler_lock", _SetupTimer())


@contextmanager
def _no_collection() -> Iterator[None]:
    """numba makes many objects that live on, and looking through them costs a fifth more."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
            gc.collect(0)  # Here no time limit counts it.


def kernel(function: Function) -> Function:
    """A function that Python calls. It releases the GIL.

    numba takes a microsecond to type each named tuple. So a kernel whose calls are short may be
    given plain ones, as `value[:]`, and then unpacks or names them in its first lines.
    """
    dispatcher = numba.njit(nogil=True, pipeline_class=KernelCompiler, **_SHARED)(function)
    disk_cache.attach(dispatcher, f"{function.__module__}.{function.__name__}")
    # LLVM calls back into Python as it compiles, and Ctrl-C would be lost in such a call.
    dispatcher.compile = uninterrupted()(dispatcher.compile)

    def call(*args: object) -> object:
        try:
            if not dispatcher.overloads:
                # The first typing of arguments takes up to 20 ms, which is no part of a search.
                with event.trigger_event("numba:compiler_lock"), _no_collection():
                    dispatcher.compile(tuple(map(numba.typeof, args)))
            return dispatcher(*args)
        except BaseException as error:
            disk_cache.give_up(dispatcher)
            if isinstance(error, MemoryError) or not isinstance(error, Exception):
                raise
            # A kernel raises nothing, so it did not compile.
            raise unfit_numba(error) from error

    call.dispatcher = dispatcher  # type: ignore[attr-defined]
    return cast(Function, call)


def helper(function: Function) -> Function:
    """A function that only kernels call. Unlike `njit`, this compiles once for all constants."""
    return register_jitable(forceinline=True, **OPTIONS)(function)


def routine(function: Function) -> Function:
    """A helper that is too long to repeat at each call. It takes lanes only by pointer."""
    return register_jitable(**OPTIONS)(function)
