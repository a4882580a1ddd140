"""The fronts of one instance on a common scale, and how much of it each one dominates."""

from typing import NamedTuple

import numpy as np

from ..dynamic import Json

# A little beyond the worst values, so that the ends of a front count too.
CORNER = 1.2


class Scale(NamedTuple):
    """Each objective from 0 at its best value in any of the fronts, to 1 at its worst."""

    lowest: np.ndarray
    ranges: np.ndarray
    points: np.ndarray  # of all the fronts

    @classmethod
    def of(cls, fronts: list[np.ndarray]) -> "Scale":
        """Each front is points x objectives."""
        points = np.vstack(fronts)
        ranges = np.ptp(points, axis=0)
        return cls(points.min(axis=0), np.where(ranges > 0, ranges, 1), points)

    def hypervolume(self, front: np.ndarray) -> float:
        """Up to the CORNER."""
        import moocore  # Most stores have no fronts, and need not wait for it.

        points = moocore.filter_dominated((front - self.lowest) / self.ranges)
        return moocore.hypervolume(points[np.lexsort(points.T)], ref=CORNER)


def values_in(front: list[dict[str, Json]]) -> np.ndarray:
    """Points x objectives, of a front as a store has it."""
    return np.array([point["values"] for point in front], float)


def attained(fronts: list[np.ndarray]) -> list[np.ndarray]:
    """The points that one of the runs reaches or beats, that half of them do, and that all do."""
    import moocore

    runs = np.repeat(np.arange(1, len(fronts) + 1), list(map(len, fronts)))
    levels = (moocore.eaf(np.vstack(fronts), runs, percentiles=[share]) for share in (0, 50, 100))
    return [level[:, :-1] for level in levels]
