"""Keeps our work in order with a caller's, whichever stream that caller works on."""

from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

from ...dynamic import Handle


class Streams:
    """All our work on a device goes to its default stream.

    So a population is never read before it is written, and CuPy's pool, which keeps freed memory
    apart by stream, never hands a caller memory that our kernels still use.
    """

    def __init__(self, cupy: ModuleType) -> None:
        self._cuda = cupy.cuda
        # The stream of the last caller, if that was not the default one.
        self._last: Handle = None

    @contextmanager
    def ours(self) -> Iterator[None]:
        """Our work follows what the caller has queued, and the caller's later work follows ours."""
        ours, callers = self._cuda.Stream.null, self._cuda.get_current_stream()
        if self._last is not None and self._last.ptr != callers.ptr:
            # That stream may still read an array of ours that was freed since. It may also be
            # gone, so the wait is for the whole device.
            self._cuda.runtime.deviceSynchronize()
        if callers.ptr == ours.ptr:
            self._last = None
            yield
            return
        self._last = callers
        ours.wait_event(callers.record())
        try:
            with ours:
                yield
        finally:
            callers.wait_event(ours.record())
