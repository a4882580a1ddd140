"""A plain genetic algorithm, and the same with each child annealed.

gapseoa solve ta051 --algorithm examples/genetic.py:Memetic --time-limit 2
"""


class Genetic:
    def __init__(self, population=1000):
        self.population = population

    def start(self, ops):
        return ops.random(self.population)

    def step(self, ops, penguins):
        children = ops.mutate(ops.crossover(ops.select(penguins), ops.select(penguins)))
        return ops.survivors(ops.join(penguins, children), self.population)


class Memetic(Genetic):
    def __init__(self, population=32, apart=50):
        self.population, self.apart = population, apart

    def step(self, ops, penguins):
        children = ops.anneal(ops.crossover(ops.select(penguins), ops.select(penguins)))
        return ops.survivors(ops.join(children, penguins), self.population, self.apart)
