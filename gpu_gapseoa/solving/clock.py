"""The clock that time limits go by."""

import time

from ..backends.protocol.colony import Backend


class Clock:
    """Seconds of search: wall time, less what the backend spent on compiling."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._zero = 0.0
        self.set(0.0)

    def set(self, seconds: float) -> None:
        """Goes on from this reading."""
        self._zero += self.seconds() - seconds

    def seconds(self) -> float:
        """So far, without the time spent on compiling."""
        return time.perf_counter() - self._backend.setup_seconds - self._zero
