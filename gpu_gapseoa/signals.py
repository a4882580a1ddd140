"""Ctrl-C, and SIGTERM, with which SLURM, Docker and `timeout` end a job."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# `timeout` signals both the command and its group, which must count as one request.
SAME_REQUEST_SECONDS = 1.0


@contextmanager
def stopping_on_sigterm() -> Iterator[None]:
    """It acts as Ctrl-C does, and the command then exits with 143."""
    last: float | None = None

    def stop(*_: object) -> None:
        nonlocal last
        if last is None or time.monotonic() - last > SAME_REQUEST_SECONDS:
            last = time.monotonic()
            raise KeyboardInterrupt

    try:
        with _handled(signal.SIGTERM, stop):
            yield
    finally:
        if last is not None:
            sys.exit(128 + signal.SIGTERM)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """SIGTERM, or a single Ctrl-C, waits until the block has ended."""
    waiting: list[int] = []

    def put_off(number: int, _: object) -> None:
        if number == signal.SIGINT and number in waiting:
            raise KeyboardInterrupt
        waiting.append(number)

    with _handled(signal.SIGINT, put_off), _handled(signal.SIGTERM, put_off):
        yield
    for number in waiting:
        signal.raise_signal(number)


@contextmanager
def _handled(number: int, handler: Callable[..., None]) -> Iterator[None]:
    earlier = signal.getsignal(number)
    if earlier in (signal.SIG_IGN, None) or threading.current_thread() != threading.main_thread():
        yield
        return
    signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, earlier)
