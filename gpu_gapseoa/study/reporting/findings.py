"""A store's runs in memory, grouped as a report needs them."""

import os
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from statistics import mean
from typing import NamedTuple

import numpy as np

from ...dynamic import Array
from ...errors import InputError, unknown
from ...problem.instance import Instance
from ...problem.objectives import MAKESPAN, Objective
from ...problem.schedule import Schedule
from ...solving.users_search import COURSE, CUT_IN
from .. import fairness
from ..design import BUDGET, RESULTS_FILE, TIMED, USERS_CODE
from ..hypervolume import Scale, values_in
from ..rows import RunRow, solution_of
from ..store import open_store

UNCHECKED = " (unchecked)"


class Run(NamedTuple):
    """What a report keeps of one."""

    seed: int
    value: float
    seconds: float | None
    generations: int
    history: np.ndarray  # improvements x (generation, seconds, value); unknown seconds are NaN
    checked: bool
    front: np.ndarray  # points x objectives, if there are several


@dataclass
class Entrant:
    """One variant, over all instances."""

    algorithm: str
    label: str
    # Whose it is: USERS_CODE, RESULTS_FILE, or None for ours.
    origin: str | None
    runs: dict[str, list[Run]] = field(default_factory=lambda: defaultdict(list))
    params: dict[str, set[float | str]] = field(default_factory=lambda: defaultdict(set))
    version: int = 0
    release: str = ""
    # How many runs each check of fairness.py has flagged.
    flagged: Counter[str] = field(default_factory=Counter)

    @cached_property
    def name(self) -> str:
        """As the report shows it."""
        checked = all(run.checked for runs in self.runs.values() for run in runs)
        return f"{self.algorithm} {self.label}".strip() + UNCHECKED * (not checked)


def _among(variants: list[tuple[str, str]], chosen: Sequence[str]) -> list[tuple[str, str]]:
    names = {key: (key[0], " ".join(key).strip()) for key in variants}
    known = dict.fromkeys(name for pair in names.values() for name in pair)
    for name in set(chosen) - known.keys():
        raise unknown("algorithm", name, known)
    return [key for key in variants if not chosen or set(names[key]) & set(chosen)]


