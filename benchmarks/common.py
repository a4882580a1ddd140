"""What the benchmark scripts share."""

import os
import pickle
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from loky import get_reusable_executor

import gpu_gapseoa as gp
from gpu_gapseoa.backends import choose_backend
from gpu_gapseoa.backends.cache import cache_folder, replacing


def interleaved(
    rounds: int, warm_up: bool = True, /, **contestants: Callable[[], Any]
) -> dict[str, list[float]]:
    """Seconds per call. Taking turns exposes every contestant to the same noise."""
    seconds: dict[str, list[float]] = {name: [] for name in contestants}
    for call in contestants.values() if warm_up else ():
        call()
    for _ in range(rounds):
        for name, call in contestants.items():
            started = time.perf_counter()
            call()
            seconds[name].append(time.perf_counter() - started)
    return seconds


def ratio(numerators: list[float], denominators: list[float]) -> float:
    """The median of the rounds' own ratios."""
    return statistics.median(a / b for a, b in zip(numerators, denominators, strict=True))


def spread(numerators: list[float], denominators: list[float]) -> str:
    """The median of the rounds' own ratios, and their quartiles."""
    low, median, high = np.percentile(np.divide(numerators, denominators), (25, 50, 75))
    return f"{median:.2f}x ({low:.2f} to {high:.2f})"


def print_hardware() -> None:
    print(choose_backend("cpu").hardware)


@cache
def compiled(source: str) -> Path:
    program = cache_folder() / "benchmarks" / Path(source).stem
    program.parent.mkdir(parents=True, exist_ok=True)
    with replacing(program) as draft:
        path = Path(__file__).with_name(source)
        subprocess.run(["cc", "-O3", "-march=native", path, "-lm", "-o", draft], check=True)
    return program


def run_baseline(shop: Any, seconds: float, seed: int) -> tuple[int, float]:
    """The makespan and the scans per second of ig.c."""
    numbers = shop.jobs, shop.machines, *shop.times.T.ravel()
    run = subprocess.run(
        [compiled("ig.c"), str(seconds), str(seed)],
        input=" ".join(map(str, numbers)),
        capture_output=True,
        text=True,
        check=True,
    )
    makespan, rate = run.stdout.split()
    return int(makespan), float(rate)


def run_release(shop: Any, seconds: float | None, seed: int, **options: Any) -> int:
    """The value of the default search in the interpreter that GAPSEOA_RELEASE names."""
    server = _release_server()
    names = (
        "times",
        "due",
        "weights",
        "setups",
        "release",
        "constraint",
        "parallel",
        "zeros",
        "down",
    )
    run = {"time_limit": seconds, "seed": seed, **options}
    pickle.dump(({name: getattr(shop, name) for name in names}, run), server.stdin)
    server.stdin.flush()
    return int(server.stdout.readline())


@cache
def _release_server() -> Any:
    program = """if True:
        import pickle, sys, gpu_gapseoa as gp
        while sys.stdin.buffer.peek():
            fields, run = pickle.load(sys.stdin.buffer)
            result = gp.solve(gp.Instance(**fields), backend="cpu", threads=1, **run)
            print(result.value, flush=True)"""
    command = [os.environ["GAPSEOA_RELEASE"], "-I", "-c", program]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def solved(shop, seconds, threads=1, seed=1, **more):
    return gp.solve(shop, time_limit=seconds, seed=seed, backend="cpu", threads=threads, **more)


def all_solved(runs):
    """Each is a shop, its seconds and further arguments. The longest start first."""
    pool = get_reusable_executor(2, timeout=600)
    by_length = sorted(range(len(runs)), key=lambda at: -runs[at][1])
    futures = {at: pool.submit(solved, *runs[at][:2], **runs[at][2]) for at in by_length}
    return [futures[at].result() for at in range(len(runs))]


def run_ours(shop: Any, seconds: float, seed: int, **options: Any) -> int:
    result = solved(shop, seconds, seed=seed, **options)
    report_record(result)
    return result.value


def ours_and_any_release() -> dict[str, Callable]:
    """The release takes part only if GAPSEOA_RELEASE names one."""
    return {"ours": run_ours} | (
        {"release": run_release} if "GAPSEOA_RELEASE" in os.environ else {}
    )


def run_ig(shop: Any, seconds: float, seed: int) -> int:
    return run_baseline(shop, seconds, seed)[0]


def contest(contestants: dict, seconds: dict, seeds: range) -> Iterator[tuple[Any, np.ndarray]]:
    """For each shop in `seconds`, its makespans as seeds x contestants.

    Two runs go side by side, a core each, so that the contestants meet the same noise.
    """
    pool = get_reusable_executor(2, timeout=600)
    runs = {
        shop: [[pool.submit(run, shop, limit, s) for run in contestants.values()] for s in seeds]
        for shop, limit in seconds.items()
    }
    for shop, rows in runs.items():
        yield shop, np.array([[run.result() for run in row] for row in rows], float)


def gap(makespan: float, reference: float) -> float:
    return 100 * (makespan / reference - 1)


def print_row(*cells: object, rule: bool = False) -> None:
    """A row of a Markdown table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)
    if rule:
        print("| --- |" + " --: |" * (len(cells) - 1))


def report_record(result: Any) -> None:
    if result.gap is not None and result.gap < 0:
        order = " ".join(str(job + 1) for job in result.order)
        print(f"Beats the best known: {result.instance.name},{result.value},{order}", flush=True)
