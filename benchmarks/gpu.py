"""Checks and measures a CUDA card within a given time, and saves each figure as it comes.

    python benchmarks/gpu.py --seconds 420 --out card.json
    python benchmarks/gpu.py --table card.json        # puts the figures into docs/gpu.md

It runs from a checkout, with the package's dependencies, CuPy and pytest, and needs no network.
Each part has a process of its own, so a fault or a hang of the device costs only that part.
"""

import argparse
import json
import math
import os
import signal
import subprocess
import sys
import textwrap
import threading
import time
from contextlib import closing, suppress
from pathlib import Path

# The checkout itself is measured, whatever is installed.
ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from gpu_gapseoa import BackendError, __version__  # noqa: E402
from gpu_gapseoa.backends.cache import replacing  # noqa: E402
from gpu_gapseoa.backends.cuda.probe import probed  # noqa: E402

from card import checks, kernels, runs, table  # noqa: E402

# In order of importance, each with its share of the time. What one leaves goes to those after it.
PARTS = {
    "tests": (checks.tests, 5),
    "kernels": (kernels.rates, 4),
    "runs": (runs.whole_runs, 5),
    "gaps": (runs.gaps, 5),
    "sanitizer": (checks.sanitized, 2),
}


def arguments():
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog=textwrap.fill(
            f"Kernels: {'; '.join(kernels.KERNELS)}. Runs: {'; '.join(runs.RUNS)}."
        ),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--seconds", type=float, default=420, help="for all parts together")
    parser.add_argument("--out", type=Path, default=Path("card.json"), help="a new JSON file")
    parser.add_argument("--parts", default=",".join(PARTS), help="some of %(default)s")
    parser.add_argument(
        "--only", default="", help="the tests, kernels or runs with this in the name"
    )
    parser.add_argument("--small", action="store_true", help="tiny sizes, to try the command out")
    parser.add_argument("--table", type=Path, help="measure nothing, and tabulate this JSON file")
    parser.add_argument("--child", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if unknown := set(options.parts.split(",")) - PARTS.keys():
        parser.error(f"there is no part {unknown.pop()!r}; choose from {', '.join(PARTS)}")
    if options.child or options.table:
        return options
    if not 0 < options.seconds < math.inf:
        parser.error("--seconds must be above 0")
    if options.out.exists() or not options.out.resolve().parent.is_dir():
        parser.error(f"--out must be a new file in a folder that exists, and {options.out} is not")
    return options


def measure(options):
    """Gives the exit code, or a complaint."""
    deadline, cuda = time.monotonic() + options.seconds, probed(0)
    report = {
        "card": cuda.gpu.card.name,
        "multiprocessors": cuda.gpu.card.multiprocessors,
        "software": f"gpu-gapseoa {__version__}, {cuda.gpu.versions()}",
        "cpu": cuda.host.hardware,
        "cores": cuda.host.threads,
        "small": options.small,
        "parts": {},
    }

    def save():
        with replacing(options.out) as draft:
            Path(draft).write_text(json.dumps(report, indent=1) + "\n")

    names = [name for name in PARTS if name in options.parts.split(",")]
    for at, name in enumerate(names):
        share = PARTS[name][1] / sum(PARTS[later][1] for later in names[at:])
        part = report["parts"][name] = {"ended": "interrupted", "rows": []}
        save()
        child = Child(name, share * (deadline - time.monotonic()), options)
        with closing(child.rows()) as rows:
            for row in rows:
                print(name, json.dumps(row), file=sys.stderr, flush=True)
                part["rows"].append(row)
                save()
        part["ended"] = child.ended
        save()
    print(table.markdown(report))
    if not any(part["rows"] for part in report["parts"].values()):
        return (
            "Nothing was measured. Give it more --seconds, or see --help for the names of --only."
        )
    return 1 if table.faults(report) else 0


class Child:
    """One part in a process, which prints a line of JSON for each row, until its time is up."""

    def __init__(self, name, seconds, options):
        command = [sys.executable, __file__, "--child", name, "--seconds", str(seconds)]
        command += ["--only", options.only, *["--small"] * options.small]
        paths = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
        self.ended, self._timer = "finished", threading.Timer(seconds, self._end_early)
        self._process = subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": paths},
            start_new_session=True,
        )

    def rows(self):
        self._timer.start()
        try:
            yield from (json.loads(line) for line in self._process.stdout if line.endswith(b"\n"))
            if self._process.wait() and self.ended == "finished":
                self.ended = "failed"
        finally:
            self._timer.cancel()
            self._kill()

    def _end_early(self):
        self.ended = "out of time"
        self._kill()

    def _kill(self):
        """With the processes that it started, where the system has groups of them."""
        with suppress(ProcessLookupError):
            if os.name == "posix":
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.kill()


def run_part(options):
    # Only rows may reach the parent, whatever a library or a worker prints.
    with os.fdopen(os.dup(1), "w") as parent:
        os.dup2(2, 1)
        for row in PARTS[options.child][0](options):
            print(json.dumps(row), file=parent, flush=True)


def tabulate(file):
    try:
        report = json.loads(file.read_text())
        table.markdown(report)
    except (OSError, ValueError, LookupError, TypeError) as error:
        return f"{file} is no report of this command: {error!r}"
    return table.publish(report, ROOT / "docs" / "gpu.md")


def main():
    options = arguments()
    if options.child:
        return run_part(options)
    if options.table:
        return tabulate(options.table)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return measure(options)
    except BackendError as error:
        return str(error)
    except KeyboardInterrupt:
        return f"Stopped. {options.out} has any figures so far."


if __name__ == "__main__":
    sys.exit(main())
