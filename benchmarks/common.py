"""What the benchmark scripts share."""

import statistics
import time
from collections.abc import Callable
from typing import Any

from gpu_gapseoa.backends import choose_backend


def interleaved(rounds: int, **contestants: Callable[[], Any]) -> dict[str, list[float]]:
    """Seconds per call. Taking turns exposes every contestant to the same noise."""
    seconds: dict[str, list[float]] = {name: [] for name in contestants}
    for call in contestants.values():
        call()
    for _ in range(rounds):
        for name, call in contestants.items():
            started = time.perf_counter()
            call()
            seconds[name].append(time.perf_counter() - started)
    return seconds


def ratio(numerators: list[float], denominators: list[float]) -> float:
    """The median of the rounds' own ratios."""
    return statistics.median(a / b for a, b in zip(numerators, denominators, strict=True))


def print_hardware() -> None:
    print(choose_backend("cpu").hardware)
