"""Identical parallel machines.

python benchmarks/lines.py stages | pyjobshop, with GAPSEOA_DATA set.
"""

import csv
import os
import sys
from pathlib import Path

import numpy as np

import gpu_gapseoa as gp

from common import contest, gap, print_hardware, print_row, run_ours

FOLDER = Path(os.environ["GAPSEOA_DATA"]) / "stages"
KNOWN = {row["instance"]: row for row in csv.DictReader((FOLDER / "best-known.csv").open())}


def shops(*prefixes: str) -> list[gp.Instance]:
    return [gp.read(next(FOLDER.rglob(f"{name}.*"))) for name in KNOWN if name.startswith(prefixes)]


def stages() -> None:
    """At 5 ms per job x stage, against CP Optimizer's hour or else the best known."""
    print_row("shop", "reference", "mean gap, %", "worst of 3, %", rule=True)
    for family in "naderi", "j", "instancia":
        seconds, gaps = {shop: 0.005 * shop.times.size for shop in shops(family)}, []
        for shop, values in contest({"ours": run_ours}, seconds, range(11, 14)):
            reference = int(KNOWN[shop.name]["cp_3600s"] or KNOWN[shop.name]["best_known"])
            gaps.append(own := gap(values, reference))
            print_row(shop.name, reference, f"{own.mean():.2f}", f"{own.max():.2f}")
        print_row(f"all {family}", "", f"{np.mean(gaps):.2f}", f"{np.max(gaps):.2f}")


def run_pyjobshop(shop: gp.Instance, seconds: float, seed: int) -> float:
    """With fewer than 8 workers CP-SAT leaves out its best searches. They take time from us too."""
    import pyjobshop_model

    return pyjobshop_model.value_of(shop, "makespan", seconds, 8)


def pyjobshop() -> None:
    print_row("shop", "ours", "PyJobShop", rule=True)
    seconds = {shop: 10 for shop in shops("naderi", "instancia") if shop.jobs >= 50}
    for shop, values in contest({"ours": run_ours, "theirs": run_pyjobshop}, seconds, range(1)):
        print_row(shop.name, *(f"{value:.0f}" for value in values[0]))


if __name__ == "__main__":
    print_hardware()
    {"stages": stages, "pyjobshop": pyjobshop}[sys.argv[1]]()
