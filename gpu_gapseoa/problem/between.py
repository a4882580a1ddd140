"""Checks what a shop says of the links between its machines: waits and buffers."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..dynamic import Unchecked
from ..errors import InputError, unknown
from .quantities import checked_or_endless, labels_of


def checked_links(
    given: Unchecked, name: str, jobs: Sequence[str], machines: Sequence[str]
) -> np.ndarray | None:
    """A single number holds for every link. None is no limit."""
    if given is None:
        return None
    links, is_a_wait = len(machines) - 1, name != "buffers"

    def whose(index: tuple[int, ...]) -> str:
        job = f"job {jobs[index[0]]} " if index[1:] and index[0] < len(jobs) else ""
        return f" ({job}after {machines[min(index[-1], links)]})"

    if isinstance(given, Mapping) or isinstance(next(iter(labels_of(given)), 0), str):
        given = _by_machine(given, name, machines) if np.ndim(given) < 2 else given
    given = given if np.iterable(given) and not isinstance(given, str) else [given]
    values = checked_or_endless(given, name, whose, 0 if name == "min_wait" else np.inf)
    if values.shape == (1,):
        values = np.broadcast_to(values, links)
    if values.shape not in [(links,), *[(len(jobs), links)] * is_a_wait]:
        raise InputError(
            f"{name} needs a number for each of the {links} links between {links + 1} machines"
            f"{f', or {len(jobs)} jobs x {links} links' * is_a_wait}, "
            f"not {' x '.join(map(str, values.shape))}."
        )
    if name == "min_wait" and np.isinf(values).any():
        raise InputError("min_wait cannot be inf.")
    if not is_a_wait and (values != np.floor(values)).any():
        raise InputError("buffers must be whole numbers of places, or inf.")
    return values


def _by_machine(given: Unchecked, name: str, machines: Sequence[str]) -> list[Unchecked]:
    """A value under a machine's name holds for the link after it."""
    values = dict.fromkeys(machines[:-1], 0 if name == "min_wait" else np.inf)
    for key, value in given.items():
        if key not in values:
            raise unknown(f"machine for {name} to follow", key, list(values))
        values[key] = value
    return list(values.values())


def check_waits(
    least: np.ndarray | None, most: np.ndarray | None, jobs: Sequence[str], machines: Sequence[str]
) -> None:
    """Refuses a wait that would have to be longer than it may be."""
    if least is not None and most is not None:
        for *job, link in np.argwhere(least > most)[:1]:
            whose = f"Job {jobs[job[0]]}: after" if job else "After"
            raise InputError(f"{whose} {machines[link]}, min_wait is above max_wait.")
