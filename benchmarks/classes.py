"""The default search by class of instance, against other solvers and against its own parts.

One thread each. No instance here is in the panel.

GAPSEOA_DATA=folder/with/vrf python benchmarks/classes.py release|peers|ablation|greedy

The first runs beside the release whose interpreter GAPSEOA_RELEASE names, or else alone.
"""

import sys
from functools import partial

import numpy as np
from scipy.stats import sem

import gpu_gapseoa as gp

import ablation
import peers
from common import contest, gap, ours_and_any_release, print_hardware, print_row, run_ig, run_ours
from shops import STRUCTURES, structured

MS_PER_OPERATION = 2
CLASSES = {
    "20 x 20": ["ta022", "ta023"],
    "50 x 10": ["ta046", "VFR50_10_2"],
    "50 x 20": ["VFR50_20_1", "VFR50_20_2"],
    "60 x 15": ["VFR60_15_1", "VFR60_15_2"],
    "100 x 20": ["ta087", "ta090"],
    "100 x 40": ["VFR100_40_1", "VFR100_40_2"],
    "200 x 20": ["ta109", "ta110"],
    "500 x 20": ["ta114", "ta115"],
    "500 x 40": ["VFR500_40_1", "VFR500_40_2"],
}


# contestants, seeds, longest run in seconds
CONTESTS = {
    "release": (ours_and_any_release(), 3, 10),
    "peers": ({"ours": run_ours, "pymoo GA": peers.pymoo_ga, "CP-SAT": peers.cp_sat}, 1, 10),
    "greedy": ({"ours": partial(run_ours, algorithm="iterated-greedy"), "ig.c": run_ig}, 3, 2),
    "ablation": ({name: partial(ablation.run, name) for name in ablation.CHANGES}, 2, 2),
}
# The others are solved to their optimum by nearly any part, or take too long to tell.
ABLATED = "50 x 20", "60 x 15", "100 x 20", "100 x 40", "job-correlated, 100 x 15"


def main(name):
    contestants, seeds, longest = CONTESTS[name]
    classes = {size: list(map(gp.read, names)) for size, names in CLASSES.items()}
    for kind, jobs, machines in [
        *((kind, 100, 15) for kind in STRUCTURES),
        (STRUCTURES[0], 90, 12),
    ]:
        shops = [structured(kind, jobs, machines, seed) for seed in (101, 102)]
        classes[f"{kind}, {jobs} x {machines}"] = shops
    if name == "ablation":
        classes = {size: classes[size] for size in ABLATED}
    seconds = {
        shop: min(longest, shop.times.size * MS_PER_OPERATION / 1000)
        for shops in classes.values()
        for shop in shops
    }
    found, all_runs = contest(contestants, seconds, range(1, seeds + 1)), []
    print_hardware()
    print_row("class", *contestants, rule=True)
    for size, shops in classes.items():
        # A structured shop has no best-known value, so the best of these runs stands in.
        results = (next(found) for _ in shops)
        rows = np.vstack([gap(runs, shop.best_known or np.nanmin(runs)) for shop, runs in results])
        print_row(size, *(f"{mean:.2f}" for mean in rows.mean(axis=0)))
        all_runs.extend(rows)
    print_row("mean", *(f"{mean:.2f}" for mean in np.mean(all_runs, axis=0)))
    losses = np.transpose(all_runs)[1:] - np.transpose(all_runs)[0]
    print_row("loss", "", *(f"{loss.mean():.3f} ± {sem(loss):.3f}" for loss in losses))


if __name__ == "__main__":
    main(sys.argv[1])
