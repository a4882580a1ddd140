"""An algorithm as release 0.4.0 had them, with a list of what a checkpoint keeps."""

WEIGHTS = {"swap": 1}


class Listed:
    checkpointed = "steps", "rates", "elder", "log"

    def start(self, ops):
        self.steps, self.rates, self.log = 0, ops.xp.array([0.5, 1.0]), [1, 2]
        self.elder = ops.random(1)
        return ops.random(4)

    def step(self, ops, penguins):
        self.steps += WEIGHTS["swap"]
        self.log.append(self.steps)
        children = ops.crossover(penguins, self.elder, float(self.rates[self.steps % 2]))
        self.elder = ops.better(self.elder, children[0])
        return ops.better(penguins, ops.mutate(children))
