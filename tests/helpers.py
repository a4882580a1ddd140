"""Small tools that several test files share."""

import importlib
import io
import os
import re
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.backends.parity import first_difference
from gpu_gapseoa.search import ALGORITHMS

from reference_variants import Shop

ROOT = Path(__file__).parent.parent
PAPER_TABLE_1 = [[6, 2, 4], [3, 6, 2], [1, 3, 1], [2, 1, 5]]
# For `random_variant`: jobs, machines, constraint, setups, releases, objective, largest time
VARIANTS = [
    (11, 4, "blocking", "pair", True, "makespan", 40),
    (9, 3, "none", "job", False, "makespan", 9),
    (36, 2, "none", "pair", True, "weighted-tardiness", 90_000),
    (13, 9, "blocking", "no", False, "flowtime", 9),
    (12, 3, "no-wait", "pair", False, "weighted-flowtime", 9),
    (10, 3, "no-wait", "job", True, "makespan", 9),
    (1, 1, "blocking", "job", False, "makespan", 9),
]
# Wide lanes need kernels of their own, and compiling those is left to the slow tests.
VARIANT_CASES = [
    pytest.param(case, id="-".join(map(str, case)), marks=[pytest.mark.slow] * (case[-1] > 2**15))
    for case in VARIANTS
]


def need(present, reason):
    """Skips a test for a missing prerequisite, except in the project's own CI run."""
    if not present:
        (pytest.fail if os.environ.get("GAPSEOA_NO_SKIPS") else pytest.skip)(reason)


def needed(module):
    """Imports a library of the `test` extra. Without it, the tests that need none still run."""
    if not os.environ.get("GAPSEOA_NO_SKIPS"):
        return pytest.importorskip(module)
    return importlib.import_module(module)


def random_times(seed, jobs, machines, high=99, low=0):
    return np.random.default_rng(seed).integers(low, high + 1, (jobs, machines))


def python(*args, timeout=240, cwd=None, stdin=None, **environment):
    """Runs a fresh interpreter."""
    return subprocess.run(
        [sys.executable, *map(str, args)],
        capture_output=True,
        text=True,
        timeout=timeout,
        cwd=cwd,
        input=stdin,
        env={**os.environ, **{name: str(value) for name, value in environment.items()}},
    )


def small_steps(algorithm, **more):
    """Parameters that keep a generation short enough for kernels that run on the host."""
    wanted = {
        "two_opt_tries": 3,
        "dives": 1,
        "window": 12,
        "brood": 3,
        "beam_effort": 0.5,
        "insertions": 9,
        "proving": 0.02,
        **more,
    }
    return {name: wanted[name] for name in wanted if name in ALGORITHMS[algorithm].PARAMETERS}


def self_check(cuda):
    return cuda.by_each_mapping(lambda: first_difference(cuda, cuda.host))


def rows_of(folder):
    """A sweep's runs, without what depends on the clock or the hardware."""
    fields = "instance algorithm variant seed makespan order generations lower_bound optimal params"
    return [
        [*(run[field] for field in fields.split()), [point[::2] for point in run["history"]]]
        for run in gp.load_runs(folder)
    ]


def random_variant(seed, jobs, machines, constraint, setups, released, objective, high=9):
    """An Instance, and the same as a plain Shop. `setups` is "no", "job" or "pair"."""
    generator = np.random.default_rng(seed)
    shapes = {"job": (jobs, machines), "pair": (machines, jobs, jobs)}
    fields = {
        "times": generator.integers(0, high + 1, (jobs, machines)),
        "due": generator.integers(0, high * (jobs + machines), jobs),
        "weights": generator.integers(0, 6, jobs),
    }
    fields["times"][0, 0] = fields["weights"][0] = 1  # So that a tick is one unit.
    if setups in shapes:
        fields["setups"] = generator.integers(1, high + 1, shapes[setups])
    if released:
        fields["release"] = generator.integers(1, high * jobs // 2 + 2, jobs)
    lists = {name: values.tolist() for name, values in fields.items()}
    plain = Shop(**lists, constraint=constraint, objective=objective)
    return gp.Instance(**fields, constraint=constraint), plain


def workbook(**sheets):
    book, file = needed("openpyxl").Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def repacked(data, change, part="sheet1"):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w", 8) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if part in name else old.read(name))
    return file.getvalue()


def lines(rows, between=" "):
    return "".join(between.join(map(str, row)) + "\n" for row in rows)


def offered_options(message):
    """The options that a message says will read the file, each with the size that it promises."""
    for flags, *size in re.findall(r"(?:^|\. )(--.*?) reads it as (\d+) jobs? x (\d+)", message):
        words, options = shlex.split(flags.rpartition(". ")[2]), {}
        while words:
            name = words.pop(0).removeprefix("--")
            switch = name.endswith("header")
            options[name.removeprefix("no-")] = name == "header" if switch else words.pop(0)
        yield options, tuple(map(int, size))