class Findings:
    """A store's runs, by entrant and instance."""

    objective: Objective

    def __init__(self, folder: str | os.PathLike[str], chosen: Sequence[str] = ()) -> None:
        self.platforms: dict[str, None] = {}
        self._best_orders: dict[str, tuple[float, RunRow]] = {}
        with open_store(folder) as store:
            self.shops, self.settings = store.instances(), store.settings()
            self.objective, self.failures = store.objective(), len(store.failures())
            entrants = [
                Entrant(*key, self._origin(key[0])) for key in _among(store.variants(), chosen)
            ]
            for shop in self.shops:
                for entrant in entrants:
                    for row in store.runs(shop.name, entrant.algorithm, entrant.label):
                        self._take(shop, entrant, row)
        self.unfinished = [entrant.name for entrant in entrants if not entrant.runs]
        self.entrants = {entrant.name: entrant for entrant in entrants if entrant.runs}
        if not self.entrants:
            raise InputError(f"The sweep in {folder} has no finished run yet.")
        self.names = list(self.entrants)
        self.solved = [shop for shop in self.shops if self.all_runs(shop)]
        reference = self._by_hypervolume if self.objective.is_several else self._reference
        self.references = {shop.name: reference(shop) for shop in self.solved}
        self._worst = {s.name: max(run.value for run in self.all_runs(s)) for s in self.solved}
        # No percentage of 0 measures a value above it.
        self.by_index = any(
            self.references[name] == 0 < worst for name, worst in self._worst.items()
        )

    def _origin(self, algorithm: str) -> str | None:
        own = self.settings.get(algorithm, {})
        return next((key for key in (USERS_CODE, RESULTS_FILE) if key in own), None)

    def _take(self, shop: Instance, entrant: Entrant, row: RunRow) -> None:
        order, history = row["job_order"], np.array(row["history"], float)
        front = values_in(row["front"])
        numbers = row["seed"], row["value"], row["seconds"], row["generations"]
        entrant.runs[shop.name].append(Run(*numbers, history, order is not None, front))
        for name, value in row["params"].items():
            if not isinstance(value, list) and name not in COURSE:
                entrant.params[name].add(value)
        if order and row["value"] < self._best_orders.get(shop.name, (np.inf,))[0]:
            self._best_orders[shop.name] = row["value"], row
        if entrant.origin != RESULTS_FILE:
            entrant.version = row["algorithm_version"]
            entrant.release = row["versions"].partition(",")[0]
            entrant.flagged["shared"] += self.timed and fairness.shared_core(row)
            entrant.flagged["cores"] += self.timed and fairness.took_more_cores(row)
            finished = row["generations"] - (CUT_IN in row["params"])
            entrant.flagged["stuck"] += row["stopped_by"] == "time_limit" and not finished
        if entrant.origin:
            entrant.flagged["late"] += fairness.overran(row, self._time_limit(shop))
        else:
            self.platforms[f"{row['hardware']}; {row['versions']}"] = None

    def _time_limit(self, shop: Instance) -> float | None:
        budget = self.settings[BUDGET]
        if "ms_per_operation" in budget:
            return budget["ms_per_operation"] * shop.times.size / 1000
        return budget.get("time_limit")

    def _reference(self, shop: Instance) -> float:
        """The best-known value, or else this sweep's best that was checked, if any was."""
        if (known := shop.best_known_for(self.objective)) is not None:
            return known
        return min((not run.checked, run.value) for run in self.all_runs(shop))[1]

    def _by_hypervolume(self, shop: Instance) -> float:
        """Each run's value becomes its hypervolume, negated so that less is still better.

        The reference is that of all runs' points together.
        """
        scale = Scale.of([run.front for run in self.all_runs(shop)])
        for runs in (self.runs(shop, name) for name in self.names):
            runs[:] = [run._replace(value=-scale.hypervolume(run.front)) for run in runs]
        return -scale.hypervolume(scale.points)

    @property
    def timed(self) -> bool:
        """Whether the runs had time limits."""
        return TIMED in self.settings

    def runs(self, shop: Instance, name: str) -> list[Run]:
        """Of one entrant on one shop."""
        return self.entrants[name].runs.get(shop.name, [])

    def all_runs(self, shop: Instance) -> list[Run]:
        """Of every entrant on one shop."""
        return [run for name in self.names for run in self.runs(shop, name)]

    def classes(self) -> dict[str, list[Instance]]:
        """The solved shops by size, such as `50 x 20`."""
        found = defaultdict(list)
        for shop in sorted(self.solved, key=lambda shop: (shop.times.shape, shop.factories or 1)):
            factories = f" x {shop.factories} factories" if shop.factories else ""
            found[f"{shop.jobs} x {shop.machines}{factories}"].append(shop)
        return found

    def gap(self, shop: Instance, value: Array) -> Array:
        """In percent of the reference, or `by_index` of the worst run's distance from it."""
        reference = self.references[shop.name]
        scale = max(self._worst[shop.name] - reference, 0) if self.by_index else abs(reference)
        return 100 * (value - reference) / scale if scale else 0.0 * value

    def gaps(self, shop: Instance, name: str) -> list[float]:
        """Of each run of one entrant on one shop, in percent."""
        return [self.gap(shop, run.value) for run in self.runs(shop, name)]

    def best_schedule(self) -> Schedule | None:
        """Of the first instance that has an order."""
        for shop in self.solved:
            if found := self._best_orders.get(shop.name):
                goal = MAKESPAN if self.objective.is_own else self.objective  # A store has no code.
                return Schedule(shop, solution_of(found[1]), goal)
        return None

    @cached_property
    def paired(self) -> tuple[list[Instance], np.ndarray]:
        """Mean values, instances x variants, over the seeds that all that ran here have finished.

        Results from a file have seeds of their own, and all of them count.
        """
        shops, means = [], []
        ran_here = [name for name in self.names if self.entrants[name].origin != RESULTS_FILE]
        for shop in self.solved:
            seeds = Counter(run.seed for name in ran_here for run in self.runs(shop, name))
            kept = [
                [
                    run.value
                    for run in self.runs(shop, name)
                    if name not in ran_here or seeds[run.seed] == len(ran_here)
                ]
                for name in self.names
            ]
            if all(kept):
                shops.append(shop)
                # Rounded once, so that equal results give equal means to the last bit.
                means.append([float(mean(values)) for values in kept])
        return shops, np.array(means).reshape(len(shops), len(self.names))

    @cached_property
    def paired_gaps(self) -> np.ndarray:
        """Instances x entrants, for the tests."""
        shops, means = self.paired
        gaps = [self.gap(shop, row) for shop, row in zip(shops, means, strict=True)]
        return np.array(gaps).reshape(means.shape)

    @cached_property
    def ranked(self) -> list[str]:
        """The names, from the least mean gap to the greatest."""
        if not len(self.paired_gaps):
            return self.names
        return [self.names[at] for at in np.argsort(self.paired_gaps.mean(axis=0), kind="stable")]
