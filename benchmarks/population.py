"""What a large population buys: the genetic algorithm alone, beside 32 penguins with the same work.

Budgets are in generations, so the gaps are the same on any machine. The 32 penguins are those of
the release that GAPSEOA_RELEASE names, if it is set. Each run is kept in FILE, so the same command
goes on after a stop, and the table and docs/population.png show all that the file holds.
All of it takes about half an hour on two cores, and nearly all of that goes to the largest size.

GAPSEOA_DATA=folder/with/vrf python benchmarks/population.py FILE [SIZE,...] [CLASS ...]
"""

import json
import os
import sys
from concurrent.futures import as_completed
from itertools import product
from pathlib import Path

import numpy as np
from loky import get_reusable_executor
from matplotlib.figure import Figure
from scipy.stats import sem

import gpu_gapseoa as gp
from gpu_gapseoa.problem.objectives import OBJECTIVES
from gpu_gapseoa.search.cycles import STAGES
from gpu_gapseoa.search.tuning.budget import tuning_for
from gpu_gapseoa.search.tuning.kinds import usual_tuning

from common import gap, print_row, run_ours, run_release

PICTURE = Path(__file__).parent.parent / "docs" / "population.png"
ROUNDS = 100  # of each penguin of a large population
# objective, constraint, instances
CLASSES = {
    "50 x 20": ("makespan", "none", "ta052 ta055 ta056 ta058"),
    "100 x 20": ("makespan", "none", "ta082 ta084 ta088 ta090"),
    "100 x 40": ("makespan", "none", "VFR100_40_1 VFR100_40_2"),
    "100 x 60": ("makespan", "none", "VFR100_60_1 VFR100_60_2"),
    "200 x 20": ("makespan", "none", "ta101 ta103"),
    "flow time": ("flowtime", "none", "ta042 ta043"),
    "blocking": ("makespan", "blocking", "ta042 ta052"),
}
# The runs of each class for each size, which go through its instances in turn.
RUNS = {256: 8, 2048: 4, 16_384: 2}
# These runs are short, and differ most.
TWICE_AS_MANY = {("50 x 20", 2048), ("50 x 20", 16_384)}
FIRST_SEED, SMALL = 11, 32


def runs_of(name, size):
    return RUNS[size] * (1 + ((name, size) in TWICE_AS_MANY))


def gap_of(name, size, run, is_large):
    """After one main cycle with as many rounds in all as `size` penguins have in ROUNDS."""
    objective, constraint, instances = CLASSES[name]
    seed, instance = divmod(run, len(instances.split()))
    shop = gp.read(instances.split()[instance], constraint=constraint)
    problem = shop.ticks_for(OBJECTIVES[objective]).problem
    if is_large:
        tuning = tuning_for(problem, {"population": size})
        params, generations = {"population": size}, (ROUNDS - tuning.first_dives) // tuning.dives
    else:  # With the rounds that a timed run gives each child.
        params = {"population": SMALL, "dives": usual_tuning(problem).dives}
        generations = ROUNDS * size // SMALL // params["dives"]
    # The first marks are all 0, so the main cycle starts at once.
    pace = [0] * 4 + [stage * generations // (STAGES - 4) for stage in range(1, STAGES - 3)]
    params |= {"beam_effort": 0, "proving": 0, "pace": pace}
    solve = run_release if "GAPSEOA_RELEASE" in os.environ and not is_large else run_ours
    options = {"objective": objective, "generations": generations, "params": params}
    return gap(solve(shop, None, FIRST_SEED + seed, **options), shop.best_known_for(objective))


def measure(file, sizes, names):
    found, pool = json.loads(file.read_text()) if file.exists() else {}, get_reusable_executor(2)
    cases = [
        (name, size, run, is_large)
        for size, name in product(sizes, names)
        for run, is_large in product(range(runs_of(name, size)), (True, False))
    ]
    runs = {pool.submit(gap_of, *case): str(case) for case in cases if str(case) not in found}
    for run in as_completed(runs):
        found[runs[run]] = run.result()
        file.write_text(json.dumps(found, indent=0))
    return found


def cells_of(found, name):
    """For each size that is complete, its gaps as runs x (large, small)."""
    for size in RUNS:
        runs = runs_of(name, size)
        keys = [str((name, size, *case)) for case in product(range(runs), (True, False))]
        if found.keys() >= set(keys):
            yield size, np.reshape([found[key] for key in keys], (runs, 2))


def report(found):
    print_row("gap %", *(f"{size:,} penguins | 32 | difference" for size in RUNS))
    print("| --- |" + " --: |" * 3 * len(RUNS))
    figure = Figure((9, 5), layout="constrained")
    panels = figure.subplots(2, 4).ravel()
    for name, axes in zip(CLASSES, panels, strict=False):
        cells, row = dict(cells_of(found, name)), dict.fromkeys(RUNS, " | | ")
        for size, gaps in cells.items():
            (large, small), differences = gaps.mean(axis=0), gaps @ [1, -1]
            row[size] = f"{large:.2f} | {small:.2f} | {large - small:+.2f} ± {sem(differences):.2f}"
        print_row(name, *row.values())
        means = np.reshape([gaps.mean(axis=0) for gaps in cells.values()], (-1, 2))
        axes.plot(list(cells), means[:, 0], "o-", label=f"so many penguins,\n{ROUNDS} rounds each")
        axes.plot(
            list(cells), means[:, 1], "s--", label=f"{SMALL} penguins with\nthe same work in all"
        )
        axes.set(title=name, xscale="log", xmargin=0.2)
        axes.set_xticks(list(cells), [f"{size:,}" for size in cells])
        axes.minorticks_off()
        axes.set_ylim(0, 1.1 * means.max(initial=0.1))
    panels[-1].axis("off")
    panels[-1].legend(*panels[0].get_legend_handles_labels(), loc="center", labelspacing=1)
    figure.supxlabel("population")
    figure.supylabel("% above the best known")
    figure.savefig(PICTURE, dpi=90)


if __name__ == "__main__":
    sizes = [int(size) for size in sys.argv[2].split(",")] if sys.argv[2:] else RUNS
    report(measure(Path(sys.argv[1]), sizes, sys.argv[3:] or CLASSES))
