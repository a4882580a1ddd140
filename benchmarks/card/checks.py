"""Whether the card is right: the GPU tests, and NVIDIA's sanitizer."""

import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from gpu_gapseoa.backends.host import core_count

ROOT = Path(__file__).parents[2]
MOST_TEST_PROCESSES = 12
# initcheck is left out: a population's orders may be copied before any is written.
TOOLS = "memcheck", "racecheck", "synccheck"
# Without CuPy's pool each array has exact bounds.
SMALL_CASE = """
import cupy
from gpu_gapseoa.backends.cuda.probe import probed
from gpu_gapseoa.backends.parity import first_difference
cupy.cuda.set_allocator(None)
cuda = probed(0)
raise SystemExit(cuda.by_each_mapping(lambda: first_difference(cuda, cuda.host)))
"""


def tests(options):
    command = [sys.executable, "-m", "pytest", "-q", "-m", "gpu", "-k", options.only]
    if importlib.util.find_spec("xdist"):
        command += ["-n", str(min(core_count(), MOST_TEST_PROCESSES))]
    with tempfile.TemporaryDirectory() as folder:
        results = Path(folder, "results.xml")
        code = subprocess.run([*command, f"--junitxml={results}"], cwd=ROOT).returncode
        if code == 5 and options.only:  # No test has that name.
            return
        cases = list(ElementTree.parse(results).iter("testcase"))
    failed = [case for case in cases if {"failure", "error"} & {child.tag for child in case}]
    skipped = sum(case.find("skipped") is not None for case in cases)
    yield {
        "check": "pytest -m gpu",
        "passed": code == 0,
        "outcome": f"{len(cases) - len(failed) - skipped} passed, {len(failed)} failed",
        "failed": [f"{case.get('classname')}.{case.get('name')}" for case in failed],
    }


def sanitized(options):
    folders = os.pathsep.join([os.environ.get("PATH", ""), "/usr/local/cuda/bin"])
    if not (program := shutil.which("compute-sanitizer", path=folders)):
        yield {"check": "compute-sanitizer", "passed": None, "outcome": "not installed"}
        return
    for tool in TOOLS:
        command = [program, "--tool", tool, "--error-exitcode", "1", sys.executable]
        run = subprocess.run([*command, "-c", SMALL_CASE], capture_output=True, text=True)
        yield {
            "check": f"compute-sanitizer, {tool}",
            "passed": run.returncode == 0,
            "outcome": "silent" if run.returncode == 0 else "failed",
            "output": (run.stdout + run.stderr)[-4000:],
        }
