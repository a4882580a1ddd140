"""Estimates from the SASS what GPUs would do, beside what one core of this CPU does.

No GPU is involved. It needs the cuda13 extra and: pip install nvidia-cuda-nvdisasm
python benchmarks/sass.py
"""

import statistics
from contextlib import nullcontext
from typing import NamedTuple

import numpy as np

import gpu_gapseoa as gp
from gpu_gapseoa.backends.cuda.annealer import AnnealLauncher, AnnealLayout
from gpu_gapseoa.backends.cuda.backend import WARPS_PER_MULTIPROCESSOR
from gpu_gapseoa.backends.cuda.gpu import Gpu
from gpu_gapseoa.backends.cuda.offline import compile_file
from gpu_gapseoa.backends.cuda.sources import ShopTable
from gpu_gapseoa.problem.problem import Problem
from gpu_gapseoa.search.annealing.rounds import round_for
from gpu_gapseoa.search.plus import GaPseoaPlus

from common import print_row
from disassembly import count, cycles, disassemble
from shops import uniform


class Card(NamedTuple):
    """From NVIDIA's data sheets, at boost clock. A multiprocessor has four schedulers."""

    arch: str
    multiprocessors: int
    gigahertz: float
    gigabytes_per_second: int
    shared_bytes: int


CARDS = {
    "T4": Card("sm_75", 40, 1.59, 320, 64 * 1024),
    "RTX 4090": Card("sm_89", 128, 2.52, 1008, 99 * 1024),
    "H100 SXM": Card("sm_90", 132, 1.98, 3350, 227 * 1024),
}
SHAPES = (50, 20), (100, 40)
L1_LATENCY, MEMORY_LATENCY = 35, 500
# The share of steps that move, as counted in a cooling, and the distance that is charged for one.
MOVING, MOVED_BY = 0.06, 8
# A generation's launches and its one wait, with the Python around them.
GENERATION_SECONDS = 300e-6
# By thread, a large population; by warp, that of a timed run.
LARGE_POPULATION, REGISTERS = 100_000, 65_536


class Launches(Gpu):
    """Notes the blocks and threads of each launch that the real code makes."""

    active = staticmethod(nullcontext)
    empty = upload = _hold_back = lambda *_: None

    def __init__(self, card):
        self.card, self._queued, self.shapes = card, 0, []

    def free_bytes(self):
        return 2**33

    def kernel(self, *_):
        return lambda grid, block, *args, **options: self.shapes.append(
            (*grid, *block, options["shared_mem"])
        )


