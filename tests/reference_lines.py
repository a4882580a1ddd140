"""A line with parallel machines, downtime and skips, simulated one unit of time after another."""

import numpy as np

import gpu_gapseoa as gp

ADDITIONS = "parallel", "down", "skip"


def random_line(seed, additions, jobs=6, stages=4, setups=0, release=False):
    """`setups` is 0 for none, 1 by job and 2 by pair."""
    random = np.random.default_rng(seed)
    times = random.integers(1, 9, (jobs, stages)) * (random.random((jobs, stages)) > 0.2)
    given = {"due": random.integers(-3, 5 * jobs, jobs), "weights": random.integers(0, 4, jobs)}
    counts = [1] * stages
    if "parallel" in additions:
        counts = given["parallel"] = np.maximum(
            random.integers(1, 4, stages), np.eye(stages)[1] * 2
        )
    if "skip" in additions:
        times[0, 1], given["zeros"] = 0, "skip"
    if "down" in additions:
        keys = [0, *((stage, int(counts[stage]) - 1) for stage in range(1, stages))]
        starts = random.integers(0, 5 * jobs, (stages, 3)) * (random.random((stages, 3)) > 0.1)
        given["down"] = {
            key: [(int(start), int(start + random.integers(1, 6))) for start in own]
            for key, own in zip(keys, starts, strict=True)
        }
    if setups:
        given["setups"] = random.integers(0, 4, [(jobs, stages), (stages, jobs, jobs)][setups - 1])
    if release:
        given["release"] = random.integers(0, 3 * jobs, jobs)
    return gp.Instance(times, **given)


def setup_of(shop, stage, before, job):
    if shop.setups is None:
        return 0
    if shop.setups.ndim == 2:
        return shop.setups[job, stage]
    return 0 if before is None else shop.setups[stage, before, job]


def replayed(shop, schedule):
    """Each operation's end, if each machine does its jobs in turn and never idles for nothing."""
    ends = {}
    for stage, count in enumerate(shop.counts):
        for machine in range(count):
            jobs = [
                job
                for job in schedule.order
                if shop.visits[job, stage] and schedule.machine[job, stage] == machine
            ]
            before = schedule._timetable.before[:, stage]
            turn = {(None if before[job] < 0 else before[job]): job for job in jobs}
            down = (shop.down or {}).get((stage, machine), [])
            clock, last = 0, None
            for _ in jobs:
                job = turn[last]
                clock = _after(clock, setup_of(shop, stage, last, job), down)
                clock = max(clock, _arrival(shop, ends, job, stage))
                ends[job, stage] = clock = _after(clock, shop.times_on(stage)[job, machine], down)
                last = job
    return np.array(
        [
            [_arrival(shop, ends, job, s + 1) for s in range(shop.machines)]
            for job in range(shop.jobs)
        ]
    )


def first_come_first_served(shop, order):
    """Each operation's end on identical machines, by a queue of events."""
    waiting = [list(order)] + [[] for _ in range(shop.machines - 1)]
    busy, ends, clock = [[] for _ in waiting], np.zeros(shop.times.shape, int), 0
    while any(waiting) or any(busy):
        for stage, count in enumerate(shop.counts):
            done = sorted(job for job in busy[stage] if ends[job, stage] == clock)
            busy[stage] = [job for job in busy[stage] if job not in done]
            if stage + 1 < shop.machines:
                waiting[stage + 1] += done
            while waiting[stage] and len(busy[stage]) < count:
                busy[stage].append(job := waiting[stage].pop(0))
                ends[job, stage] = clock + shop.times[job, stage]
        clock += 1
    return ends


def value_of(shop, objective, completion):
    late = np.maximum(completion - shop.due, 0)
    flow = completion - (0 if shop.release is None else shop.release)
    return {
        "makespan": completion.max(),
        "flowtime": flow.sum(),
        "tardiness": late.sum(),
        "weighted-flowtime": flow @ shop.weights,
        "weighted-tardiness": late @ shop.weights,
        "max-tardiness": late.max(),
        "late-jobs": np.count_nonzero(late),
    }[objective]


def _arrival(shop, ends, job, stage):
    earlier = (ends[job, one] for one in reversed(range(stage)) if (job, one) in ends)
    return next(earlier, 0 if shop.release is None else shop.release[job])


def _after(clock, work, down):
    while any(start < clock < end for start, end in down) or work:
        work -= not any(start <= clock < end for start, end in down)
        clock += 1
    return clock


class Line:
    """For the plain operators: what an order costs, and the energy that annealing follows."""

    def __init__(self, shop, objective):
        self.shop, self.objective = shop, objective

    def cost(self, order):
        ends = replayed(self.shop, gp.Schedule(self.shop, order))
        return value_of(self.shop, self.objective, ends[:, -1])

    def energy(self, order):
        if self.objective != "makespan" or not self.shop.is_parallel:
            return self.cost(order)
        schedule, visits = gp.Schedule(self.shop, order), self.shop.visits[:, -1]
        frees = (
            schedule.end[visits & (schedule.machine[:, -1] == machine), -1].max(initial=0)
            for machine in range(self.shop.counts[-1])
        )
        return sum(schedule.makespan + 2 * free for free in frees)
