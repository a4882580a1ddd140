"""The constructive heuristic of Nawaz, Enscore and Ham (1983)."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..backends.protocol import Colony
from .base import Search, State

# Positions x machines scanned in one generation, so that a time limit can stop a huge shop.
CELLS_PER_GENERATION = 6_000_000


class Neh(Search):
    """Until it is finished, the jobs not yet inserted wait at the end, longest first."""

    ENDS_WITH_LAST_JOB = True

    def __init__(self, colony: Colony, times: np.ndarray, params: Mapping[str, Any]) -> None:
        super().__init__(colony, times, params)
        self.lengths = times.sum(axis=1)
        self.order = np.argsort(-self.lengths, kind="stable")
        self.placed = 0

    @classmethod
    def effort(cls, params: Mapping[str, Any], shape: tuple[int, int], generations: int) -> float:
        return 1.5 * shape[0] ** 2 * shape[1]

    def start(self, initial: list[int] | None) -> None:
        if initial is not None:
            self.offer(initial)
        self.insert_more()

    def step(self, generation: int) -> None:
        self.insert_more()

    def insert_more(self) -> None:
        jobs, machines = self.times.shape
        reach = math.isqrt(self.placed**2 + 2 * CELLS_PER_GENERATION // machines)
        until = min(jobs, max(reach, self.placed + 1))
        self.order, self.placed = self.colony.neh(self.order, self.placed, until), until
        self.offer(self.order)
        self._note_finish()

    def _note_finish(self) -> None:
        self.finished |= self.ENDS_WITH_LAST_JOB and self.placed == len(self.times)

    def export(self) -> list[State]:
        own = {"neh_order": self.order, "neh_placed": np.array(self.placed)}
        return [state | own for state in super().export()]

    def resume(self, states: list[State]) -> None:
        super().resume(states)
        self.order, self.placed = states[0]["neh_order"], int(states[0]["neh_placed"])
        self._note_finish()