def resident_warps(problem, plan, penguins, mapping, card):
    """On a multiprocessor: what the first launch gives it, or what it has room for."""
    gpu, table = Launches(card), ShopTable.of(problem)
    AnnealLauncher(gpu, table, plan, penguins, mapping).anneal((), np.zeros(0), lambda: None)
    (usage,), _ = compile_file(
        "anneal", AnnealLayout.of(table, plan.window, mapping, card.shared_bytes).defines, card.arch
    )
    blocks, threads, shared_bytes = gpu.shapes[0]
    held = REGISTERS // (-(-usage.registers // 8) * 8 * threads)
    held = min(held, (card.shared_bytes + 1024) // (shared_bytes + 1024))
    return min(-(-blocks // card.multiprocessors), held) * threads // 32


def cost(code, latency, repeats=1):
    """(cycles for a warp alone, cycles of a scheduler, cycles of the load unit that four share)

    Each instruction is charged as a half-rate one, and each load for a conflict of banks.
    """
    loads = count(code, "LD[SG]|ST[SG]") * 2 + count(code, "SHFL")
    return np.array([cycles(code, latency, repeats), 2 * len(code), loads])


def compiled(shape, mapping, card):
    jobs = shape[0]
    table = ShopTable.of(Problem(np.full(shape, 99)))
    _, cubin = compile_file(
        "anneal", AnnealLayout.of(table, jobs, mapping, card.shared_bytes).defines, card.arch
    )
    code, loops = disassemble(cubin, "anneal")
    return code, [loop for loop in loops if loop.last - loop.first > 8]


def body(code, loop, without=()):
    skipped = {at for other in without for at in range(other.first, other.last + 1)}
    return [code[at] for at in range(loop.first, loop.last + 1) if at not in skipped]


def around(loops, inner):
    """The smallest loop that holds all of `inner`."""
    holding = (loop for loop in loops if all(map(loop.holds, inner)))
    return min(holding, key=lambda loop: loop.last - loop.first)


def warp_steps(shape, card):
    """A function from (reach, block, positions left) to the cost of one step by a warp."""
    (code, loops), machines = compiled(shape, "warp", card), shape[1]
    waves = [one for one in loops if count(body(code, one), "SHFL") == 4]
    # Four rounds of a scan load 12 values, and 4 more for each job of the block.
    scans = {
        block: [one for one in waves if count(body(code, one), "LDS") == 12 + 4 * block]
        for block in (1, 2, 3)
    }
    all_scans = sorted(one for found in scans.values() for one in found)
    chunk = around(loops, all_scans)
    step = around(loops, [chunk])
    mends = [one for one in waves if step.holds(one) and not chunk.holds(one)]
    moving = [one for one in loops if step.holds(one) and one.last > mends[0].first]
    # Of the six scans only one runs, with what leads up to it.
    others = chunk._replace(first=all_scans[0].first, last=all_scans[-1].last)
    for_a_chunk = cost(body(code, chunk, [others]), L1_LATENCY)
    for_a_step = cost(body(code, step, [chunk, *moving]), L1_LATENCY)
    mending = cost(body(code, mends[0]), L1_LATENCY, 8)
    for_a_move = 2 * cost(body(code, around(loops, mends), mends), L1_LATENCY)
    for_a_move += mending * (-(-(machines + MOVED_BY) // 4) + -(-machines // 4))

    def one_step(reach, block, left):
        groups = max(1, min(32 // (reach + 1), 6, left))
        scan = np.max([cost(body(code, one), L1_LATENCY, 8) for one in scans[block]], axis=0)
        places = [min(31, reach - done) for done in range(0, max(reach, 1), 31)]
        turns = [-(-(machines + groups + max(now - 1, 0) - 1) // 4) for now in places]
        taken = (1 - (1 - MOVING) ** groups) / MOVING
        scanning = for_a_step + len(turns) * for_a_chunk + sum(turns) * scan
        return scanning / taken + MOVING * for_a_move

    return one_step


def thread_steps(shape, card):
    """The same for 32 threads, of which one moves in nearly every step."""
    (code, loops), machines = compiled(shape, "thread", card), shape[1]

    def with_products(products):
        return [one for one in loops if count(body(code, one), "IDP") == products * machines]

    scans = {block: with_products(2 + block) for block in (1, 2, 3)}
    step = around(loops, [one for found in scans.values() for one in found])
    inner = [one for one in loops if step.holds(one)]
    mend = next(one for one in with_products(1) if step.holds(one))
    # The code for the two directions is there twice.
    fixed = cost(body(code, step, inner), MEMORY_LATENCY) / 2
    fixed += MOVED_BY * cost(body(code, mend), MEMORY_LATENCY, 8)
    places = {block: cost(body(code, one[0]), MEMORY_LATENCY, 8) for block, one in scans.items()}
    return lambda reach, block, left: fixed + reach * places[block]


def default_plan(problem):
    rounds = GaPseoaPlus.settings({}, problem)["dives"]
    return round_for(problem).annealer(None, None).plan_of(rounds)


def estimate(shape, mapping, card):
    """The cycles of the mean step and of one over 31 places; penguins; steps a second."""
    problem = Problem(np.full(shape, 99))
    plan = default_plan(problem)
    one_step = (warp_steps if mapping == "warp" else thread_steps)(shape, card)
    lefts = range(1, plan.window + 1)
    by_trip = [
        np.mean([one_step(max(min(reach, left - block), 0), block, left) for left in lefts], axis=0)
        for reach, block in plan.trips.tolist()
    ]
    alone, issuing, loading = np.mean(by_trip, axis=0)
    by_warp = mapping == "warp"
    population = WARPS_PER_MULTIPROCESSOR * card.multiprocessors if by_warp else LARGE_POPULATION
    warps = resident_warps(problem, plan, population, mapping, card)
    penguins = warps * card.multiprocessors * (1 if by_warp else 32)
    seconds = max(alone, warps / 4 * issuing, warps * loading) / card.gigahertz / 1e9
    steps = 2 * len(plan.trips) * plan.window
    if mapping == "thread":  # Every tail comes from device memory, with no help from a cache.
        traffic = 2 * shape[1] * (plan.places() / steps + 2 + MOVED_BY) * penguins
        seconds = max(seconds, traffic / card.gigabytes_per_second / 1e9)
    seconds += GENERATION_SECONDS / (steps * plan.rounds)
    return alone, one_step(min(31, shape[0] - 1), 1, 1)[0], penguins, penguins / seconds


def measured_on_a_core(shape):
    """Steps a second of 32 penguins, over whole runs."""
    run = {
        "generations": 32,
        "params": {"beam_effort": 0, "proving": 0},
        "backend": "cpu",
        "threads": 1,
    }
    results = [gp.solve(uniform(*shape, 1), seed=seed, **run) for seed in range(5)]
    plan = default_plan(Problem(np.full(shape, 99)))
    steps = 32 * run["generations"] * plan.rounds * 2 * len(plan.trips) * plan.window
    return steps / statistics.median(result.seconds for result in results)


def main():
    headings = "cycles, mean step", "cycles, 31 places", "penguins at once", "10^6 steps a second"
    print_row("shop", "on", "mapping", *headings, "times the core", rule=True)
    for shape in SHAPES:
        shop, core = "{} x {}".format(*shape), measured_on_a_core(shape)
        print_row(shop, "one CPU core, measured", "", "", "", 32, f"{core / 1e6:,.0f}", 1)
        for mapping in ("warp", "thread") if shape[1] <= 32 else ("warp",):
            for name, card in CARDS.items():
                *steps, penguins, rate = estimate(shape, mapping, card)
                numbers = *(f"{round(n, -1):,.0f}" for n in steps), f"{penguins:,}"
                speed = f"{rate / 1e6:,.0f}", f"{rate / core:.0f}"
                print_row(shop, f"{name}, estimated", mapping, *numbers, *speed)


if __name__ == "__main__":
    main()
