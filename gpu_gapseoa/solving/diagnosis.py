"""What `gapseoa doctor` finds out about this installation."""

import math
import platform
from importlib import metadata
from itertools import product

import numpy as np

from .. import __version__
from ..backends import host, open_cpu, speed
from ..backends.cuda import driver, offline
from ..backends.cuda.annealer import MAPPINGS
from ..backends.cuda.backend import CudaBackend
from ..backends.cuda.probe import probed
from ..backends.parity import first_difference, sample_times
from ..backends.protocol.colony import Backend
from ..dynamic import Json
from ..errors import BackendError
from ..problem.objectives import OBJECTIVES
from ..problem.problem import Problem
from ..problem.rules.buffers import BLOCKING, NO_WAIT, UNLIMITED
from ..search import ALGORITHMS, DEFAULT_ALGORITHM

PACKAGES = "numpy", "numba", "llvmlite", "scipy", "cupy", "cupy-cuda12x", "cupy-cuda13x"
# jobs, machines, time scale: the three widths of time, the table outside shared memory, and
# fronts outside registers.
PARITY_SHOPS = (23, 5, 1), (50, 20, 300), (170, 70, 700)
PARITY_PARAMS = {
    "population": 67,
    "groups": 3,
    "migration_interval": 2,
    "dives": 1,
    "beam_effort": 2,
    "proving": 0.1,
}
# One for each way of scoring moves.
PARITY_VARIANTS = (BLOCKING, "makespan"), (UNLIMITED, "flowtime"), (NO_WAIT, "flowtime")
VARIANT_PARAMS = {"population": 5, "dives": 1, "beam_effort": 0.5, "proving": 0.01}


def examine(arch: str | None) -> dict[str, Json]:
    """The report that `gapseoa doctor` prints."""
    cpu = open_cpu()
    report: dict[str, Json] = {
        "versions": _versions(),
        "cpu": {
            "name": host.processor_name(),
            "vector_bits": cpu.vector_bits,
            "threads": cpu.threads,
        },
        "driver_problem": None,
    }
    try:
        report["devices"] = [_examine_device(card, cpu) for card in driver.cards()]
    except BackendError as error:
        report |= {"devices": [], "driver_problem": str(error)}
    if arch is not None:
        kernels = [usage for usages, _ in offline.compile_all(arch) for usage in usages]
        report |= {"arch": arch, "kernels": [usage._asdict() for usage in kernels]}
    return report


def same_run(
    backends: tuple[Backend, Backend],
    algorithm: str,
    problem: Problem,
    seeds: list[int],
    params: dict[str, Json],
    generations: int,
) -> bool:
    """Whether two backends end in the same state, population and all."""
    states = []
    for backend in backends:
        search_type = ALGORITHMS[algorithm]
        given = {name: value for name, value in params.items() if name in search_type.PARAMETERS}
        settings = search_type.settings(given, problem)
        search = search_type(backend.colony(problem, seeds), problem, settings)
        search.start(None)
        for generation in range(1, generations + 1):
            search.read_best()
            search.step(generation)
        states.append(search.export())
    return all(
        one.keys() == other.keys() and all(np.array_equal(one[name], other[name]) for name in one)
        for one, other in zip(*states, strict=True)
    )


def _versions() -> dict[str, str]:
    versions = {"gpu-gapseoa": __version__, "python": platform.python_version()}
    versions["system"] = platform.platform()
    for package in PACKAGES:
        for installed in metadata.distributions(name=package):
            versions[package] = installed.version
    return versions


def _examine_device(card: driver.Card, cpu: Backend) -> dict[str, Json]:
    report: dict[str, Json] = card._asdict()
    try:
        cuda = probed(card.number)
        report |= {"software": cuda.gpu.versions(), "free_bytes": cuda.gpu.free_bytes()}
        report["problem"] = _parity_problem(cuda, cpu)
        if report["problem"] is None:
            report |= _timings(cuda, cpu)
    except BackendError as error:
        report["problem"] = str(error)
    return report


def _timings(cuda: CudaBackend, cpu: Backend) -> dict[str, Json]:
    """On a shop of 50 jobs x 20 machines, with all of the CPU's threads."""
    speeds = {backend.name: speed.measure(backend) for backend in (cuda, cpu)}
    annealing = {"cpu": speeds["cpu"].anneal}
    for mapping in MAPPINGS:
        with cuda.mapped(mapping):
            annealing[mapping] = speed.annealing_rate(cuda)
    return {
        "makespans_per_second": {
            name: round(1 / (found.evaluate.crowded * math.prod(speed.SHOP)))
            for name, found in speeds.items()
        },
        "steps_per_second": {
            name: dict(zip(rate._fields, map(speed.steps_per_second, rate), strict=True))
            for name, rate in annealing.items()
        },
        "launch_seconds": speeds["cuda"].call_seconds,
    }


def _parity_problem(cuda: CudaBackend, cpu: Backend) -> str | None:
    if operator := cuda.by_each_mapping(lambda: first_difference(cuda, cpu)):
        return f"`{operator}` differs from the CPU."
    runs = [*((name, MAPPINGS[0]) for name in ALGORITHMS), (DEFAULT_ALGORITHM, MAPPINGS[1])]
    for (jobs, machines, scale), (algorithm, mapping) in product(PARITY_SHOPS, runs):
        problem = Problem(sample_times(jobs, machines) * scale)
        with cuda.mapped(mapping):
            if not same_run((cuda, cpu), algorithm, problem, [1, 2], PARITY_PARAMS, generations=4):
                return f"{algorithm} differs from the CPU on {jobs} jobs x {machines} machines."
    times, setups = sample_times(12, 5), sample_times(144, 5).reshape(12, 12, 5)
    for rule, objective in PARITY_VARIANTS:
        problem = Problem(times, rule, setups, times[:, 0], OBJECTIVES[objective])
        if not same_run(
            (cuda, cpu), DEFAULT_ALGORITHM, problem, [1], VARIANT_PARAMS, generations=4
        ):
            return f"{DEFAULT_ALGORITHM} differs from the CPU for the {objective} with setups."
    return None
