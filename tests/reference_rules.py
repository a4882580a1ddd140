"""Factories, waits, buffers, no-idle and unlike machines, from their definitions alone."""

from itertools import pairwise, permutations, product

import numpy as np

import gpu_gapseoa as gp

from reference_lines import setup_of, value_of

KINDS = "factories", "waits", "buffers", "no-idle", "unlike"


def random_shop(kind, seed, jobs=6, machines=4):
    """The seed also picks setups, release dates and whatever else goes with the kind."""
    random = np.random.default_rng(seed)
    given = {"due": random.integers(-3, 5 * jobs, jobs), "weights": random.integers(0, 4, jobs)}
    given["times"] = random.integers(seed % 5 > 0, 9, (jobs, machines))
    if seed % 3 and kind != "no-idle":
        given["setups"] = random.integers(
            0, 4, [(jobs, machines), (machines, jobs, jobs)][seed % 3 - 1]
        )
    if seed % 2:
        given["release"] = random.integers(0, 3 * jobs, jobs)
    if kind == "factories":
        given["factories"] = 2 + seed // 2 % 2
        given["constraint"] = ("none", "none", "blocking", "no-wait")[seed // 3 % 4]
    elif kind == "waits":
        shape = (jobs, machines - 1)[seed // 2 % 2 :]
        given["min_wait"] = random.integers(0, 4, shape)
        given["max_wait"] = given["min_wait"] + random.choice([0, 1, 3, np.inf], shape)
    elif kind == "buffers":
        given["buffers"] = [1, *random.choice([0, 1, 2, np.inf], machines - 2)]
    elif kind == "no-idle":
        given["constraint"] = kind
    else:
        counts = given["parallel"] = [2, *random.integers(1, 3, machines - 1)]
        times = random.choice([*range(1, 9), np.inf, np.inf], (jobs, sum(counts)))
        times[:, np.cumsum(counts) - 1] = given.pop("times")
        given |= {"machine_times": times, "zeros": ("queue", "skip")[seed // 5 % 2]}
        given["down"] = {(0, 1): [(3, 7)], machines - 1: [(12, 14)]} if seed % 4 == 3 else None
    return gp.Instance(**given)


def earliest_starts(shop, order):
    """Of one line: each start is raised until no condition is broken. Also when each job leaves."""
    last, times = shop.machines - 1, shop.times
    least = np.broadcast_to(0 if shop.min_wait is None else shop.min_wait, (shop.jobs, last))
    most = np.inf if shop.max_wait is None else shop.max_wait
    most = np.broadcast_to(0 if shop.constraint == "no-wait" else most, (shop.jobs, last))
    places = np.inf if shop.buffers is None else shop.buffers
    places = np.broadcast_to(0 if shop.constraint == "blocking" else places, last)
    start, leave = np.zeros((2, *times.shape))
    while True:
        before = start.sum() + leave.sum()
        for (at, job), machine in product(enumerate(order), range(shop.machines)):
            earlier = order[at - 1] if at else None
            lows = [setup_of(shop, machine, earlier, job) + (leave[earlier, machine] if at else 0)]
            if machine:
                lows.append(
                    start[job, machine - 1] + times[job, machine - 1] + least[job, machine - 1]
                )
            elif shop.release is not None:
                lows.append(shop.release[job])
            if machine < last:
                lows.append(start[job, machine + 1] - most[job, machine] - times[job, machine])
            if shop.constraint == "no-idle" and at + 1 < len(order):
                lows.append(start[order[at + 1], machine] - times[job, machine])
            start[job, machine] = max(start[job, machine], *lows)
            leave[job, machine] = start[job, machine] + times[job, machine]
            if machine < last and at >= places[machine]:
                freed = start[order[at - int(places[machine])], machine + 1]
                leave[job, machine] = max(leave[job, machine], freed)
        if start.sum() + leave.sum() == before:
            return start, leave


def timed(shop, order, factories=None):
    """Starts and leaving times, over all factories."""
    factories = factories or [0] * shop.jobs
    lines = ([job for job in order if factories[job] == one] for one in set(factories))
    return sum(np.array(earliest_starts(shop, own)) for own in lines)


def optimum(shop, objective):
    """Over every solution, by the product's own timetable, which the tests hold to the above."""
    orders = list(permutations(range(shop.jobs)))
    if shop.factories:
        cuts = product(range(shop.jobs + 1), repeat=shop.factories - 1)
        sizes = [np.diff([0, *own, shop.jobs]) for own in cuts if list(own) == sorted(own)]
        labels = [np.repeat(range(shop.factories), own) for own in sizes]
        every = [
            gp.Solution(o, factories=own[np.argsort(o)].tolist()) for o in orders for own in labels
        ]
    elif shop.is_parallel:
        return min(_on_unlike_machines(shop, objective, 0, np.zeros(shop.jobs, int)))
    else:
        every = orders
    return min(gp.Schedule(shop, one, objective).value for one in every)


def _on_unlike_machines(shop, objective, stage, arrivals):
    """The values of all semi-active schedules, with no setups and no downtime."""
    if stage == shop.machines:
        yield value_of(shop, objective, arrivals)
        return
    times, found = shop.times_on(stage), set()
    able = [np.flatnonzero(np.isfinite(own)) for own in times]
    for order, machines in product(permutations(range(shop.jobs)), product(*able)):
        free, ends = [0] * times.shape[1], list(arrivals)
        for job in order:
            own = machines[job]
            ends[job] = free[own] = max(free[own], ends[job]) + times[job, own]
        found.add(tuple(ends))
    for ends in found:
        if not any(other != ends and all(np.less_equal(other, ends)) for other in found):
            yield from _on_unlike_machines(shop, objective, stage + 1, np.array(ends))


def assert_is_feasible(shop, schedule):
    """From the timetable alone, also of a line under way: nothing overlaps or breaks a wait."""
    start, end, visits = schedule.start, schedule.end, shop.visits
    for job in range(shop.jobs):
        for one, other in pairwise(np.flatnonzero(visits[job])):
            wait, shape = start[job, other] - end[job, one], (shop.jobs, shop.machines - 1)
            least = np.broadcast_to(0 if shop.min_wait is None else shop.min_wait, shape)
            most = np.broadcast_to(np.inf if shop.max_wait is None else shop.max_wait, shape)
            assert least[job, one] <= wait <= most[job, one]
        assert not shop.factories or len({*schedule.machine[job]}) == 1
    for stage, count in enumerate(shop.counts):
        for machine in range(count):
            jobs = np.flatnonzero(visits[:, stage] & (schedule.machine[:, stage] == machine))
            assert (
                shop.down
                or (end - start)[jobs, stage].tolist()
                == shop.times_on(stage)[jobs, machine].tolist()
            )
            spans = sorted(zip(start[jobs, stage], schedule.leave[jobs, stage], strict=True))
            assert all(one[1] <= other[0] for one, other in pairwise(spans))
