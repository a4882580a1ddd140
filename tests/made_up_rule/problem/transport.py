"""A job takes 7.5 units to get from one machine to the next, and may then wait."""

import numpy as np

from gpu_gapseoa.problem.rules.base import Rule


class Transport(Rule):
    name = file = "transport"

    def ends(self, ready, times, release):
        ends, arrival = [], release
        for free, time in zip(ready, times, strict=True):
            ends.append(max(arrival, free) + time)
            arrival = ends[-1] + self.durations[0]
        return np.array(ends)

    def longest(self, times):
        return times.sum().item() + times.shape[1] * self.durations[0].item()


RULES = [Transport(durations=np.array([7.5]))]
