"""Where a run stands in its cycles of beams, cooling and polishing."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field

import numpy as np
from typing_extensions import override

from .base import STAGES, Part, State

# A time limit is cut into STAGES equal stages. At these the trial cycle starts, the main cycle
# starts, and the main cycle ends.
PACED_CYCLES = 1, 4, STAGES
BEFORE, TRIAL, MAIN, AFTER = range(4)
FIRST_LENGTH = 4


@dataclass
class Cycle(Part):
    """With no end in sight, each cycle is as long as all before it. A `pace` sets the length."""

    kind: int = BEFORE
    start: int = 0
    length: float = 0  # In generations; an estimate, if the cycle is paced.
    progress: float = 0  # From 0 to 1, at the end of this generation.
    pace: list[int] = field(default_factory=list)

    def advance(self, generation: int) -> bool:
        """Whether `generation` starts a new cycle. Only earlier marks count, so a replay agrees."""
        stage = marks = bisect_left(self.pace, generation)
        rate = 1.0
        if marks:
            recent = [0, *self.pace[:marks]][-3:]
            rate = max(recent[-1] - recent[0], 1) / (len(recent) - 1)
            stage += min((generation - 1 - recent[-1]) / rate, STAGES)  # type: ignore[assignment]
        kind = max(self.kind, bisect_right(PACED_CYCLES, stage))
        paced = kind in (TRIAL, MAIN)
        fresh = kind > self.kind or (not paced and generation >= self.start + self.length)
        if fresh:
            self.kind, self.start, self.progress = kind, generation, 0
            self.length = max(FIRST_LENGTH, generation - 1)
        if paced:
            first, last = PACED_CYCLES[kind - 1 : kind + 1]
            self.length = (last - first) * rate
            reached = (stage + 1 / rate - first) / (last - first)
            self.progress = min(max(self.progress, reached), 1)
        else:
            self.progress = (generation - self.start + 1) / self.length
        return fresh

    def generations_until(self, progress: np.ndarray) -> np.ndarray | None:
        """With this one. Only the main cycle has a deadline: after any other, work goes on."""
        return (progress - self.progress) * self.length + 1 if self.kind == MAIN else None

    @override
    def export(self, run: int) -> State:
        numbers = self.kind, self.start, self.length, self.progress
        return {"cycle": np.array(numbers, float), "pace": np.array(self.pace, np.int64)}

    @override
    def resume(self, states: list[State]) -> None:
        kind, start, self.length, self.progress = states[0]["cycle"].tolist()
        self.kind, self.start, self.pace[:] = int(kind), int(start), states[0]["pace"].tolist()
