"""What `gapseoa doctor` finds out about this installation."""

import platform
import time
from importlib import metadata
from typing import Any

import numpy as np

from .. import __version__
from ..backends import host, open_cpu
from ..backends.cuda import driver, offline
from ..backends.cuda.probe import probed
from ..backends.parity import first_difference, sample_times
from ..backends.protocol import Backend
from ..errors import BackendError
from ..search import ALGORITHMS

PACKAGES = "numpy", "numba", "llvmlite", "scipy", "cupy", "cupy-cuda12x", "cupy-cuda13x"
# jobs, machines, time scale: the three widths of time, the table outside shared memory, and
# fronts outside registers.
PARITY_SHOPS = (23, 5, 1), (50, 20, 300), (170, 70, 700)
THROUGHPUT_PENGUINS = {"cpu": 2**14, "cuda": 2**20}


def examine(arch: str | None) -> dict[str, Any]:
    cpu = open_cpu()
    report: dict[str, Any] = {
        "versions": _versions(),
        "cpu": {
            "name": host.processor_name(),
            "vector_bits": cpu.vector_bits,
            "threads": cpu.threads,
        },
        "devices": [_examine_device(card, cpu) for card in driver.cards()],
    }
    if arch is not None:
        kernels = [usage for usages, _ in offline.compile_all(arch) for usage in usages]
        report |= {"arch": arch, "kernels": [usage._asdict() for usage in kernels]}
    return report


def same_run(
    backends: tuple[Backend, Backend],
    algorithm: str,
    times: np.ndarray,
    seeds: list[int],
    params: dict[str, Any],
    generations: int,
) -> bool:
    """Whether two backends end in the same state, population and all."""
    states = []
    for backend in backends:
        search_type = ALGORITHMS[algorithm]
        given = {name: value for name, value in params.items() if name in search_type.PARAMETERS}
        settings = search_type.settings(given, times.shape)
        search = search_type(backend.colony(times, seeds), times, settings)
        search.start(None)
        for generation in range(1, generations + 1):
            search.step(generation)
        states.append(search.export())
    return all(
        one.keys() == other.keys() and all(np.array_equal(one[name], other[name]) for name in one)
        for one, other in zip(*states, strict=True)
    )


def makespans_per_second(backend: Backend, penguins: int) -> float:
    """On a 50 x 20 shop, with the population already in place."""
    colony = backend.colony(sample_times(50, 20), [0])
    population, best = colony.population(penguins), colony.population(1)
    colony.initialise(population)

    def seconds(rounds: int) -> float:
        started = time.perf_counter()
        for _ in range(rounds):
            colony.evaluate(population)
        colony.read_makespans(best)  # Waits for the device.
        return time.perf_counter() - started

    seconds(1)
    return 20 * penguins / seconds(20)


def _versions() -> dict[str, str]:
    versions = {"gpu-gapseoa": __version__, "python": platform.python_version()}
    versions["system"] = platform.platform()
    for package in PACKAGES:
        for installed in metadata.distributions(name=package):
            versions[package] = installed.version
    return versions


def _examine_device(card: driver.Card, cpu: Backend) -> dict[str, Any]:
    report: dict[str, Any] = card._asdict()
    try:
        cuda = probed(card.number)
        report["software"] = cuda.gpu.versions()
        report["problem"] = _parity_problem(cuda, cpu)
        if report["problem"] is None:
            report["makespans_per_second"] = {
                backend.name: round(
                    makespans_per_second(backend, THROUGHPUT_PENGUINS[backend.name])
                )
                for backend in (cuda, cpu)
            }
    except BackendError as error:
        report["problem"] = str(error)
    return report


def _parity_problem(cuda: Backend, cpu: Backend) -> str | None:
    if operator := first_difference(cuda, cpu):
        return f"`{operator}` differs from the CPU."
    params = {"population": 67, "groups": 3, "migration_interval": 2, "dives": 1, "beam_effort": 2}
    for jobs, machines, scale in PARITY_SHOPS:
        times = sample_times(jobs, machines) * scale
        for algorithm in ALGORITHMS:
            if not same_run((cuda, cpu), algorithm, times, [1, 2], params, generations=3):
                return f"{algorithm} differs from the CPU on {jobs} jobs x {machines} machines."
    return None
