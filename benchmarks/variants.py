"""Other objectives and constraints, against the best-known values: 10 ms per job x machine.

One thread and one seed a run, two runs side by side. All five take 17 minutes.
GAPSEOA_DATA=folder/with/the/files python benchmarks/variants.py [PROBLEM ...]
"""

import sys
from statistics import fmean

from loky import get_reusable_executor

import gpu_gapseoa as gp
from gpu_gapseoa.problem import catalog

from common import print_hardware, print_row

MS_PER_OPERATION, LEAST_TARDINESS = 10, 10_000
FIRST_OF_EACH_CLASS = [f"ta{number:03}" for number in range(1, 121, 10)]
WITH_FILES = [best for best in catalog.variants() if "+" in best.digest]
PROBLEMS = {
    "flowtime": ("flowtime", "none", FIRST_OF_EACH_CLASS),
    "tardiness": (
        "tardiness",
        "none",
        [b.name for b in WITH_FILES if b.name[0] == "I" and b.best_known >= LEAST_TARDINESS],
    ),
    "no-wait": ("makespan", "no-wait", FIRST_OF_EACH_CLASS),
    "blocking": ("makespan", "blocking", FIRST_OF_EACH_CLASS),
    "setups": ("makespan", "none", [best.name for best in WITH_FILES if best.name[0] == "S"]),
}


def run(shop, objective):
    limit = shop.times.size * MS_PER_OPERATION / 1000
    return gp.solve(shop, objective=objective, time_limit=limit, seed=1, backend="cpu", threads=1)


def results(names, objective, constraint):
    """The largest start first, so that both cores end together."""
    pool = get_reusable_executor(2, timeout=600)
    shops = [gp.read(name, constraint=constraint) for name in names]
    by_size = sorted(shops, key=lambda shop: -shop.times.size)
    runs = {shop.name: pool.submit(run, shop, objective) for shop in by_size}
    return [runs[shop.name].result() for shop in shops]


if __name__ == "__main__":
    print_hardware()
    for problem in sys.argv[1:] or PROBLEMS:
        objective, constraint, names = PROBLEMS[problem]
        found = results(names, objective, constraint)
        print_row(problem, "best known", "ours", "gap %", rule=True)
        for result in found:
            print_row(result.instance.name, result.best_known, result.value, f"{result.gap:.2f}")
        print_row("mean", "", "", f"{fmean(result.gap for result in found):.3f}")
        for result in (result for result in found if result.gap < 0):
            order = " ".join(str(job + 1) for job in result.order)
            print(
                f"Beats the best known: {result.instance.name},{result.value},{order}", flush=True
            )
