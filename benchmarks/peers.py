"""A genetic algorithm in pymoo, for the benchmarks only: pip install pymoo"""

import numpy as np

import gpu_gapseoa as gp


def pymoo_search(shop, seed, **settings):
    """pymoo's permutation GA as its manual sets it up, with our fast makespans to help it."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling

    class FlowShop(Problem):
        def _evaluate(self, orders, out, *args, **kwargs):
            out["F"] = gp.makespans(shop, orders.astype(np.int64), threads=1)

    gp.makespans(shop, [range(shop.jobs)])
    search = GA(
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=InversionMutation(),
        **settings,
    )
    problem = FlowShop(n_var=shop.jobs, n_obj=1, xl=0, xu=shop.jobs - 1, vtype=int)
    search.setup(problem, termination=("n_gen", 10**9), seed=seed)
    return search
