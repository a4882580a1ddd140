"""The best trade-offs that a run has seen."""

from typing import NamedTuple

import numpy as np

from ..problem.order import Solution
from .dominance import room_around, undominated

# Each point of a result is worked out again, which must not take long on a large shop.
MOST_POINTS, FEWEST_POINTS, MOST_CELLS = 1000, 16, 2_000_000


class Archive(NamedTuple):
    """No point dominates or repeats another, and they stand by rising costs. It never changes."""

    costs: np.ndarray  # points x objectives
    orders: np.ndarray  # points x jobs, uint16
    generation: int = 0  # in which it last gained a point
    # What a search has found that is more than an order, and so has no costs here.
    timetables: tuple[Solution, ...] = ()

    @classmethod
    def empty(cls, objectives: int, jobs: int) -> "Archive":
        """With no point."""
        return cls(np.zeros((0, objectives), np.int64), np.zeros((0, jobs), np.uint16))

    def taking(
        self, costs: np.ndarray, orders: np.ndarray, generation: int, most: int
    ) -> "Archive":
        """With any of these that is new. Past `most` points, the most crowded go."""
        if not len(costs):
            return self
        kept = undominated(costs := np.concatenate([self.costs, costs]))
        if len(kept) > most:
            room = room_around(costs[kept], np.zeros(len(kept)))
            kept = kept[np.sort(np.argsort(-room, kind="stable")[:most])]
        if kept.max() < len(self.costs):
            return self
        orders = np.concatenate([self.orders, orders])[kept].astype(np.uint16)
        return Archive(costs[kept], orders, generation)

    def solutions(self) -> list[Solution]:
        """Of all that it holds."""
        return [*map(Solution, self.orders.tolist()), *self.timetables]

    def export(self) -> dict[str, np.ndarray]:
        """For a checkpoint."""
        return {f"front_{name}": np.array(getattr(self, name)) for name in self._fields[:3]}

    @classmethod
    def resumed(cls, state: dict[str, np.ndarray]) -> "Archive":
        """The reverse."""
        return cls(state["front_costs"], state["front_orders"], int(state["front_generation"]))


def most_points(cells: int) -> int:
    """For a shop of so many jobs x machines."""
    return min(max(MOST_CELLS // cells, FEWEST_POINTS), MOST_POINTS)
