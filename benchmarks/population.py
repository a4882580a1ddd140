"""Quality against population, at equal steps for each penguin: what a GPU would buy.

The genetic algorithm alone makes one cycle. The budget is in generations, so the
table is the same on any machine. It takes about 5 minutes on two cores.

GAPSEOA_DATA=folder/with/vrf python benchmarks/population.py
"""

import numpy as np

import gpu_gapseoa as gp
from gpu_gapseoa.search.cycles import STAGES

from common import print_row

# instances, and the rounds of each penguin
CLASSES = {
    "50 x 20": (["VFR50_20_1", "VFR50_20_2", "ta051", "ta052"], 128),
    "100 x 40": (["VFR100_40_1", "VFR100_40_2"], 96),
}
ROUNDS = 4  # of one generation
# Seeds for each population: small ones vary more, and cost less.
POPULATIONS = {32: 8, 256: 4, 2048: 2, 16_384: 1}


def gap_of(shop, population, rounds, seed):
    generations = rounds // ROUNDS
    # The first marks are all 0, so the main cycle starts at once.
    pace = [0] * 4 + [stage * generations // (STAGES - 4) for stage in range(1, STAGES - 3)]
    params = {
        "population": population,
        "dives": ROUNDS,
        "beam_effort": 0,
        "proving": 0,
        "pace": pace,
    }
    return gp.solve(shop, generations=generations, params=params, seed=seed).gap


if __name__ == "__main__":
    print_row("gap %", *(f"{size:,}" for size in POPULATIONS), rule=True)
    for name, (instances, rounds) in CLASSES.items():
        shops = list(map(gp.read, instances))
        means = (
            np.mean([gap_of(s, size, rounds, seed) for s in shops for seed in range(seeds)])
            for size, seeds in POPULATIONS.items()
        )
        print_row(name, *(f"{mean:.2f}" for mean in means))
