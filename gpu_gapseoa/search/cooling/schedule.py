"""The temperatures of a generation."""

from typing import NamedTuple

import numpy as np


class Temperatures(NamedTuple):
    """A population cools from `hot` to `cold`, and each child through a part of that range."""

    hot: float
    cold: float
    part: float

    def of_a_child(self, done: np.ndarray, rounds: int) -> np.ndarray:
        """Runs x rounds, where each run has `done` a share of the population's cooling."""
        within = np.linspace(1, 0, rounds)[::-1] * self.part
        return self.hot + (self.cold - self.hot) * (done[:, None] * (1 - self.part) + within)
