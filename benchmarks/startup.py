"""Whole-process time and memory: a first compilation, a warm start, --help, a large population.

python benchmarks/startup.py
"""

import os
import statistics
import subprocess
import sys
import tempfile

# A child's peak memory starts at its parent's, so a bare interpreter stands between.
MEASURE = """if True:
    import os, subprocess, sys, time
    started = time.perf_counter()
    process = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    print(os.waitstatus_to_exitcode(status), time.perf_counter() - started, usage.ru_maxrss)"""


def run_command(*args, cache=None, exit_code=0):
    """Seconds and peak megabytes of one command."""
    command = [sys.executable, "-c", MEASURE, sys.executable, "-m", "gpu_gapseoa", *args]
    env = os.environ | ({"GAPSEOA_CACHE": cache} if cache else {})
    code, seconds, kilobytes = map(float, subprocess.check_output(command, env=env).split())
    assert code == exit_code, args
    return seconds, kilobytes / 1024


if __name__ == "__main__":
    for algorithm in "ga-pseoa-plus", "ga-pseoa":
        with tempfile.TemporaryDirectory() as cache:
            solve = "solve", "ta051", "--algorithm", algorithm, "--generations", "2"
            first = run_command(*solve, cache=cache)[0]
            warm = statistics.median(run_command(*solve, cache=cache)[0] for _ in range(7))
            memory = run_command(
                *solve, "--population", "100000", "--time-limit", "3", cache=cache
            )[1]
            print(
                f"{algorithm}: first run {first:.1f} s, warm {warm:.2f} s, "
                f"100,000 penguins {memory:.0f} MB"
            )
    print(f"--help: {statistics.median(run_command('--help')[0] for _ in range(7)):.2f} s")
