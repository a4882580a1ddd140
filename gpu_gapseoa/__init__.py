"""A permutation flow shop solver: genetic penguin search on SIMD CPUs and CUDA.

The names in `__all__` are the public interface. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .errors import BackendError, GapseoaError, InputError, Interrupted, StoreError
    from .formats.shops import read
    from .formats.writing.export import write
    from .operators.evaluate import evaluate, makespans
    from .operators.operators import Operators
    from .operators.population import Population
    from .plots.convergence import plot_convergence
    from .plots.gantt import plot_gantt
    from .problem.calendar import Calendar
    from .problem.instance import Instance
    from .problem.schedule import Schedule
    from .solving.result import Result
    from .solving.solve import solve
    from .study.reporting.report import report
    from .study.results_file import add_results
    from .study.running.sweep import sweep
    from .study.runs import load_runs

__version__ = "0.4.0"

__all__ = [
    "BackendError",
    "Calendar",
    "GapseoaError",
    "InputError",
    "Instance",
    "Interrupted",
    "Operators",
    "Population",
    "Result",
    "Schedule",
    "StoreError",
    "add_results",
    "evaluate",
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
    "Calendar": "problem.calendar",
    "GapseoaError": "errors",
    "InputError": "errors",
    "Instance": "problem.instance",
    "Interrupted": "errors",
    "Operators": "operators.operators",
    "Population": "operators.population",
    "Result": "solving.result",
    "Schedule": "problem.schedule",
    "evaluate": "operators.evaluate",
    "makespans": "operators.evaluate",
    "read": "formats.shops",
    "solve": "solving.solve",
    "StoreError": "errors",
    "add_results": "study.results_file",
    "load_runs": "study.runs",
    "plot_convergence": "plots.convergence",
    "plot_gantt": "plots.gantt",
    "report": "study.reporting.report",
    "sweep": "study.running.sweep",
    "write": "formats.writing.export",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
