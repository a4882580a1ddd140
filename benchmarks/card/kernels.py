"""The rate of each kernel on the card, beside one core and all cores."""

from contextlib import nullcontext
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

import gpu_gapseoa as gp
from gpu_gapseoa.backends import open_cpu
from gpu_gapseoa.backends.constants import GROUP
from gpu_gapseoa.backends.cuda.annealer import MOST_MACHINES_BY_THREAD
from gpu_gapseoa.backends.cuda.probe import probed
from gpu_gapseoa.backends.parity import sample_turn
from gpu_gapseoa.backends.protocol.annealing import Annealing
from gpu_gapseoa.backends.protocol.spacing import Spacing
from gpu_gapseoa.backends.protocol.state import Chains
from gpu_gapseoa.problem.objectives import OBJECTIVES
from gpu_gapseoa.problem.problem import Problem
from gpu_gapseoa.problem.rules.buffers import NO_WAIT
from gpu_gapseoa.search.annealing.rounds import round_for
from gpu_gapseoa.search.neh import starting_order
from gpu_gapseoa.search.tuning.kinds import unrelaxed_tuning

from .timing import median_seconds

# ta051 is the shop of the aims for annealing. Only a VRF file would have 100 x 40.
SHOPS = {
    "50 x 20": lambda: gp.read("ta051").times,
    "100 x 40": lambda: np.random.default_rng(1).integers(1, 100, (100, 40)),
    "500 x 20": lambda: gp.read("ta111").times,
}
POPULATIONS = 1056, 8448, 65_536
SMALL_SHOPS, SMALL_POPULATIONS = {"12 x 5": lambda: gp.read("ta001").times[:12]}, (32, 64)
ALWAYS, TRIES, BEAM_LEVELS, INSERTIONS = 2**32, 8, 8, 50
# Trials are slow on long orders, so they sweep only so many positions.
TRIAL_WINDOW = 8


class Bench(NamedTuple):
    """A colony with a few evaluated populations of `size` random orders."""

    backend: object
    problem: Problem
    colony: object
    size: int
    populations: list
    leader: object

    @classmethod
    def of(cls, backend, problem, size):
        colony = backend.colony(problem, [1])
        *populations, leader = (colony.population(count) for count in (size, size, size, 1))
        for population in *populations, leader:
            colony.initialise(population)
            colony.evaluate(population)
        return cls(backend, problem, colony, size, populations, leader)


# Each of these gives a call, and how many of its units that call does.


def evaluating(bench):
    cells = bench.size * bench.problem.times.size
    return partial(bench.colony.evaluate, bench.populations[0]), cells


def by_arrays(bench):
    """The quicker of two ways to get makespans from CuPy's arrays alone."""
    xp, (jobs, machines), penguins = bench.backend.xp, bench.problem.shape, bench.populations[0]
    # Job number `jobs` takes no time, and pads both ends of the diagonals.
    times = xp.asarray(np.pad(bench.problem.times, ((0, 1), (0, 0))).T.astype(np.int32, order="C"))
    orders = xp.full((jobs + 2 * machines, bench.size), jobs, np.int32)
    orders[machines:-machines] = penguins.orders
    rows = xp.arange(machines, dtype=np.int32)[:, None] * np.int32(jobs + 1)

    def cell_by_cell():
        free = xp.zeros((machines + 1, bench.size), np.int32)
        for placed in orders[machines:-machines]:
            for machine, time in enumerate(times.take(placed, axis=1), 1):
                xp.maximum(free[machine], free[machine - 1], out=free[machine])
                free[machine] += time
        return free[-1]

    def by_diagonals():
        free = xp.zeros((machines + 1, bench.size), np.int32)
        for last in range(machines, jobs + 2 * machines - 1):
            work = times.take(orders[last : last - machines : -1] + rows)
            xp.add(xp.maximum(free[1:], free[:-1]), work, out=free[1:])
        return free[-1]

    for way in cell_by_cell, by_diagonals:
        assert np.array_equal(way().get(), penguins.costs.get()), way.__name__
    quicker = min(cell_by_cell, by_diagonals, key=partial(median_seconds, bench.backend))
    return quicker, bench.size * bench.problem.times.size


def annealing(bench):
    """From NEH's order at the default search's middle heat, since moves cost more than stays."""
    problem, colony, (penguins, records, _) = bench.problem, bench.colony, bench.populations
    order = starting_order(problem)
    if problem.is_makespan:
        order = colony.neh(order, 0, len(order))
    usual, window = unrelaxed_tuning(problem), None if problem.is_makespan else TRIAL_WINDOW
    annealer = round_for(problem, window).annealer(order, lambda: None)
    temperatures = np.array([[usual.temperature + usual.final_temperature]]) / 2
    colony.write(penguins, np.tile(order, (1, bench.size, 1)), np.zeros(bench.size))
    plan = annealer.plan_of(1)
    steps = plan.window * (2 * len(plan.trips) if isinstance(plan, Annealing) else 1)
    call = partial(annealer.anneal, colony, penguins, records, temperatures, np.ones(1, bool))
    return call, bench.size * steps


