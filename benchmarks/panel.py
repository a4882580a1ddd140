"""The default search against ig.c: one thread, 2 ms per job x machine, 3 seeds.

GAPSEOA_DATA=folder/with/vrf python benchmarks/panel.py [INSTANCE ...]

If GAPSEOA_RELEASE names the interpreter of another release, that runs too.
"""

import sys

import numpy as np

import gpu_gapseoa as gp

from common import contest, gap, ours_and_any_release, print_hardware, print_row, run_ig
from shops import PANEL

if __name__ == "__main__":
    shops, sides = map(gp.read, sys.argv[1:] or PANEL), ours_and_any_release() | {"ig.c": run_ig}
    seconds, means = {shop: shop.times.size * 0.002 for shop in shops}, []
    print_hardware()
    print_row("instance", "seconds", "best known", *sides, "by seed", rule=True)
    for shop, found in contest(sides, seconds, range(1, 4)):
        means.append(gap(found.mean(axis=0), shop.best_known))
        by_seed = "; ".join(" ".join(f"{run:.0f}" for run in runs) for runs in found.T)
        gaps = (f"{mean:.2f}" for mean in means[-1])
        print_row(shop.name, f"{seconds[shop]:g}", shop.best_known, *gaps, by_seed)
    print_row("mean", "", "", *(f"{mean:.3f}" for mean in np.mean(means, axis=0)), "")
