"""Many short seeds: a sweep against a loop over `solve`, on one and two cores, and its memory.

python benchmarks/sweeps.py
"""

import statistics
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import gpu_gapseoa as gp

from common import interleaved, print_hardware, ratio, spread
from startup import run_command

SEEDS, GENERATIONS, ROUNDS = 1000, 20, 15


def sweep(algorithm, threads, seeds=SEEDS):
    with tempfile.TemporaryDirectory() as out:
        settings = {"algorithms": algorithm, "seeds": range(seeds), "generations": GENERATIONS}
        assert gp.sweep("ta001", out=out, backend="cpu", threads=threads, **settings).failed == 0


def halves(pool, algorithm):
    """Two one-core sweeps that share nothing: what this machine's second core is worth."""
    for half in [pool.submit(sweep, algorithm, 1, SEEDS // 2) for _ in range(2)]:
        half.result()


def loop(algorithm):
    shop = gp.read("ta001")
    for seed in range(SEEDS):
        gp.solve(
            shop, algorithm=algorithm, generations=GENERATIONS, seed=seed, backend="cpu", threads=1
        )


def command(seeds, threads):
    with tempfile.TemporaryDirectory() as out:
        limits = "--generations", str(GENERATIONS), "--threads", str(threads)
        what = "ta001", "--algorithms", "ga-pseoa", "--seeds", f"1-{seeds}"
        return run_command("sweep", *what, *limits, "--out", out)


if __name__ == "__main__":
    print_hardware()
    pool = ProcessPoolExecutor(2, get_context("spawn"))
    for algorithm in "ga-pseoa", "ga-pseoa-plus":
        seconds = interleaved(
            ROUNDS,
            loop=lambda algorithm=algorithm: loop(algorithm),
            one=lambda algorithm=algorithm: sweep(algorithm, 1),
            two=lambda algorithm=algorithm: sweep(algorithm, 2),
            halves=lambda algorithm=algorithm: halves(pool, algorithm),
        )
        print(
            f"{algorithm}: {1000 * statistics.median(seconds['one']) / SEEDS:.1f} ms per run, "
            f"{ratio(seconds['loop'], seconds['one']):.2f}x the loop's speed; "
            f"two cores {spread(seconds['one'], seconds['two'])} one; "
            f"two separate halves {spread(seconds['one'], seconds['halves'])}"
        )
    for seeds in SEEDS, 10 * SEEDS:
        (one, memory), (two, _) = command(seeds, 1), command(seeds, 2)
        print(f"the whole command, {seeds:,} runs: {memory:.0f} MB; two cores {one / two:.2f}x one")