def beaming(bench):
    """With a node for each penguin."""
    times, colony = bench.problem.times, bench.colony

    def call():
        turn = sample_turn(colony, times, bench.size, BEAM_LEVELS)
        turn.levels["ceiling"] = times.sum()
        return colony.advance([turn], 1)[0].survivors

    return call, sum(call())


def operator(name, arguments):
    """`arguments` picks those of the operator from three populations and a leader."""

    def job(bench):
        given = arguments(*bench.populations, bench.leader)
        return partial(getattr(bench.colony, name), *given), bench.size

    return job


def selecting_from_broods(bench):
    colony, (brood, *_) = bench.colony, bench.populations
    children, *parents = (colony.population(bench.size // TRIES) for _ in range(3))
    for one in parents:
        colony.select(one, brood, 1)
    return partial(colony.select_brood, children, brood, tuple(parents), TRIES, 30), bench.size


def surviving(bench):
    colony, (children, *_), jobs = bench.colony, bench.populations, bench.problem.shape[0]
    size, places = bench.size // 64 + 1, np.arange(jobs, dtype=np.uint16)
    kept, spacing = colony.population(size), Spacing(np.array([jobs**2 // 20]), places, 8 * size)
    return partial(colony.survivors, kept, children, bench.leader, spacing), bench.size


def ranking(bench):
    return partial(bench.backend.ranking, bench.populations[0].costs), bench.size


def building(bench):
    jobs = bench.problem.shape[0]
    return partial(bench.colony.neh, np.arange(jobs), 0, jobs), jobs


def iterating(bench):
    """With a run for each group of penguins."""
    problem, runs = bench.problem, bench.size // GROUP
    colony = bench.backend.colony(problem, list(range(runs)))
    chains = Chains.at(np.arange(len(problem.times)), problem.ceiling, 4, runs)
    return partial(colony.iterated_greedy, chains, 4, np.arange(9), INSERTIONS), runs * INSERTIONS


class Kernel(NamedTuple):
    unit: str
    job: object
    mapping: str | None = None
    problem: object = Problem


_flow_time = partial(Problem, objective=OBJECTIVES["flowtime"])
# In order of importance.
KERNELS = {
    "evaluate": Kernel("cells", evaluating),
    "anneal by thread": Kernel("steps", annealing, "thread"),
    "anneal by warp": Kernel("steps", annealing, "warp"),
    "advance": Kernel("children", beaming),
    "evaluate by CuPy's arrays": Kernel("cells", by_arrays),
    "survivors": Kernel("orders", surviving),
    "select_brood": Kernel("orders", selecting_from_broods),
    **{
        name: Kernel("orders", operator(name, arguments))
        for name, arguments in {
            "cross_ends": lambda a, b, c, leader: (a, b, c, ALWAYS),
            "cross_two_point": lambda a, b, c, leader: (a, b, c, leader, ALWAYS),
            "dive": lambda a, b, c, leader: (a, b, leader, 10),
            "two_opt": lambda a, b, c, leader: (a, 10),
            "select": lambda a, b, c, leader: (a, b, 2),
            "mutate": lambda a, b, c, leader: (a, ALWAYS),
            "initialise": lambda a, b, c, leader: (a,),
            "adopt": lambda a, b, c, leader: (a, b, c),
            "elect": lambda a, b, c, leader: (leader, a),
            "migrate": lambda a, b, c, leader: (a, b),
        }.items()
    },
    "ranking": Kernel("orders", ranking),
    "neh": Kernel("insertions", building),
    "iterated_greedy": Kernel("insertions", iterating),
    "anneal_sums": Kernel("steps", annealing, problem=_flow_time),
    "anneal_no_wait": Kernel("steps", annealing, problem=partial(_flow_time, rule=NO_WAIT)),
}


def rate(backend, kernel, problem, size):
    call, units = kernel.job(Bench.of(backend, problem, size))
    return units / median_seconds(backend, call)


def rates(options):
    """One core has the smallest population and all cores the second, which keeps them busy."""
    cuda, shops, sizes = probed(0), SHOPS, POPULATIONS
    if options.small:
        shops, sizes = SMALL_SHOPS, SMALL_POPULATIONS
    for (name, kernel), (shop, times) in product(KERNELS.items(), shops.items()):
        problem = kernel.problem(times())
        too_wide = kernel.mapping == "thread" and problem.shape[1] > MOST_MACHINES_BY_THREAD
        if options.only not in name or too_wide:
            continue
        row = {"kernel": name, "shop": shop, "unit": kernel.unit}
        with cuda.mapped(kernel.mapping) if kernel.mapping else nullcontext():
            row["card"] = {size: rate(cuda, kernel, problem, size) for size in sizes}
        if kernel.job is not by_arrays:
            row["one core"] = rate(open_cpu(1), kernel, problem, sizes[0])
            row["all cores"] = rate(cuda.host, kernel, problem, sizes[1])
        yield row
