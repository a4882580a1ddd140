"""What a sweep compares, and under which budget."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import product

from ..dynamic import Keywords, Params, Unchecked
from ..errors import InputError, unknown
from ..problem.checks import positive
from ..problem.instance import Instance
from ..problem.objectives import MAKESPAN, Objective
from ..scripts import is_script
from ..search import ALGORITHMS, DEFAULT_ALGORITHM, algorithm_named
from ..search.parameters import Parameter, Settled
from ..search.stopping import Limits
from ..solving.digests import CODE
from ..solving.user_algorithm import UserAlgorithm, has_steps
from ..solving.users_search import ours_for, search_for
from .selection import as_list

# A store's settings are kept under these names, and under each algorithm's.
BUDGET, PROBLEM, TIMED = SECTIONS = "budget", "problem", "timed runs"
# Stands for the values of a parameter that the labels tell.
LISTED = "a list"
# The only setting of an algorithm that is not ours.
USERS_CODE, RESULTS_FILE = CODE, "results from"


def label_of(values: Params) -> str:
    """Such as `groups=2 oxygen=3`."""
    names = sorted(values, key=lambda name: (name == "version", name))
    return " ".join(f"{name}={values[name]}" for name in names)


def values_in(label: str) -> dict[str, str]:
    """The reverse of `label_of`, with the values as text."""
    return {name: value for name, _, value in (word.partition("=") for word in label.split())}


@dataclass(frozen=True)
class Variant:
    """An algorithm at one point of the grid. `label` names the values that vary."""

    algorithm: str
    label: str = ""
    params: Keywords = field(default_factory=dict)
    users: UserAlgorithm | None = None

    @property
    def is_function(self) -> bool:
        """Which runs as a whole. Any other algorithm is a search, and takes steps."""
        return self.users is not None and self.users.is_function

    @property
    def chosen(self) -> str | UserAlgorithm:
        """The algorithm, as a `Plan` takes it."""
        return self.users or self.algorithm

    def apart_from(self, first_version: int | None) -> "Variant":
        """In a store whose first runs of this algorithm had another version, the label says so."""
        if self.users or first_version in (None, now := algorithm_named(self.algorithm).VERSION):
            return self
        return replace(self, label=label_of({**values_in(self.label), "version": now}))


@dataclass(frozen=True)
class Budget:
    """What stops each run of a sweep."""

    limits: Limits
    ms_per_operation: float | None

    def __post_init__(self) -> None:
        if self.ms_per_operation is not None:
            positive("ms_per_operation", self.ms_per_operation)
            if self.limits.time_limit is not None:
                raise InputError("Give time_limit or ms_per_operation, not both.")

    @property
    def is_given(self) -> bool:
        """Whether the user gave one."""
        return self.limits.has_budget or self.ms_per_operation is not None

    def limits_for(self, shop: Instance, variant: Variant) -> Limits:
        """Of one run."""
        if self.ms_per_operation is not None:
            return replace(self.limits, time_limit=shop.times.size * self.ms_per_operation / 1000)
        search = algorithm_named(DEFAULT_ALGORITHM if variant.users else variant.algorithm)
        return search.limits(self.limits, (shop.jobs, shop.machines))

    def settings(self) -> dict[str, float]:
        """For the store."""
        given = {**vars(self.limits), "ms_per_operation": self.ms_per_operation}
        return {name: float(value) for name, value in given.items() if value is not None}


def unequal_budgets(algorithms: Iterable[str]) -> str | None:
    """What to say when no budget is given, if their own defaults differ."""
    by_default = defaultdict(list)
    for name in algorithms:
        limits = ALGORITHMS.get(name, ALGORITHMS[DEFAULT_ALGORITHM]).default_limits((1, 1))
        default = "1 to 10 seconds by size" if "time_limit" in limits else "no limit"
        if "generations" in limits:
            default = f"{limits['generations']:,} generations"
        by_default[default].append(name)
    if len(by_default) < 2:
        return None
    each = "; ".join(f"{default} for {', '.join(names)}" for default, names in by_default.items())
    return (
        f"No budget was given, so each algorithm runs on its own default: {each}. "
        "That is no fair comparison; give all the same --ms-per-operation or --time-limit."
    )


class Design:
    """Every combination of the given values. A parameter goes to the algorithms that have it.

    One that is named as ALGORITHM.NAME goes to that algorithm alone, and wins there.
    """

    def __init__(
        self, algorithms: Unchecked, params: Params, objective: Objective = MAKESPAN
    ) -> None:
        self.algorithms = _chosen(algorithms, objective)
        self.ours = [name for name, users in self.algorithms.items() if users is None]
        self._axes: dict[str, dict[str, list[Unchecked]]] = {}
        searches = {
            name: search_for(users or name, objective)
            for name, users in self.algorithms.items()
            if not (users and users.is_function)
        }
        shared, own = _by_algorithm(params, searches)
        unused = set(shared)
        for algorithm, search in searches.items():
            known = search.PARAMETERS
            settable = {name for name, one in known.items() if not isinstance(one, Settled)}
            given = {name: shared[name] for name in shared.keys() & settable} | own[algorithm]
            unused -= settable
            self._axes[algorithm] = _axes_of(algorithm, known, given)
        every = dict.fromkeys(key for search in searches.values() for key in search.PARAMETERS)
        for name in sorted(unused):
            if name in every:
                raise InputError(f"{name} is a setting of an object. To set it, pass the class.")
            raise unknown("parameter", name, every)

    def settings(self, stored: Mapping[str, Params]) -> dict[str, Keywords]:
        """For each algorithm, what its rows' labels do not tell. A stored list stays one."""
        found: dict[str, Keywords] = {}
        for algorithm, users in self.algorithms.items():
            found[algorithm] = users.digests() if users else {}
            for name, values in self._axes.get(algorithm, {}).items():
                listed = len(values) > 1 or stored.get(algorithm, {}).get(name) == LISTED
                found[algorithm][name] = LISTED if listed else values[0]
        return found

    def variants(self, settings: Mapping[str, Params]) -> list[Variant]:
        """Each point of the grid, labelled by the parameters that are lists."""
        found = []
        for algorithm, users in self.algorithms.items():
            axes = self._axes.get(algorithm, {})
            for values in product(*axes.values()):
                params = dict(zip(axes, values, strict=True))
                listed = {n: v for n, v in params.items() if settings[algorithm][n] == LISTED}
                found.append(Variant(algorithm, label_of(listed), params, users))
        return found


