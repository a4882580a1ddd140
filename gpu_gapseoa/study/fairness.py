"""Signs that a timed run got less, or took more, than one core for its limit."""

from .rows import RunRow

# Clocks of CPU time tick coarsely, so less than this tells nothing.
NOTICEABLE_SECONDS = 0.03


def shared_core(run: RunRow) -> bool:
    """A device's host mostly waits, so its CPU time says nothing. Runs on a card take turns."""
    seconds, cpu = run["seconds"], run["cpu_seconds"]
    if cpu is None or run["backend"] == "cuda":
        return False
    return cpu < min(0.8 * seconds, seconds - NOTICEABLE_SECONDS)


def took_more_cores(run: RunRow) -> bool:
    """Whether a user's function had clearly more CPU time than wall time."""
    return (
        run["backend"] == "function"
        and run["cpu_seconds"] > 1.25 * run["seconds"] + NOTICEABLE_SECONDS
    )


def overran(run: RunRow, limit: float | None) -> bool:
    """Whether a run went on clearly past its time limit."""
    return (
        None not in (limit, run["seconds"])
        and run["seconds"] > 1.1 * (limit or 0) + NOTICEABLE_SECONDS
    )
