"""GA-PSeOA (Mzili et al.) on the public operators. The numbers are the lines of its Algorithm 3.

gapseoa solve ta051 --algorithm examples/ga_pseoa.py:GaPseoa --population 4096 --generations 100
"""


class GaPseoa:
    def __init__(self, population=60, oxygen=10, two_opt_tries=10):
        self.population, self.oxygen, self.two_opt_tries = population, oxygen, two_opt_tries

    def start(self, ops):
        penguins = ops.random(self.population)
        self.leader = ops.survivors(penguins, 1)
        return penguins

    def step(self, ops, penguins):
        leader, rows = self.leader, ops.xp.arange(len(penguins))
        dived = ops.dive(penguins, leader, self.oxygen)  # 6-8
        daughters = ops.crossover(penguins, leader, kind="two-point")  # 13
        sons = ops.crossover(leader[0 * rows], penguins, kind="two-point")
        children = ops.better(ops.mutate(daughters), ops.mutate(sons))  # 14
        has_won = dived.values < leader.values  # 9-10
        moved = ops.join(children, dived)[rows + len(rows) * has_won]
        moved = ops.two_opt(moved, self.two_opt_tries)  # 16
        self.leader = ops.better(leader, moved[moved.values.argmin()])  # 18
        return moved
