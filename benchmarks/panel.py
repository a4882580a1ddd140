"""The default search against an earlier release: one thread, 2 ms per job x machine, 3 seeds.

export GAPSEOA_DATA=folder/with/vrf GAPSEOA_RELEASE=path/to/its/python
python benchmarks/panel.py [INSTANCE ...]
"""

import sys

import numpy as np

import gpu_gapseoa as gp

from common import contest, gap, print_hardware, print_row, run_ours, run_release
from shops import PANEL

if __name__ == "__main__":
    shops = map(gp.read, sys.argv[1:] or PANEL)
    seconds, means = {shop: shop.times.size * 0.002 for shop in shops}, []
    print_hardware()
    print_row("instance", "seconds", "best known", "ours", "gap %", "release", "gap %", rule=True)
    for shop, found in contest({"ours": run_ours, "release": run_release}, seconds, range(1, 4)):
        means.append(gap(found.mean(axis=0), shop.best_known))
        sides = zip(found.T, means[-1], strict=True)
        cells = [
            cell
            for runs, mean in sides
            for cell in (" ".join(f"{r:.0f}" for r in runs), f"{mean:.2f}")
        ]
        print_row(shop.name, f"{seconds[shop]:g}", shop.best_known, *cells)
    ours, theirs = np.mean(means, axis=0)
    print_row("mean", "", "", "", f"{ours:.3f}", "", f"{theirs:.3f}")
