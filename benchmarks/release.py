"""Speed against another installed release, in turns, through the public interface of both.

GAPSEOA_RELEASE=path/to/its/python python benchmarks/release.py

The rows for scans and trials only compare like work if both have one VERSION of the default search.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from functools import partial

from common import interleaved, print_row, ratio

ROUNDS = 21
SERVER = """
import sys, numpy as np, gpu_gapseoa as gp
small, one = gp.read("ta051"), {"backend": "cpu", "threads": 1}
orders = np.random.default_rng(0).permuted(np.tile(np.arange(50), (2**16, 1)), axis=1)
blocked = gp.read("ta041", constraint="blocking")
scans = {"generations": 30, "params": {"beam_effort": 0}, "seed": 1, **one}
for line in sys.stdin:
    exec(line)
    print(flush=True)
"""
WORK = {
    "makespans": "for _ in range(3): gp.makespans(small, orders, **one)",
    "ga-pseoa": "gp.solve(small, algorithm='ga-pseoa', generations=250, seed=1, **one)",
    "scans": "gp.solve(small, **scans)",
    "scans with blocking": "gp.solve(blocked, **scans)",
    "trials for the flow time": "gp.solve(small, objective='flowtime', **scans)",
    "beam": "gp.solve(small, algorithm='beam', generations=10, seed=1, **one)",
}
START = "-m", "gpu_gapseoa", "solve", "ta001", "--generations", "1"
FIRST_RUNS = "", "--objective flowtime", "--constraint blocking", "--constraint no-wait"


def compare(name, rounds, ours, theirs, warm_up=True):
    seconds = interleaved(rounds, warm_up, ours=ours, theirs=theirs)
    medians = (f"{statistics.median(seconds[side]):.3f}" for side in seconds)
    print_row(name, *medians, f"{ratio(seconds['theirs'], seconds['ours']):.3f}")


def asking(server, statement):
    def ask():
        print(statement, file=server.stdin, flush=True)
        assert server.stdout.readline()

    return ask


def start(python, folder, command=START):
    started, environment = time.perf_counter(), os.environ | {"GAPSEOA_CACHE": folder}
    subprocess.run([python, *command], env=environment, cwd=folder, capture_output=True, check=True)
    return time.perf_counter() - started


def first_run(python, *flags):
    with tempfile.TemporaryDirectory() as folder:
        start(python, folder, ("-m", "gpu_gapseoa", "solve", "ta051", *flags))


def main(pythons):
    print_row("work", "ours, s", "theirs, s", "our speed to theirs", rule=True)
    with ExitStack() as stack:
        folders = [stack.enter_context(tempfile.TemporaryDirectory()) for _ in pythons]
        for flags in FIRST_RUNS:
            first = (partial(first_run, python, *flags.split()) for python in pythons)
            compare(f"first run of ta051 {flags}", 2, *first, warm_up=False)
        sides = list(zip(pythons, folders, strict=True))
        compare("warm start", 9, *(lambda side=side: start(*side) for side in sides))
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        servers = [
            stack.enter_context(
                subprocess.Popen(
                    [python, "-c", SERVER],
                    cwd=folder,
                    env=os.environ | {"GAPSEOA_CACHE": folder},
                    **pipes,
                )
            )
            for python, folder in sides
        ]
        for name, statement in WORK.items():
            compare(name, ROUNDS, *(asking(server, statement) for server in servers))


if __name__ == "__main__":
    main([sys.executable, os.environ["GAPSEOA_RELEASE"]])
