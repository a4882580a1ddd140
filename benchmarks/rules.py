"""Factories, unlike machines, no-idle, buffers and waits.

Each part takes 2 to 15 minutes. Runs have one thread, and two go side by side, but for PyJobShop.
GAPSEOA_DATA=folder/with/the/files python benchmarks/rules.py [PART ...]
"""

import csv
import os
import sys
from pathlib import Path
from statistics import fmean

import numpy as np

import gpu_gapseoa as gp

from common import (
    all_solved,
    gap,
    interleaved,
    print_hardware,
    print_row,
    report_record,
    solved,
    spread,
)

DATA = Path(os.environ.get("GAPSEOA_DATA", "."))
# None of these was tuned on: Taillard's number, and the count of factories.
IN_FACTORIES = (38, 2), (39, 5), (48, 3), (49, 6), (58, 7), (59, 4), (68, 3), (69, 6), (78, 5)
IN_FACTORIES += (79, 2), (88, 4), (89, 7), (98, 6), (99, 3), (108, 5), (109, 2)


def factories():
    shops = [gp.read(f"ta{number:03}", factories=count) for number, count in IN_FACTORIES]
    print_row("ms a cell", "mean gap %", *(f"{s.name} f{s.factories}" for s in shops), rule=True)
    for milliseconds in 2, 20:
        found = all_solved([(shop, shop.times.size * milliseconds / 1000, {}) for shop in shops])
        gaps = [result.gap for result in found]
        print_row(milliseconds, *(f"{one:.2f}" for one in (fmean(gaps), *gaps)))
    shops = [gp.read(f"ta{n:03}", factories=count) for n in range(1, 31) for count in range(2, 8)]
    found = all_solved([(s, s.times.size / 50, {"target": s.best_known}) for s in shops])
    missed = [f"{r.instance.name} f{r.instance.factories}" for r in found if r.gap > 0]
    longest = max(result.seconds for result in found)
    print(f"20 jobs: missed {missed or 'none'} of {len(found)}; the slowest took {longest:.2f} s")
    for result in found:
        report_record(result)


def unlike_shops(name, count):
    return [gp.read(f"{DATA}/unlike/{name}.txt:{name}_{at:03}") for at in range(1, count + 1)]


def unlike():
    for name in "ffsp20", "drawn50":
        values = [one.value for one in all_solved([(s, 0.5, {}) for s in unlike_shops(name, 100)])]
        print(f"{name}: mean {fmean(values):.2f}; the first 20: {values[:20]}")


def cp_sat():
    import pyjobshop_model

    values = [pyjobshop_model.value_of(s, "makespan", 12, 8) for s in unlike_shops("ffsp20", 20)]
    print(f"CP-SAT on ffsp20: mean {fmean(values):.2f} of {list(map(int, values))}")


def no_idle():
    with (DATA / "no-idle" / "reference.csv").open() as file:
        known = {row["instance"]: int(row["makespan"]) for row in csv.DictReader(file)}
    found = all_solved([(gp.read(name, constraint="no-idle"), 2, {}) for name in known])
    gaps = {one.instance.name: gap(one.value, known[one.instance.name]) for one in found}
    above = {name: round(one, 2) for name, one in gaps.items() if one > 0}
    below = sum(one < 0 for one in gaps.values())
    print(f"no-idle: mean gap {fmean(gaps.values()):.2f}%, {below} below, above: {above or 'none'}")


def between():
    waits = {"min_wait": [0, 30, 0, 0, 20, 0, 0, 10, 0], "max_wait": [np.inf, 60, 45] * 3}
    rules = {"buffers of 1": {"buffers": 1}, "waits": waits, "waits up to 30": {"max_wait": 30}}
    print_row("100 x 10", "2 s above 60 s, in %", rule=True)
    for label, rule in rules.items():
        shops = [gp.read(name).changed(**rule) for name in ("ta078", "ta079")]
        short, long = (
            [one.value for one in all_solved([(s, t, {}) for s in shops])] for t in (2, 60)
        )
        print_row(label, ", ".join(f"{one:.2f}" for one in map(gap, short, long)))


def zeros():
    shop = gp.read("ta051")
    for constraint, rule in ("no-wait", {"max_wait": 0}), ("blocking", {"buffers": 0}):
        shops = {"zeros": shop.changed(**rule), "named": shop.changed(constraint=constraint)}
        runs = {name: lambda s=s: solved(s, None, generations=20) for name, s in shops.items()}
        seconds = interleaved(7, **runs)
        is_same = runs["zeros"]().order == runs["named"]().order
        print(f"{rule} against {constraint}: {spread(*seconds.values())}, same order: {is_same}")


def drawn_shops():
    random = np.random.default_rng(37)

    def times(jobs, machines):
        return random.integers(1, 100, (jobs, machines))

    def unlike(jobs, counts):
        own = times(jobs, sum(counts)).astype(float)
        cannot = random.random(own.shape) < 0.2
        cannot[:, np.cumsum([0, *counts[:-1]])] = False
        return gp.Instance(machine_times=np.where(cannot, np.inf, own), parallel=counts)

    yield "factories", gp.Instance(times(50, 5), factories=5), "makespan"
    yield "factories", gp.Instance(times(50, 10), factories=2), "makespan"
    yield "factories", gp.Instance(times(60, 5), factories=3), "flowtime"
    yield "unlike", unlike_shops("drawn50", 100)[-1], "makespan"
    yield "unlike", unlike(50, [2, 3, 2]), "makespan"
    yield "unlike", unlike(50, [3, 4, 3, 2, 3]), "makespan"
    yield "unlike", unlike(100, [3, 3, 3, 3]), "makespan"
    yield "unlike", (shop := unlike(50, [3, 3, 3])), "flowtime"
    yield "unlike", shop.changed(due=random.integers(100, 500, 50)), "tardiness"
    yield "waits", gp.Instance(times(50, 5), min_wait=10, max_wait=60), "makespan"
    yield "waits", gp.Instance(times(50, 5), min_wait=random.integers(0, 60, (50, 4))), "makespan"
    yield "waits", gp.Instance(times(50, 10), max_wait=30), "flowtime"
    yield "no-idle", gp.Instance(times(50, 5), constraint="no-idle"), "makespan"
    yield "no-idle", gp.Instance(times(50, 10), constraint="no-idle"), "makespan"


def pyjobshop():
    import pyjobshop_model

    print_row("10 s on two cores", "shop", "objective", "ours", "PyJobShop", rule=True)
    for kind, shop, objective in drawn_shops():
        ours = solved(shop, 10, threads=2, objective=objective).value
        theirs = pyjobshop_model.value_of(shop, objective, 10, 2)
        print_row(kind, shop.description, objective, ours, f"{theirs:.0f}")


PARTS = factories, unlike, cp_sat, no_idle, between, zeros, pyjobshop

if __name__ == "__main__":
    print_hardware()
    for part in PARTS:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
