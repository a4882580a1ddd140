"""Files and whole commands."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import gpu_gapseoa as gp
from gpu_gapseoa.formats.writing.xlsx import write_xlsx

from common import interleaved, print_row, ratio
from shops import uniform

# A child's peak memory starts at its parent's, so a bare interpreter stands between.
MEASURE = """if True:
    import os, subprocess, sys, time
    started = time.perf_counter()
    process = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds, code = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
    print(code, seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)"""


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def command(*args, python=sys.executable, exit_code=0, **environment):
    words = [sys.executable, "-c", MEASURE, python, "-I", "-m", "gpu_gapseoa", *map(str, args)]
    code, *usage = map(float, subprocess.check_output(words, env=os.environ | environment).split())
    assert code == exit_code, args
    return Usage(*usage)


def _inputs(folder, times):
    """A bare matrix in each format, and a planner's workbook."""
    header = [f"M{at} (min/pc)" for at in range(times.shape[1])]
    rows = [
        [f"A{at}", at % 9 + 1, f"{at % 28 + 1}.02.2027", "open", *row]
        for at, row in enumerate(times.tolist())
    ]
    settings = [["Start", "2027-01-04 06:00"], ["Hours", "Mon-Fri 06:00-14:00"]]
    sheets = [("Orders", [["Order", "Qty", "Due", "Status", *header], *rows])]
    write_xlsx(folder / "in.xlsx", [*sheets, ("Settings", settings)])
    names = ",".join(f"M{at}" for at in range(times.shape[1]))
    np.savetxt(folder / "in.csv", times, "%d", ",", header=names, comments="")
    np.savetxt(folder / "in.txt", times, "%d", header="{} {}".format(*times.shape), comments="")
    np.save(folder / "in.npy", times)
    (folder / "in.json").write_text(json.dumps(times.tolist()))


def _file_steps(folder):
    """For each: a call, and the arguments of a command that does the same."""
    steps = {
        f"read {path.suffix}": (partial(gp.read, path), [path])
        for path in sorted(folder.glob("in.*"))
    }
    for name, source in ("plain", folder / "in.csv"), ("a planner's", folder / "in.xlsx"):
        schedule = gp.Schedule(shop := gp.read(source), range(shop.jobs))
        for suffix in ".json", ".csv", ".xlsx":
            path = folder / f"out{suffix}"
            steps[f"write {name} {suffix}"] = (
                partial(gp.write, schedule, path),
                [source, "--out", path],
            )
    picture = folder / "out.png"
    draw = lambda: gp.plot_gantt(schedule).figure.savefig(picture)  # noqa: E731
    steps["chart .png"] = draw, [source, "--gantt", picture]
    return steps | {"chart .html": (None, [source, "--gantt", folder / "out.html"])}


def _seconds(call):
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def files(kinds, sizes, seed):
    """Each reader and writer, through Python and as a whole command."""
    sizes, rows = sizes or [(20, 5), (200, 10), (5000, 60)], {}
    for size in sizes:
        with tempfile.TemporaryDirectory() as name:
            _inputs(Path(name), uniform(*size, seed).times)
            for step, (call, args) in _file_steps(Path(name)).items():
                own = (
                    f"{min(_seconds(call) for _ in range(1 + (size[0] < 1000))):.3f}"
                    if call
                    else ""
                )
                rows.setdefault(step, []).append(
                    f"{own} ({command('evaluate', *args).seconds:.1f})"
                )
    print_row("s in Python (as a command)", *(f"{j} x {m}" for j, m in sizes), rule=True)
    for step, row in rows.items():
        print_row(step, *row)


def refusals(kinds, sizes, seed):
    """Files past the limits."""
    with tempfile.TemporaryDirectory() as name:
        folder, row = Path(name), b"<row>" + b"<c><v>7</v></c>" * 1000 + b"</row>"
        (folder / "5 million rows.csv").write_bytes(b"12,7,9,4,5\n" * 5_000_000)
        (folder / "60 MB.json").write_bytes(b"[" + b"[12,7,9,4]," * 5_450_000 + b"[1,2,3,4]]")
        gp.write(gp.Schedule(uniform(1, 1, 1), [0]), folder / "small.xlsx")
        with (
            zipfile.ZipFile(folder / "small.xlsx") as small,
            zipfile.ZipFile(folder / "60 million cells.xlsx", "w", 8, compresslevel=1) as large,
        ):
            for member in small.namelist():
                with large.open(member, "w") as part:
                    head, end, rest = small.read(member).partition(b"</sheetData>")
                    part.writelines([head, *[row] * 60_000 * bool(end), end, rest])
        print_row("refused", "s", "MB", rule=True)
        for path in sorted(folder.glob("[0-9]*")):
            usage = command("evaluate", path, exit_code=2)
            print_row(path.name, f"{usage.seconds:.1f}", f"{usage.megabytes:.0f}")


def _first_run(python, flags):
    """Its seconds, and the CPU's seconds beyond those of the same command on a full cache."""
    with tempfile.TemporaryDirectory() as cache:
        args = "solve", "ta051", *flags.split()
        first, again = (command(*args, python=python, GAPSEOA_CACHE=cache) for _ in range(2))
    return first.seconds, first.cpu_seconds, again.cpu_seconds


def first_runs(kinds, sizes, seed):
    """Whole commands with 2 s of search, in turns, as means of two."""
    pythons = [sys.executable, *filter(None, [os.environ.get("GAPSEOA_RELEASE")])]
    headings = "first run, s", "its CPU time, s", "that on a full cache, s"
    print_row("ours, the release", *headings, rule=True)
    for flags in "", "--objective flowtime", "--constraint blocking":
        means = np.mean([[_first_run(python, flags) for python in pythons] for _ in range(2)], 0)
        print_row(f"ta051 {flags}", *(", ".join(f"{s:.1f}" for s in own) for own in means.T))


def sweeps(kinds, sizes, seed):
    """200 seeds of 20 generations on one core, against a loop over `solve`."""
    shop, budget = uniform(20, 5, seed), {"generations": 20, "backend": "cpu", "threads": 1}

    def sweep(algorithm):
        with tempfile.TemporaryDirectory() as out:
            gp.sweep(shop, algorithms=algorithm, seeds=range(200), out=out, **budget)

    def loop(algorithm):
        for own in range(200):
            gp.solve(shop, algorithm=algorithm, seed=own, **budget)

    print_row("algorithm", "ms a run", "times the loop's speed", rule=True)
    for algorithm in "ga-pseoa", "ga-pseoa-plus":
        seconds = interleaved(3, loop=partial(loop, algorithm), sweep=partial(sweep, algorithm))
        each = 5 * statistics.median(seconds["sweep"])
        print_row(algorithm, f"{each:.1f}", f"{ratio(*seconds.values()):.2f}")
