"""The cores and the memory that this process may use. Asking needs no numba."""

import os
import platform
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

CGROUPS, OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def core_count() -> int:
    """Whole cores, within any limit of a container or a SLURM job."""
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, min([visible or 1, *_cgroup_cores(), *_slurm_cores()]))


def memory_bytes() -> int:
    """Within any such limit; more than any machine has where the system does not tell."""
    try:
        physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        physical = 2**46
    megabytes = _slurm("MEM_PER_NODE") or [
        share * cores for share in _slurm("MEM_PER_CPU") for cores in _slurm_cores()
    ]
    return min([physical, *_cgroup_bytes(), *(size << 20 for size in megabytes)])


@cache
def processor_name() -> str:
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
