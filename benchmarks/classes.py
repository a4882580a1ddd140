"""The default search by class of instance, against other solvers and against its own parts.

One thread each, two runs side by side. No instance here is in the panel.

GAPSEOA_DATA=folder/with/vrf python benchmarks/classes.py peers
GAPSEOA_DATA=folder/with/vrf python benchmarks/classes.py ablation
"""

import sys
from functools import partial
from unittest import mock

import numpy as np
from loky import get_reusable_executor
from scipy.stats import sem

import gpu_gapseoa as gp
from gpu_gapseoa.search.beams import guides, passes

import peers
from common import gap, print_hardware, print_row, report_record, run_baseline
from shops import STRUCTURES, structured

MS_PER_OPERATION = 2
# Parts differ by less than solvers do, so they need more seeds, and shorter runs pay for those.
SEEDS, LONGEST_SECONDS = {"peers": 1, "ablation": 4}, {"peers": 10, "ablation": 5}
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


def ours(shop, seconds, seed, patch=None, **options):
    with patch() if patch else mock.patch.dict({}):
        result = gp.solve(shop, time_limit=seconds, seed=seed, backend="cpu", threads=1, **options)
    report_record(result)
    return result.makespan


def baseline(shop, seconds, seed):
    return run_baseline(shop, seconds, seed)[0]


def published_guides():
    """Only the idle and gap guides, as near as the styles come to them."""
    idle = guides.Style(1, 1, 0, 0, 0, 0, 1, 1, 0, 0)
    styles = [idle._replace(certainty=30_000), idle, idle, idle, idle]
    return mock.patch.dict(guides.STYLES, dict(zip(guides.STYLES, styles, strict=True)))


def fixed_shares():
    return mock.patch.multiple(passes, REWARD=1.0, PENALTY=1.0)


CONTESTS = {
    "peers": {
        "ga-pseoa-plus": ours,
        "ig.c": baseline,
        "pymoo GA": peers.pymoo_ga,
        "CP-SAT": peers.cp_sat,
    },
    "ablation": {
        "default": ours,
        "no beam": partial(ours, params={"beam_effort": 0}),
        "no dives": partial(ours, algorithm="beam"),
        "no partial search": partial(ours, params={"partial_oxygen": 0}),
        "no worse moves": partial(ours, params={"temperature": 0}),
        "no migration": partial(ours, params={"migration": 0}),
        "plain guides": partial(ours, patch=published_guides),
        "fixed shares": partial(ours, patch=fixed_shares),
    },
}


def main(contest):
    contestants, pool = CONTESTS[contest], get_reusable_executor(2)
    classes = {size: list(map(gp.read, names)) for size, names in CLASSES.items()}
    for kind in STRUCTURES:
        classes[f"{kind}, 100 x 15"] = [structured(kind, 100, 15, seed) for seed in (101, 102)]
    seeds = range(1, SEEDS[contest] + 1)
    runs = {
        (shop, seed, name): pool.submit(solver, shop, seconds_for(shop, contest), seed)
        for shops in classes.values()
        for shop in shops
        for seed in seeds
        for name, solver in contestants.items()
    }

    def gaps(shop):
        """Seeds x contestants, with NaN where one found nothing."""
        found = [[runs[shop, seed, name].result() for name in contestants] for seed in seeds]
        makespans = np.array(found, float)
        # A structured shop has no best-known value, so the best of these runs stands in.
        return gap(makespans, shop.best_known or np.nanmin(makespans))

    by_class = {size: np.vstack([gaps(shop) for shop in shops]) for size, shops in classes.items()}
    all_runs = np.vstack(list(by_class.values()))
    print_hardware()
    print_row("class", *contestants, rule=True)
    for size, rows in {**by_class, "mean": all_runs}.items():
        print_row(size, *("none" if np.isnan(mean) else f"{mean:.2f}" for mean in rows.mean(0)))
    if contest == "ablation":
        losses = (all_runs[:, 1:] - all_runs[:, :1]).T
        print_row("loss", "", *(f"{loss.mean():.3f} ± {sem(loss):.3f}" for loss in losses))


def seconds_for(shop, contest):
    return min(LONGEST_SECONDS[contest], shop.times.size * MS_PER_OPERATION / 1000)


if __name__ == "__main__":
    main(sys.argv[1])
