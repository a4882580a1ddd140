"""Whole runs on the card and on all cores: the time for equal work, and the gap at equal time."""

import tempfile
import time
from functools import partial
from itertools import count
from pathlib import Path

import gpu_gapseoa as gp
from gpu_gapseoa.backends.cuda.probe import probed

from .timing import kernel_seconds

GENETIC = Path(__file__).parents[2] / "examples" / "genetic.py"
# The shop, and the arguments of `solve`, or of `sweep` if there are seeds.
RUNS = {
    "default, 4,096 penguins": ("ta051", {"population": 4096, "generations": 32}),
    "wide beams": ("ta111", {"algorithm": "beam", "beam_effort": 5000, "generations": 4}),
    "sweep of 30 seeds": ("ta051", {"seeds": "1-30", "generations": 1000}),
    "ga-pseoa, 65,536 penguins": (
        "ta051",
        {"algorithm": "ga-pseoa", "population": 65_536, "generations": 100},
    ),
    "a class on the operators, 65,536 penguins": (
        "ta051",
        {"algorithm": f"{GENETIC}:Genetic", "population": 65_536, "generations": 100},
    ),
    "default, 65,536 penguins": ("ta111", {"population": 65_536, "generations": 4}),
}
SMALL = {"population": 16, "beam_effort": 2, "generations": 4, "seeds": "1-2"}
GAP_SHOPS, MOST_GAP_SECONDS, LONGER = ("ta051", "ta081", "ta111"), 10, 4


def _run(shop, backend, beam_effort=None, **arguments):
    """The seconds of a run or a sweep, without compiling, and the orders that it found."""
    arguments |= {"backend": backend, "params": {"beam_effort": beam_effort} if beam_effort else {}}
    if "seeds" not in arguments:
        result = gp.solve(shop, seed=1, **arguments)
        return result.seconds, [result.order]
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        gp.sweep(shop, out=folder, **arguments)
        seconds = time.perf_counter() - started
        return seconds, [run["order"] for run in gp.load_runs(folder)]


def whole_runs(options):
    gpu = probed(0).gpu
    for name, (instance, arguments) in RUNS.items():
        if options.only not in name:
            continue
        shop = gp.read(instance)
        if options.small:
            shop = gp.Instance(shop.times[:24, :5], "24 x 5")
            arguments = {key: SMALL.get(key, value) for key, value in arguments.items()}
        run = partial(_run, shop, **arguments)
        if "seeds" in arguments:  # A sweep's wall time would count compiling, and starting workers.
            for backend in "cuda", "cpu":
                run(backend, generations=4)
        (on_card, orders), (on_cores, expected) = run("cuda"), run("cpu")
        # After the first run, whose self-check would count here.
        with kernel_seconds(gpu, options.small) as in_kernels:
            run("cuda")
        yield {
            "run": f"{name}, scaled down" if options.small else name,
            "shop": shop.name,
            "generations": arguments["generations"],
            "card": on_card,
            "all cores": on_cores,
            "busy": in_kernels.total() / on_card,
            "kernels": dict(in_kernels.most_common()),
            "passed": orders == expected,
        }


def gaps(options):
    """Seed after seed while there is time, so that a longer call gives surer means."""
    deadline, shops = time.monotonic() + options.seconds, ("ta021",) if options.small else GAP_SHOPS
    # A third of the time is left for compiling.
    limit = min(MOST_GAP_SECONDS, max(1, options.seconds // (1.5 * len(shops) * (2 + LONGER))))
    limit, sizes = (0.05, {"population": 8}) if options.small else (limit, {})
    budgets = {"card": ("cuda", limit), "all cores": ("cpu", limit)}
    budgets["all cores, longer"] = "cpu", LONGER * limit
    for seed in [1] if options.small else count(1):
        if seed > 1 and time.monotonic() + 1.1 * len(shops) * (2 + LONGER) * limit > deadline:
            return
        for name in shops:
            row = {"shop": name, "seed": seed, "seconds": limit, "longer": LONGER * limit}
            for column, (backend, seconds) in budgets.items():
                run = {"backend": backend, "time_limit": seconds, "seed": seed}
                result = gp.solve(gp.read(name), **run, **sizes)
                row[column] = result.gap
                row[f"{column}, population and generations"] = [
                    result.params["population"],
                    result.generations,
                ]
            yield row
