"""The cores and the memory that this process may use. Asking needs no numba."""

import os
import platform
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

from ..dynamic import Handle

CGROUPS, OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
# What a process takes before it holds any population.
IDLE_BYTES = 250 * 2**20


def core_count() -> int:
    """Whole cores, within any limit of a container or a SLURM job.

    `loky.cpu_count` would let timed runs share a core: it rounds a quota up, and sees neither
    SLURM's grant nor the quota of a group that this one is in.
    """
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, min([visible or 1, *_cgroup_cores(), *_slurm_cores()]))


def memory_bytes() -> int:
    """Within any limit of a container, a SLURM job or a Dask worker."""
    megabytes = _slurm("MEM_PER_NODE") or [
        share * cores for share in _slurm("MEM_PER_CPU") for cores in _slurm_cores()
    ]
    limits = *_cgroup_bytes(), *(size << 20 for size in megabytes), *_dask_bytes()
    return min([psutil.virtual_memory().total, *limits])


def dask_share(worker: Handle) -> list[int]:
    """What each of a worker's threads may use. Near its limit a worker pauses, or is killed."""
    limit = worker.memory_manager.memory_limit
    return [max(0, int(0.8 * limit) - IDLE_BYTES) // worker.state.nthreads] if limit else []


def _dask_bytes() -> list[int]:
    with suppress(KeyError, ValueError):  # This is no worker's thread.
        return dask_share(sys.modules["distributed"].get_worker())
    return []


@cache
def processor_name() -> str:
    """As the system gives it."""
    for line in _text(Path("/proc/cpuinfo")).splitlines():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def _slurm_cores() -> list[int]:
    return _slurm("CPUS_PER_TASK") or _slurm("CPUS_ON_NODE")


def _slurm(name: str) -> list[int]:
    """SLURM need not enforce what it grants. To it, 0 is no limit."""
    value = os.environ.get(f"SLURM_{name}", "")
    return [int(value)] if re.fullmatch("[1-9][0-9]*", value) else []


@cache
def _cgroup_cores() -> list[int]:
    """A part of a core is dropped, since two timed runs would have to share it."""
    settings = (
        _text(folder / "cpu.max")
        or _text(folder / "cpu.cfs_quota_us") + " " + _text(folder / "cpu.cfs_period_us")
        for folder in _cgroup_folders("cpu")
    )
    limits = (re.fullmatch(r"([0-9]+)\s+([1-9][0-9]*)", text) for text in settings)
    return [int(limit[1]) // int(limit[2]) for limit in limits if limit]


@cache
def _cgroup_bytes() -> list[int]:
    names = "memory.max", "memory.limit_in_bytes"
    settings = (_text(folder / name) for folder in _cgroup_folders("memory") for name in names)
    return [int(text) for text in settings if text.isdecimal()]


def _cgroup_folders(controller: str) -> Iterator[Path]:
    """This process's group and all above it, under either version. A container sees only a root."""
    for line in _text(OWN_CGROUPS).splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            root, below = CGROUPS / controller if controllers else CGROUPS, Path(group.lstrip("/"))
            yield from (root / part for part in (below, *below.parents))


def _text(path: Path) -> str:
    with suppress(OSError):
        return path.read_text(errors="replace").strip()
    return ""
