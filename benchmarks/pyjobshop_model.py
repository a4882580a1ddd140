"""One of our shops as a model of PyJobShop, which CP-SAT solves."""

from itertools import pairwise

import numpy as np
from pyjobshop import Model

OBJECTIVES = {
    "makespan": "weight_makespan",
    "flowtime": "weight_total_flow_time",
    "tardiness": "weight_total_tardiness",
}


def model_of(shop, objective):
    """Factories, unlike machines, waits, blocking and no-idle. It has no buffers of some places."""
    model, idle = Model(), shop.constraint == "no-idle"
    stages = [[model.add_machine(no_idle=idle) for _ in range(count)] for count in shop.counts]
    shape = shop.jobs, shop.machines - 1
    least = np.broadcast_to(0 if shop.min_wait is None else shop.min_wait, shape)
    most = np.broadcast_to(np.inf if shop.max_wait is None else shop.max_wait, shape)
    all_tasks = []
    for number in range(shop.jobs):
        job = model.add_job(due_date=None if shop.due is None else int(shop.due[number]))
        all_tasks.append(tasks := [model.add_task(job) for _ in stages])
        modes = [
            [
                model.add_mode(task, machine, int(time))
                for machine, time in zip(own, shop.times_on(stage)[number], strict=True)
                if time < np.inf
            ]
            for stage, (task, own) in enumerate(zip(tasks, stages, strict=True))
        ]
        for gap, (task, following) in enumerate(pairwise(tasks)):
            model.add_end_before_start(task, following, int(least[number, gap]))
            if most[number, gap] < np.inf:
                model.add_start_before_end(following, task, -int(most[number, gap]))
            for factory in range(shop.factories or 0):
                model.add_mode_dependency(modes[gap][factory], [modes[gap + 1][factory]])
    model.set_objective(**{OBJECTIVES[objective]: 1})
    return model


def value_of(shop, objective, seconds, workers):
    """`inf` if it finds no schedule. Its jobs may pass each other, which only helps it."""
    return (
        model_of(shop, objective)
        .solve(time_limit=seconds, display=False, num_workers=workers)
        .objective
    )
