"""One cart takes each job from the first machine to the second, and must come back for the next.

A job's `journey` is how long one way takes. The cart starts with the longest one still to make.
"""

import numpy as np

from gpu_gapseoa.problem.rules.base import Rule


class Cart(Rule):
    name = file = "cart"
    reads = ("journey",)

    @property
    def columns(self):
        return [self.data["journey"]]

    def start(self, machines):
        return np.append(np.zeros(machines, int), self.data["journey"].max())

    def advance(self, state, job):
        (*free, cart), journey = state, self.data["journey"][job.number]
        ends, arrival = [], job.release
        for machine, time in enumerate(job.times):
            ends.append(arrival := max(arrival, free[machine] + job.setups[machine]) + time)
            if machine == 0:
                arrival = max(arrival, cart) + journey
                cart = arrival + journey
        return np.array(ends), np.array([*ends, cart])

    def longest(self, times):
        return times.sum().item() + 3 * self.data["journey"].sum().item()


RULES = [Cart()]
