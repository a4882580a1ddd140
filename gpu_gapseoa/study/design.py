"""What a sweep compares, and under which budget."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from ..errors import InputError, unknown
from ..problem.checks import positive
from ..problem.instance import Instance
from ..search import algorithm_named
from ..search.stopping import Limits
from .selection import as_list


@dataclass(frozen=True)
class Variant:
    """An algorithm at one point of the grid. `label` names the values that vary."""

    algorithm: str
    label: str
    params: dict[str, Any]

    def apart_from(self, first_version: int | None) -> "Variant":
        """In a store whose first runs of this algorithm had another version, the label says so."""
        version = algorithm_named(self.algorithm).VERSION
        if first_version in (None, version):
            return self
        return replace(self, label=f"{self.label} version={version}".strip())


@dataclass(frozen=True)
class Budget:
    limits: Limits
    ms_per_operation: float | None

    def __post_init__(self) -> None:
        if self.ms_per_operation is not None:
            positive("ms_per_operation", self.ms_per_operation)
            if self.limits.time_limit is not None:
                raise InputError("Give time_limit or ms_per_operation, not both.")

    def limits_for(self, shop: Instance, algorithm: str) -> Limits:
        if self.ms_per_operation is not None:
            return replace(self.limits, time_limit=shop.times.size * self.ms_per_operation / 1000)
        return algorithm_named(algorithm).limits(self.limits, (shop.jobs, shop.machines))

    def settings(self) -> dict[str, float]:
        given = {**vars(self.limits), "ms_per_operation": self.ms_per_operation}
        return {name: float(value) for name, value in given.items() if value is not None}


class Grid:
    """Every combination of the given values. A parameter goes to the algorithms that have it."""

    def __init__(self, algorithms: Any, params: Mapping[str, Any]) -> None:
        names = algorithms.split(",") if isinstance(algorithms, str) else as_list(algorithms)
        self.algorithms = list(dict.fromkeys(str(name).strip() for name in names))
        if not self.algorithms:
            raise InputError("A sweep needs at least one algorithm.")
        self._axes: dict[str, dict[str, list[Any]]] = {}
        for algorithm in self.algorithms:
            known = algorithm_named(algorithm).PARAMETERS
            self._axes[algorithm] = {
                name: known[name].axis(name, as_list(values))
                for name, values in sorted(params.items())
                if name in known
            }
        for name in params:
            if not any(name in axes for axes in self._axes.values()):
                every = (key for a in self.algorithms for key in algorithm_named(a).PARAMETERS)
                raise unknown("parameter", name, dict.fromkeys(every))

    def variants(self) -> list[Variant]:
        found = []
        for algorithm, axes in self._axes.items():
            for values in product(*axes.values()):
                params = dict(zip(axes, values, strict=True))
                label = " ".join(f"{n}={v}" for n, v in params.items() if len(axes[n]) > 1)
                found.append(Variant(algorithm, label, params))
        return found

    def settings(self) -> dict[str, dict[str, Any]]:
        """For each algorithm, what its rows' labels do not tell. A list may gain values later."""
        return {
            algorithm: {
                n: values[0] if len(values) == 1 else "a list" for n, values in axes.items()
            }
            for algorithm, axes in self._axes.items()
        }
