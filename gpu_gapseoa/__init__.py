"""A permutation flow shop solver: genetic penguin search on SIMD CPUs and CUDA.

The names in `__all__` are the public interface. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .errors import BackendError, GapseoaError, InputError, Interrupted
    from .evaluation import makespans
    from .formats import read
    from .instance import Instance
    from .result import Result
    from .schedule import Schedule
    from .solver import solve

__version__ = "0.1.0"

__all__ = [
    "BackendError",
    "GapseoaError",
    "InputError",
    "Instance",
    "Interrupted",
    "Result",
    "Schedule",
    "makespans",
    "read",
    "solve",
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
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
