"""A permutation flow shop solver: genetic penguin search on SIMD CPUs and CUDA.

The names in `__all__` are the public interface. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .errors import BackendError, GapseoaError, InputError, Interrupted, StoreError
    from .evaluation import makespans
    from .formats import read
    from .formats.export import write
    from .instance import Instance
    from .plots.convergence import plot_convergence
    from .plots.gantt import plot_gantt
    from .result import Result
    from .schedule import Schedule
    from .solver import solve
    from .study.report import report
    from .study.runs import load_runs
    from .study.sweep import sweep

__version__ = "0.1.0"

__all__ = [
    "BackendError",
    "GapseoaError",
    "InputError",
    "Instance",
    "Interrupted",
    "Result",
    "Schedule",
    "StoreError",
    "load_runs",
    "makespans",
    "plot_convergence",
    "plot_gantt",
    "read",
    "report",
    "solve",
    "sweep",
    "write",
]

# Imported on first use, so that `gapseoa --help` loads neither NumPy nor numba.
_HOMES = {
    "BackendError": "errors",
    "GapseoaError": "errors",
    "InputError": "errors",
    "Instance": "instance",
    "Interrupted": "errors",
    "Result": "result",
    "Schedule": "schedule",
    "makespans": "evaluation",
    "read": "formats",
    "solve": "solver",
    "StoreError": "errors",
    "load_runs": "study.runs",
    "plot_convergence": "plots.convergence",
    "plot_gantt": "plots.gantt",
    "report": "study.report",
    "sweep": "study.sweep",
    "write": "formats.export",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
