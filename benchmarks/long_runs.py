"""Longer runs of the default search.

GAPSEOA_DATA=folder/with/the/files python benchmarks/long_runs.py [GROUP ...]

If GAPSEOA_RELEASE names the interpreter of another release, that runs side by side, on a core each.
"""

import sys
from functools import partial

import numpy as np

import gpu_gapseoa as gp

from common import contest, gap, ours_and_any_release, print_hardware, print_row

MS_PER_OPERATION, SEEDS = 10, range(1, 4)
TARDINESS_50 = "I_0.2_0.2_50_10_1 I_0.4_1_50_10_1 I_0.4_0.2_50_30_1 I_0.6_1_50_30_1 "
TARDINESS_50 += "I_0.2_0.6_50_50_1 I_0.6_0.2_50_50_1"
# objective, constraint, instances
GROUPS = {
    "100x40-60": ("makespan", "none", "VFR100_40_1 VFR100_40_2 VFR100_60_1 VFR100_60_2"),
    "100x20": ("makespan", "none", "VFR100_20_1 VFR100_20_2"),
    "200x60": ("makespan", "none", "VFR200_60_1 VFR200_60_2"),
    "blocking": ("makespan", "blocking", "ta031 ta032 ta041 ta042 ta061 ta071"),
    "setups": ("makespan", "none", "SDST10_ta041 SDST50_ta031 SDST100_ta041 SDST125_ta031"),
    "tardiness": ("tardiness", "none", TARDINESS_50),
    "tardiness-long": (
        "tardiness",
        "none",
        "I_0.6_0.6_150_10_1 I_0.6_0.2_250_10_1 I_0.6_1_350_10_1",
    ),
    "flowtime": ("flowtime", "none", "ta031 ta041 ta051"),
}

if __name__ == "__main__":
    print_hardware()
    contestants = ours_and_any_release()
    print_row("gap %", *contestants, *(f"{name} by seed" for name in contestants), rule=True)
    for group in sys.argv[1:] or GROUPS:
        objective, constraint, names = GROUPS[group]
        shops = (gp.read(name, constraint=constraint) for name in names.split())
        seconds = {shop: shop.times.size * MS_PER_OPERATION / 1000 for shop in shops}
        sides = {name: partial(run, objective=objective) for name, run in contestants.items()}
        found = contest(sides, seconds, SEEDS)
        by_seed = np.mean([gap(runs, shop.best_known_for(objective)) for shop, runs in found], 0).T
        spreads = (" ".join(f"{one:.2f}" for one in side) for side in by_seed)
        print_row(group, *(f"{side.mean():.3f}" for side in by_seed), *spreads)
