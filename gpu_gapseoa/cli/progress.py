"""Progress bars. They go to stderr, and only on a terminal."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

REFRESH_SECONDS = 0.1


class _Kernels(logging.Handler):
    def __init__(self, describe: Callable[[str], None]) -> None:
        super().__init__()
        self._describe, self._count = describe, 0

    def emit(self, record: logging.LogRecord) -> None:
        self._count += 1
        self._describe(f"compiling kernel {self._count}: {record.getMessage()}")


@contextmanager
def _naming_kernels(describe: Callable[[str], None]) -> Iterator[None]:
    from ..backends.cache import compilations

    compilations.handlers, compilations.propagate = [_Kernels(describe)], False
    compilations.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        compilations.handlers, compilations.propagate = [], True
        compilations.setLevel(logging.NOTSET)


@contextmanager
def progress_bar() -> Iterator[Callable[[float | None, float, str], None] | None]:
    """Yields `show(fraction done, seconds spent, text)`, or None if nobody would see it."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    columns = BarColumn(24), TextColumn("{task.description}", markup=False)
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task, last_shown = bar.add_task("starting", total=None), 0.0

        def show(fraction: float | None, seconds: float, text: str) -> None:
            nonlocal last_shown
            if time.monotonic() - last_shown < REFRESH_SECONDS:
                return
            last_shown = time.monotonic()
            if fraction:
                left = min(seconds * (1 - fraction) / fraction, 1e9)
                text = f"{text}  {timedelta(seconds=round(left))} left"
                bar.update(task, total=1, completed=fraction)
            bar.update(task, description=text)

        with _naming_kernels(lambda text: bar.update(task, description=text)):
            yield show
