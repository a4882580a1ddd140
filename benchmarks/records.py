"""Looks for orders that beat the catalog, and adds them to instances/records.csv.

GAPSEOA_DATA=folder/with/vrf python benchmarks/records.py GENERATIONS POPULATION SEED INSTANCE ...
"""

import csv
import sys
import tempfile
import time
from pathlib import Path

from filelock import FileLock

import gpu_gapseoa as gp
from gpu_gapseoa.search.cycles import STAGES

RECORDS = Path(__file__).parent.parent / "instances" / "records.csv"
LOCK = Path(tempfile.gettempdir()) / "gapseoa-records.lock"  # Each core runs its own copy.


def keep(result):
    with RECORDS.open() as file:
        rows = {row["name"]: row for row in csv.DictReader(file)}
    name = result.instance.name
    if result.makespan < int(rows[name]["makespan"] if name in rows else result.best_known):
        order = " ".join(str(job + 1) for job in result.order)
        rows[name] = {"name": name, "makespan": result.makespan, "order": order}
        with RECORDS.open("w") as file:
            table = csv.DictWriter(file, list(rows[name]), lineterminator="\n")
            table.writeheader()
            table.writerows(rows[name] for name in sorted(rows))


if __name__ == "__main__":
    generations, population, seed = map(int, sys.argv[1:4])
    # A budget in generations loses nothing when the core is shared.
    run = {"generations": generations, "params": {"pace": [generations // STAGES]}, "seed": seed}
    for shop in map(gp.read, sys.argv[4:]):
        started = time.process_time()
        result = gp.solve(shop, threads=1, population=population, **run)
        seconds = time.process_time() - started
        print(f"{shop.name}: {result.makespan}, gap {result.gap:.3f}%, {seconds:.0f} s", flush=True)
        with FileLock(LOCK):
            keep(result)
