"""The default search by class of instance, against other solvers and against its own parts.

One thread each, two runs side by side. No instance here is in the panel.

GAPSEOA_DATA=folder/with/vrf python benchmarks/classes.py peers
GAPSEOA_DATA=folder/with/vrf python benchmarks/classes.py ablation
"""

import sys
from functools import partial
from statistics import fmean
from unittest import mock

from loky import get_reusable_executor

import gpu_gapseoa as gp
from gpu_gapseoa.search import guides, scout

import peers
from common import gap, print_hardware, print_row, report_record, run_baseline
from shops import STRUCTURES, structured

MS_PER_OPERATION, LONGEST_SECONDS = 2, 10
CLASSES = {
    "20 x 20": ["ta022", "ta023"],
    "50 x 10": ["ta046", "VFR50_10_2"],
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
    return mock.patch.multiple(scout, REWARD=1.0, PENALTY=1.0)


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
    longest = LONGEST_SECONDS if contest == "peers" else LONGEST_SECONDS / 2
    runs = {
        (shop, name): pool.submit(
            solver, shop, min(longest, shop.times.size * MS_PER_OPERATION / 1000), 1
        )
        for shops in classes.values()
        for shop in shops
        for name, solver in contestants.items()
    }
    print_hardware()
    print_row("class", *contestants, rule=True)
    columns = {name: [] for name in contestants}
    for size, shops in classes.items():
        found = {name: [runs[shop, name].result() for shop in shops] for name in contestants}
        # A structured shop has no best-known value, so the best of these runs stands in.
        references = [
            shop.best_known or min(filter(None, (values[at] for values in found.values())))
            for at, shop in enumerate(shops)
        ]
        for name, values in found.items():
            columns[name].append(None if None in values else fmean(map(gap, values, references)))
        print_row(size, *(shown(column[-1:]) for column in columns.values()))
    print_row("mean", *map(shown, columns.values()))


def shown(gaps):
    return "none" if None in gaps else f"{fmean(gaps):.2f}"


if __name__ == "__main__":
    main(sys.argv[1])