def _by_algorithm(params: Params, names: Iterable[str]) -> tuple[Keywords, dict[str, Keywords]]:
    """Those for all, and those for each alone. TOML reads ALGORITHM.NAME as a table."""
    shared, own = Keywords(), {name: Keywords() for name in names}
    for key, value in params.items():
        algorithm, _, name = str(key).rpartition(".")
        algorithm, values = (key, value) if isinstance(value, dict) else (algorithm, {name: value})
        if algorithm and algorithm not in own:
            raise unknown("algorithm with parameters", algorithm, own)
        own.get(algorithm, shared).update(values)
    return shared, own


def _axes_of(
    algorithm: str, known: Mapping[str, Parameter], given: Params
) -> dict[str, list[Unchecked]]:
    try:
        for name in given.keys() - known.keys():
            raise unknown("parameter", name, known)
        return {name: known[name].axis(name, as_list(given[name])) for name in sorted(given)}
    except InputError as error:
        raise InputError(f"For {algorithm}: {error}") from None


def is_reserved(name: str) -> bool:
    """Whether a user's algorithm may not have this name."""
    return name in SECTIONS or name.partition(" ")[0] in ALGORITHMS


def _chosen(given: Unchecked, objective: Objective) -> dict[str, UserAlgorithm | None]:
    """From our names, users' algorithms, words such as mine.py:Mine, and mappings of names."""
    chosen: dict[str, UserAlgorithm | None] = {}
    for item in given.split(",") if isinstance(given, str) else as_list(given):
        item = item.strip() if isinstance(item, str) else item
        if not (isinstance(item, Mapping) or callable(item) or has_steps(item) or is_script(item)):
            ours = ours_for(item, objective)
            chosen[ours.name if ours else item] = ours
            continue
        for name, source in item.items() if isinstance(item, Mapping) else [(None, item)]:
            users = UserAlgorithm.of(source, name and str(name))
            if is_reserved(users.name) or chosen.setdefault(users.name, users) != users:
                raise InputError(f"The name {users.name} is taken; give your algorithm another.")
    if not chosen:
        raise InputError("A sweep needs at least one algorithm.")
    return chosen
