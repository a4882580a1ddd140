"""Other Python solvers, for the benchmarks only: pip install pymoo pyjobshop"""

import time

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


def pymoo_ga(shop, seconds, seed):
    search = pymoo_search(shop, seed, pop_size=20, eliminate_duplicates=True)
    deadline = time.perf_counter() + seconds
    while time.perf_counter() < deadline:
        search.next()
    return gp.Schedule(shop, search.opt[0].X.astype(int)).makespan


def cp_sat(shop, seconds, seed):
    """CP-SAT with one worker, on PyJobShop's permutation model. None if it finds nothing."""
    from pyjobshop import Model

    if shop.jobs**2 * shop.machines > 250_000:
        return None  # The model has this many arcs; building it would outlast the limit.
    model = Model()
    machines = [model.add_machine() for _ in range(shop.machines)]
    tasks = []
    for times in shop.times.tolist():
        job = model.add_job()
        tasks.append([model.add_task(job=job) for _ in times])
        for task, machine, duration in zip(tasks[-1], machines, times, strict=True):
            model.add_mode(task, machine, duration)
        for before, after in zip(tasks[-1], tasks[-1][1:], strict=False):
            model.add_end_before_start(before, after)
    for at in range(shop.machines - 1):
        columns = ([row[at + step] for row in tasks] for step in (0, 1))
        model.add_same_sequence(machines[at], machines[at + 1], *columns)
    result = model.solve(time_limit=seconds, display=False, num_workers=1, random_seed=seed)
    return result.objective if np.isfinite(result.objective) else None
