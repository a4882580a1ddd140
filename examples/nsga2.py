"""NSGA-II (Deb et al., 2002). With several objectives, the operators compare by rank and crowding.

gapseoa solve ta051 --objective makespan,flowtime --algorithm examples/nsga2.py:Nsga2 --time-limit 2
"""


class Nsga2:
    def __init__(self, population=200, crossover_rate=0.9, mutation_rate=0.8):
        self.population = population
        self.crossover_rate, self.mutation_rate = crossover_rate, mutation_rate

    def start(self, ops):
        return ops.random(self.population)

    def step(self, ops, penguins):
        mothers, fathers = ops.select(penguins), ops.select(penguins)
        children = ops.crossover(mothers, fathers, self.crossover_rate)
        children = ops.mutate(children, self.mutation_rate, kind="insert")
        # With apart=1, copies of an order survive only where there is no other choice.
        return ops.survivors(ops.join(penguins, children), self.population, apart=1)
