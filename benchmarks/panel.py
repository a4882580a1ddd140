"""The default search against ig.c on ten instances: one thread, 2 ms per job x machine, 3 seeds.

GAPSEOA_DATA=folder/with/vrf python benchmarks/panel.py
"""

from concurrent.futures import ThreadPoolExecutor
from statistics import fmean

import gpu_gapseoa as gp

from common import gap, print_hardware, print_row, report_record, run_baseline
from shops import PANEL

SEEDS = 1, 2, 3

if __name__ == "__main__":
    print_hardware()
    print_row("instance", "seconds", "best known", "ours", "gap %", "ig.c", "gap %", rule=True)
    gaps, overruns = [], []
    for shop in map(gp.read, PANEL):
        seconds, ours, theirs = shop.times.size * 0.002, [], []
        for seed in SEEDS:
            # Side by side, a core each, so that both meet the same noise.
            with ThreadPoolExecutor(1) as other_core:
                baseline = other_core.submit(run_baseline, shop, seconds, seed)
                result = gp.solve(shop, time_limit=seconds, seed=seed, backend="cpu", threads=1)
            ours.append(result.makespan)
            theirs.append(baseline.result()[0])
            overruns.append(result.seconds - seconds)
            report_record(result)
        gaps.append([gap(fmean(found), shop.best_known) for found in (ours, theirs)])
        means = (
            f"{fmean(ours):.1f}",
            f"{gaps[-1][0]:.2f}",
            f"{fmean(theirs):.1f}",
            f"{gaps[-1][1]:.2f}",
        )
        print_row(shop.name, f"{seconds:g}", shop.best_known, *means)
    our_mean, their_mean = map(fmean, zip(*gaps, strict=True))
    print_row("mean", "", "", "", f"{our_mean:.2f}", "", f"{their_mean:.2f}")
    print(f"\nRatio {our_mean / their_mean:.2f}; largest overrun of a limit {max(overruns):.3f} s")
