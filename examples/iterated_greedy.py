"""A population of iterated greedy chains (Ruiz and Stützle, 2007), on the operators.

gapseoa solve ta051 --algorithm examples/iterated_greedy.py:PopulationGreedy --time-limit 5
"""


class PopulationGreedy:
    def __init__(self, population=128, removed=4, temperature=0.4, interval=20):
        self.population, self.removed = population, removed
        self.temperature, self.interval = temperature, interval

    def start(self, ops):
        return ops.neh()[[0] * self.population]

    def step(self, ops, penguins):
        trials = ops.local_search(ops.reinsert(penguins, self.removed))
        heat = self.temperature * ops.shop.times.mean() / 10
        allowed = ops.xp.asarray(ops.rng.exponential(heat, self.population))
        penguins = ops.where(trials.values <= penguins.values + allowed, trials, penguins)
        # Now and then, better chains take the places of worse ones.
        return penguins if ops.generation % self.interval else ops.select(penguins)
