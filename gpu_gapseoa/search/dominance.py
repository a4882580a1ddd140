"""Compares points that have a value for each objective. Less is better on all."""

import numpy as np

from ..problem.objectives import Objective

DIGITS = 11


def undominated(values: np.ndarray) -> np.ndarray:
    """The rows that no other beats, by rising values. Of equal ones, only the first."""
    import moocore  # It takes a twentieth of a second, which one objective need not pay.

    rows = np.lexsort(values.T[::-1])
    rows = rows[np.append(True, (np.diff(values[rows], axis=0) != 0).any(axis=1))]
    return rows[moocore.is_nondominated(_ranks(values[rows]))]


def without_noise(values: np.ndarray, objective: Objective) -> np.ndarray:
    """A user's sums of decimals that differ only in their last digits become equal."""
    if values.dtype.kind != "f":
        return values
    digits = DIGITS - np.floor(np.log10(np.where(values == 0, 1, abs(values)))).clip(-280)
    is_noisy = np.array([part.is_own for part in objective.parts]) & (values % 1 != 0)
    return np.where(is_noisy, np.rint(values * 10**digits) / 10**digits, values)


def by_rank_and_crowding(values: np.ndarray) -> np.ndarray:
    """Each row's standing from 0, as NSGA-II has it (Deb et al., 2002). Ties share one."""
    import moocore

    ranks = moocore.pareto_rank(_ranks(values))
    keys = np.column_stack([ranks, -room_around(values, ranks)])
    return np.unique(keys, axis=0, return_inverse=True)[1].ravel()


def room_around(values: np.ndarray, fronts: np.ndarray) -> np.ndarray:
    """The crowding distance of each row, among those that have its number in `fronts`."""
    room = np.zeros(len(values))
    for column in values.T.astype(float):
        rows = np.lexsort((column, fronts))
        own, starts = column[rows], np.flatnonzero(np.diff(fronts[rows], prepend=-1))
        lasts = np.append(starts[1:], len(rows)) - 1
        spans = np.repeat(own[lasts] - own[starts], lasts - starts + 1)
        gaps = (np.roll(own, -1) - np.roll(own, 1)) / np.where(spans > 0, spans, np.inf)
        gaps[starts] = gaps[lasts] = np.inf
        room[rows] += gaps
    return room


def _ranks(values: np.ndarray) -> np.ndarray:
    """They compare as the values do, which may have more digits than the library's floats."""
    return np.column_stack([np.sort(column).searchsorted(column) for column in values.T])
